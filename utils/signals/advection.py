"""The speed of a travelling pattern, from the phase between probes along its path."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from utils._validate import Array, as_array, as_positive
from utils.signals._series import along_time, as_series
from utils.signals.spectra import Spectrum, coherence, csd
from utils.units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Advection:
    """A wave cos(2πf (t - x / speed)) fitted to a row of probes.

    Attributes
    ----------
    speed : array (...)
        In `unit`; positive towards larger positions.
    frequency : array (...)
        In Hz: the power-weighted mean of the bins that were used.
    wavelength : array (...)
        In the unit of the positions.
    phase : array (n_probes, ...)
        Unwrapped, in radians, relative to the first probe.
    coherence : array (n_probes - 1, ...)
        Between each probe and the next.
    alias_speed : array (...)
        In `unit`. A slower wave turns by more than half a cycle across the widest gap, so it
        cannot be told from a faster one without `expected_speed`.
    unit : str
    """

    speed: Array
    frequency: Array
    wavelength: Array
    phase: Array
    coherence: Array
    alias_speed: Array
    unit: str

    def __repr__(self) -> str:
        if np.ndim(self.speed):
            return f"Advection({self.speed.shape} speeds in {self.unit})"
        return (
            f"Advection({self.speed:.3g} {self.unit} at {self.frequency:.4g} Hz; phases wrap "
            f"below {self.alias_speed:.3g} {self.unit})"
        )


def advection_speed(
    u: ArrayLike,
    positions: ArrayLike,
    fs: float,
    *,
    units: Units | None = None,
    frequency: float | None = None,
    expected_speed: float | None = None,
    block_size: int | None = None,
) -> Advection:
    """The phase speed -2πf / (dφ/dx), from the cross-spectra of neighbouring probes.

    A phase is known only up to whole turns. Each gap is taken to hold less than half a wavelength,
    unless `expected_speed` says otherwise. Two probes cannot reveal that this is false, so compare
    `alias_speed` with what you know of the flow.

    Parameters
    ----------
    u : array (n_t, n_probes, ...)
        One quantity at two or more probes, on a line along which the pattern keeps its shape.
    positions : array (n_probes,)
        Along that line, in order.
    fs : float
        The sampling rate in Hz.
    units : Units, optional
        The field's. With positions in mm and velocities in m/s, the speed is in m/s. Without them
        it is in the unit of the positions per second.
    frequency : float, optional
        Where to read the phase, in Hz. The default is the peak of the summed cross-spectra.
    expected_speed : float, optional
        A rough value, in the unit of the result. It only chooses the number of whole turns.
    block_size : int, optional
        As in `psd`.

    Examples
    --------
    >>> x, t = np.array([0.0, 30.0]), np.arange(3000)[:, None] / 3000  # mm and s
    >>> u, units = np.cos(2 * np.pi * 400 * (t - x / 1000 / 10)), Units("mm", "m/s")  # 10 m/s
    >>> advection_speed(u, x, 3000, units=units)
    Advection(60 m/s at 400 Hz; phases wrap below 24 m/s)
    >>> advection_speed(u, x, 3000, units=units, expected_speed=12)
    Advection(10 m/s at 400 Hz; phases wrap below 24 m/s)
    """
    u, units = as_series("u", u), units or Units()
    x = _as_positions(positions, u) * units.length_factor
    gaps = along_time(np.diff(x), u[0])
    link = coherence(u[:, :-1], u[:, 1:], fs, block_size=block_size)
    cross = csd(u[:, :-1], u[:, 1:], fs, block_size=block_size)

    # The window spreads a tone over five bins. Their centroid is much finer than the bin width.
    centre = _centre_bin(cross, frequency)
    band = slice(max(centre - 2, 1), min(centre + 3, len(cross.frequencies) - 1))
    power = np.abs(cross.density[band]).sum(axis=1)
    with np.errstate(invalid="ignore"):  # a constant signal, of which `coherence` has warned
        f = np.tensordot(cross.frequencies[band], power, axes=1) / power.sum(axis=0)

    turns = np.angle(cross.density[band].sum(axis=0))
    if expected_speed is not None:
        size = as_positive("the size of expected_speed", abs(expected_speed))
        expected = -2 * np.pi * f * gaps / np.copysign(size, expected_speed)
        turns += 2 * np.pi * np.round((expected - turns) / (2 * np.pi))
    turns[np.isnan(link.values[centre])] = np.nan
    phase = np.insert(np.cumsum(turns, axis=0), 0, 0, axis=0)
    slope = np.tensordot(x - x.mean(), phase, axes=1) / (len(x) * x.var())

    if (link.values[centre] < link.threshold).any():
        warnings.warn(
            f"some neighbouring probes are not coherent at {cross.frequencies[centre]:g} Hz, so "
            "their phase is noise: use closer probes, a longer record or another frequency",
            stacklevel=2,
        )
    with np.errstate(divide="ignore"):  # probes in phase: an infinite speed
        wavelength = -2 * np.pi / slope
    return Advection(
        speed=f * wavelength,
        frequency=f,
        wavelength=np.abs(wavelength) / units.length_factor,
        phase=phase,
        coherence=link.values[centre],
        alias_speed=2 * f * np.abs(gaps).max(),
        unit=_speed_unit(units),
    )


def _as_positions(positions: ArrayLike, u: Array) -> Array:
    x = as_array("positions", positions)
    if x.ndim != 1 or len(x) < 2 or u.shape[1:2] != x.shape:
        raise ValueError(
            f"u must have shape (n_t, n_probes, ...) and positions (n_probes,), with two or more "
            f"probes, not {u.shape} and {x.shape}: np.stack([first, second], axis=1) builds u"
        )
    if not ((np.diff(x) > 0).all() or (np.diff(x) < 0).all()):
        raise ValueError("positions must be in order along the path, with none repeated")
    return x


def _centre_bin(cross: Spectrum, frequency: float | None) -> int:
    """The bin to read. The first and last are real numbers, and so hold no phase."""
    f = cross.frequencies
    if len(f) < 3:
        raise ValueError("blocks of fewer than 4 samples hold no phase: use a larger block_size")
    if frequency is None:
        return 1 + int(np.abs(cross.density[1:-1]).reshape(len(f) - 2, -1).sum(axis=1).argmax())
    if not f[1] <= as_positive("frequency", frequency) <= f[-2]:
        raise ValueError(f"frequency must lie from {f[1]:g} to {f[-2]:g} Hz, not {frequency:g}")
    return int(np.abs(f - frequency).argmin())


def _speed_unit(units: Units) -> str:
    length = units.velocity.partition("/")[0] if units.length_factor != 1 else units.length
    return f"{length or 'length'}/{units.time or 's'}"
