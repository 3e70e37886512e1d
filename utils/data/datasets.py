"""The lecture's flows, simulated or measured, and two more published measurements.

Measured data is downloaded on first use, or taken from `archive`, the path of its zip, and is
then cached. `snapshots` is an index, slice, range or list, and None means all.
"""

import zipfile
from contextlib import suppress
from typing import Any

import numpy as np

from utils._validate import Array, Snapshots, as_choice, as_indices
from utils.data import published
from utils.data.downloads import Archive, cache_folder, opened
from utils.data.gaps import interpolate_in_place
from utils.data.jet import JetModel
from utils.data.wake import WakeModel
from utils.fields import GriddedField, ScatteredField
from utils.units import Units

_PROBES = {"P1": (2, 4), "P2": (14, 18), "P3": (23, 11)}
_WAKE_SHAPE = (71, 30)
_CYLINDER_RADIUS = 2.5  # mm
_JET_PARTS = 1000
_JET_UNIT = 1e-3  # m/s: the authors' plots suggest that the files are in mm/s


def cylinder_wake(
    snapshots: Snapshots | None = None,
    *,
    source: str = "simulated",
    seed: int = 0,
    archive: Archive = None,
) -> GriddedField:
    """Time-resolved PIV of a cylinder's wake: 13,200 snapshots at 3 kHz, in mm and m/s.

    The cylinder, of radius 2.5 mm at the origin, is in `mask` with zero velocity, and there is no
    NaN. In the measurement, by Mendez et al. (2020), points that are missing for over half of the
    record are masked too, and other gaps are interpolated as `fill_gaps` does.

    Parameters
    ----------
    snapshots : int, slice, range or list, optional
        All of them take 450 MB.
    source : {"simulated", "measured"}
    seed : int
        Of the simulation.
    archive : path, optional
        The measurement's zip, if it is already on disk.

    Examples
    --------
    >>> cylinder_wake(range(3))
    GriddedField(3 snapshots, 71 × 30 points, 2 components)
    """
    if _simulated(source, archive):
        return WakeModel(seed).grid(_or_all(snapshots))
    with opened(published.WAKE, archive) as arrays:
        axes, values, frames = _grid(arrays, snapshots)
        solid = np.hypot(*np.meshgrid(*axes, indexing="ij")) < _CYLINDER_RADIUS
        mask = solid | (arrays["missing"] > 0.5)
    values[:, mask] = 0
    interpolate_in_place(values, axes, mask)
    return GriddedField(axes, values, frames / 3000, units=Units("mm", "m/s"), mask=mask)


def wake_probes(grid: GriddedField) -> dict[str, Array]:
    """The positions (x, y) of the lecture's probes: P1 in the free stream, P2 and P3 in the wake.

    They are at indices (2, 4), (14, 18) and (23, 11) of the uncropped grid from `cylinder_wake`.
    For the measurement these count in its files' order, which is looked up in the cache.

    Examples
    --------
    >>> wake = cylinder_wake(range(3))
    >>> wake.probe(wake_probes(wake)["P2"]).shape
    (3, 2)
    """
    if not isinstance(grid, GriddedField) or grid.shape != _WAKE_SHAPE:
        raise ValueError(
            f"the probes are defined on the wake's 71 × 30 grid, not on {grid!r:.80}: call "
            "wake_probes on what cylinder_wake returns, before cropping or sampling it"
        )
    x, y = grid.axes
    for cache in sorted(cache_folder().glob(f"{published.WAKE.name}*.npz")):
        with suppress(OSError, ValueError, zipfile.BadZipFile), np.load(cache) as arrays:
            if np.array_equal(arrays["x"], x) and np.array_equal(arrays["y"], y):
                step_x, step_y = np.where(arrays["descending"], -1, 1)
                x, y = x[::step_x], y[::step_y]
                break
    return {name: np.array([x[i], y[j]]) for name, (i, j) in _PROBES.items()}


def round_jet(
    snapshots: Snapshots | None = None,
    *,
    source: str = "simulated",
    seed: int = 0,
    archive: Archive = None,
) -> GriddedField:
    """PIV of a round water jet, in mm and m/s, with NaN for missing vectors.

    The measurement is by Mendez, Ratz and Rigutto (2024). Its files state neither units nor
    times: the lecture's 16 Hz is used. The arguments are those of `cylinder_wake`.
    """
    if _simulated(source, archive):
        return JetModel(seed).grid(_or_all(snapshots))
    with opened(published.ROUND_JET, archive) as arrays:
        axes, values, frames = _grid(arrays, snapshots)
    values *= _JET_UNIT
    return GriddedField(axes, values, frames / 16, units=Units("mm", "m/s"))


def round_jet_particles(
    snapshots: Snapshots | None = None,
    *,
    source: str = "simulated",
    seed: int = 0,
    archive: Archive = None,
) -> ScatteredField:
    """PTV of the same jet as `round_jet`, with the same arguments.

    The measured vectors are one ensemble without times, and come back without times. They are
    dealt in turn into 1000 equal shares, and `snapshots` picks shares: ``range(100)`` is a tenth
    of the vectors, taken from the whole record.
    """
    if _simulated(source, archive):
        return JetModel(seed).particles(_or_all(snapshots))
    shares = as_indices(_or_all(snapshots), _JET_PARTS)
    with opened(published.ROUND_JET, archive) as arrays:
        rows = arrays["rows"]
    rows = rows[np.resize(np.isin(np.arange(_JET_PARTS), shares), len(rows))]
    return ScatteredField(rows[:, :2], rows[:, 2:] * _JET_UNIT, units=Units("mm", "m/s"))


def impinging_jet(
    snapshots: Snapshots | None = None, *, archive: Archive = None, trim: bool = False
) -> GriddedField:
    """Measured time-resolved PIV of an impinging jet: 114 × 60 points at 2 kHz, in mm and m/s.

    By Mendez, Balabane and Buchlin, J. Fluid Mech. 870 (2019). The two outermost rows at each end
    of y hold outliers of several times the jet's 6.5 m/s. They are kept unless `trim` is True.
    """
    with opened(published.IMPINGING_JET, archive) as arrays:
        (x, y), values, frames = _grid(arrays, snapshots)
    grid = GriddedField((x, y), values, frames / 2000, units=Units("mm", "m/s"))
    return grid.crop(y=(y[2], y[-3])) if trim else grid


def orifice(snapshots: Snapshots | None = None, *, archive: Archive = None) -> ScatteredField:
    """Measured 3D particle tracks of the flow into an orifice: 5000 frames, in m and m/s.

    By Saha et al., Langmuir 30 (2014) 14385. `snapshots` counts frames, 14 of which are empty.
    The files do not give the frame rate, so the times are frame numbers.
    """
    with opened(published.ORIFICE, archive) as arrays:
        frames, counts, rows = arrays["frames"], arrays["counts"], arrays["rows"]
    times = np.repeat(frames, counts)
    field = ScatteredField(rows[:, :3], rows[:, 3:], times, units=Units("m", "m/s", "frame"))
    return field.take(np.isin(times, frames[as_indices(_or_all(snapshots), len(frames))]))


def _simulated(source: str, archive: Archive) -> bool:
    simulated = as_choice("source", source, ("simulated", "measured")) == "simulated"
    if simulated and archive is not None:
        raise ValueError('archive holds measured data: pass source="measured", or leave it out')
    return simulated


def _or_all(snapshots: Snapshots | None) -> Snapshots:
    return slice(None) if snapshots is None else snapshots


def _grid(arrays: Any, snapshots: Snapshots | None) -> tuple[tuple[Array, Array], Array, Array]:
    indices = as_indices(_or_all(snapshots), len(arrays["frames"]))
    values = published.load_values(arrays, indices)
    return (arrays["x"], arrays["y"]), values, arrays["frames"][indices]
