"""A first look at a measurement's quality."""

from dataclasses import dataclass

import numpy as np

from utils._validate import Array
from utils.data.outliers import find_outliers, require_field
from utils.fields import GriddedField, ScatteredField

_SAMPLE = 200  # snapshots that the slower checks look at


@dataclass(frozen=True, eq=False, repr=False)
class Quality:
    """What to know about a field before analysing it. Shares run from 0 to 1.

    Attributes
    ----------
    description : str
    counts : array (n_t,)
        The valid vectors in each snapshot.
    masked, missing : float
        The share of grid points in the mask, and of the other vectors that hold NaN.
    zeros, outliers : float
        The share of valid vectors that are exactly zero, and that `find_outliers` marks in up to
        200 snapshots spread over the record.
    median_speed, max_speed : float
    fs : float or None
        One over the median time step; None unless the snapshots have times in seconds.
    even_times : bool
        Whether every time step is within 1 % of the median one.
    advice : tuple of str
    """

    description: str
    counts: Array
    masked: float
    missing: float
    zeros: float
    outliers: float
    median_speed: float
    max_speed: float
    fs: float | None
    even_times: bool
    advice: tuple[str, ...]

    def __repr__(self) -> str:
        rate = "unknown" if self.fs is None else f"{self.fs:.6g} Hz"
        low, middle, high = np.quantile(self.counts, [0, 0.5, 1])
        rows = {
            "sampling rate": rate + ("" if self.even_times else ", with uneven steps"),
            "valid vectors": f"{middle:,.0f} a snapshot ({low:,.0f} to {high:,.0f})",
            "masked": f"{self.masked:.2%}",
            "missing": f"{self.missing:.2%}",
            "exactly zero": f"{self.zeros:.2%}",
            "outliers": f"{self.outliers:.2%}",
            "speed": f"median {self.median_speed:.3g}, largest {self.max_speed:.3g}",
        }
        table = [f"  {name:<15}{value}" for name, value in rows.items()]
        return "\n".join([self.description, *table, *(f"- {line}" for line in self.advice)])


def quality(field: GriddedField | ScatteredField) -> Quality:
    """Count what is missing or suspect in a field, and say what to do about it.

    Examples
    --------
    >>> values = np.ones((10, 5, 4, 2))
    >>> values[:, 0, 0] = np.nan
    >>> report = quality(GriddedField((range(5), range(4)), values, np.arange(10) / 50))
    >>> report.missing, round(report.fs)
    (0.05, 50)
    """
    require_field(field)
    speed = np.sqrt(np.einsum("...c,...c->...", field.values, field.values))
    masked = 0.0
    if isinstance(field, GriddedField):
        if field.mask is not None:
            speed, masked = speed[:, ~field.mask], float(field.mask.mean())
        counts = (~np.isnan(speed)).reshape(field.n_snapshots, -1).sum(axis=1)
        times = field.times
    else:
        counts = np.array([(~np.isnan(speed[rows])).sum() for rows in field.snapshot_rows])
        times = field.snapshot_times
    valid = speed[~np.isnan(speed)]
    if not valid.size:
        raise ValueError("every vector is missing: check the mask and the columns that were read")
    filled = np.flatnonzero(counts)
    chosen = filled[np.unique(np.linspace(0, len(filled) - 1, _SAMPLE).astype(int))]
    sample = field.select(chosen)
    steps = np.diff([] if times is None else times)
    step = float(np.median(steps)) if steps.size else None

    missing, zeros = float(np.isnan(speed).mean()), float((valid == 0).mean())
    outliers = float(find_outliers(sample).sum() / counts[chosen].sum())
    fs = 1 / step if step and field.units.time == "s" else None
    even = step is None or bool(np.allclose(steps, step, rtol=0.01, atol=0))
    gridded = isinstance(field, GriddedField)
    advice = {
        "Vectors are missing: statistics skip them; for spectra and modes use data.fill_gaps.": (
            gridded and missing > 0
        ),
        "Exact zeros are often masked vectors without a flag: if so, set them to NaN.": (
            zeros > 0.001
        ),
        "Plot data.find_outliers(field) to see where they are; data.remove_outliers drops them.": (
            outliers > 0.001
        ),
        "Sparse snapshots make good vectors look like outliers: if steady, use pooled=True.": (
            not gridded and outliers > 0.05 and field.n_snapshots > 1
        ),
        "Without a sampling rate there are no frequencies in Hz: pass fs= to data.read.": (
            fs is None and field.n_snapshots > 1
        ),
        "Spectra and DMD need even time steps: data.longest_stretch(field) keeps them.": not even,
        "Units are unknown, so gradients take them to agree: pass units= to data.read.": (
            not (field.units.length and field.units.velocity)
        ),
        "∂u/∂x and ∂v/∂y rise together, against continuity: v may have the opposite sign to y.": (
            isinstance(sample, GriddedField) and _strain_agreement(sample) > 0.3
        ),
    }
    units = ", ".join(unit for unit in (field.units.length, field.units.velocity) if unit)
    return Quality(
        repr(field) + (f" in {units}" if units else ""),
        counts,
        masked,
        missing,
        zeros,
        outliers,
        float(np.median(valid)),
        float(valid.max()),
        fs,
        even,
        tuple(line for line, applies in advice.items() if applies),
    )


def _strain_agreement(grid: GriddedField) -> float:
    """How alike ∂u/∂x and ∂v/∂y are in sign: -1 in a planar incompressible flow, 0 for noise."""
    if grid.n_components < 2:
        return 0.0
    u_x, v_y = (np.gradient(grid.values[..., j], grid.axes[j], axis=1 + j) for j in (0, 1))
    signs = np.sign(u_x * v_y)[:, ~grid.mask if grid.mask is not None else slice(None)]
    return float(np.nansum(signs) / max(np.isfinite(signs).sum(), 50))
