"""The mean flow and the Reynolds stresses of snapshots on a grid."""

from dataclasses import dataclass

import numpy as np

from utils._parallel import chunks
from utils._validate import Array
from utils.fields import GriddedField
from utils.units import Units


@dataclass(frozen=True, eq=False, repr=False)
class GriddedStatistics:
    """Statistics at the points of a grid, from PIV, from bins or from binless fields.

    Attributes
    ----------
    axes : two or three arrays
    mean : array (n_x, n_y[, n_z], n_c)
    stress : array (n_x, n_y[, n_z], n_c, n_c)
        The covariances of the components, in the velocity's unit squared. Like `mean`, it is NaN
        under the mask and where vectors are too few.
    count : array (n_x, n_y[, n_z]), or None for binless fields
        How many vectors each point's statistics rest on.
    units : Units
    mask : boolean array (n_x, n_y[, n_z]) or None
    """

    axes: tuple[Array, ...]
    mean: Array
    stress: Array
    count: Array | None
    units: Units
    mask: Array | None

    def __repr__(self) -> str:
        points = " × ".join(map(str, self.mean.shape[:-1]))
        return f"GriddedStatistics({points} points, {self.mean.shape[-1]} components)"

    @property
    def mean_field(self) -> GriddedField:
        """The mean as a field of one snapshot, which has `points`, `probe` and `gradient`."""
        return GriddedField(self.axes, self.mean[None], units=self.units, mask=self.mask)


def gridded_statistics(grid: GriddedField) -> GriddedStatistics:
    """Average over time at each point, using the snapshots in which its vector is complete.

    Each snapshot counts for its share of the record, so the times need not be evenly spaced.
    If they are, the stresses of n vectors have the divisor n - 1.

    Examples
    --------
    >>> series = np.array([[1, 0], [np.nan, 7], [2, 2], [3, 4]])
    >>> grid = GriddedField(([0, 1], [0, 1]), np.tile(series[:, None, None], (1, 2, 2, 1)))
    >>> stats = gridded_statistics(grid)
    >>> stats.mean[0, 0], stats.stress[0, 0].round(12)
    (array([2., 2.]), array([[1., 2.],
           [2., 4.]]))
    """
    n_p, n_c = int(np.prod(as_record(grid).shape)), grid.n_components
    mean, stress, count = np.empty((n_p, n_c)), np.empty((n_p, n_c, n_c)), np.empty(n_p, int)
    w = grid.time_weights
    for part in chunks(n_p, grid.n_snapshots * n_c, entries=2**19):
        mean[part], u, valid = fluctuations(grid, part)
        stress[part] = (w * u) @ u.mT / divisor(valid @ w, valid @ w**2)[:, None, None]
        count[part] = valid.sum(axis=1)
    return GriddedStatistics(
        grid.axes,
        mean.reshape(*grid.shape, n_c),
        stress.reshape(*grid.shape, n_c, n_c),
        count.reshape(grid.shape),
        grid.units,
        grid.mask,
    )


def fluctuations(grid: GriddedField, part: slice | list[int]) -> tuple[Array, Array, Array]:
    """Reynolds' decomposition at the points `grid.points[part]`.

    Returns the mean (n, n_c), the fluctuations (n, n_c, n_t), and which vectors are valid,
    (n, n_t). A missing vector has zero fluctuation, so that it adds nothing to a sum.
    """
    series = grid.values.reshape(grid.n_snapshots, -1, grid.n_components)[:, part]
    u = np.moveaxis(series, 0, -1).copy()
    valid = np.asarray(~np.isnan(u).any(axis=1))
    if grid.mask is not None:
        valid[grid.mask.ravel()[part]] = False
    u, w = np.where(valid[:, None], u, 0), valid * grid.time_weights
    with np.errstate(invalid="ignore"):
        mean = np.vecdot(u, w[:, None]) / w.sum(axis=1, keepdims=True)
    return mean, np.where(valid[:, None], u - mean[..., None], 0), valid


def divisor(total: Array, squares: Array) -> Array:
    """Σw - Σw² / Σw, which is n - 1 for n weights of one. NaN for fewer than two samples."""
    with np.errstate(invalid="ignore"):
        return np.where(squares < (1 - 1e-12) * total**2, total - squares / total, np.nan)


def as_record(grid: GriddedField) -> GriddedField:
    """Check that there are snapshots on a grid to average over."""
    if not isinstance(grid, GriddedField):
        raise TypeError(
            f"this needs a GriddedField, not a {type(grid).__name__}: for scattered vectors, use "
            "binned_statistics or binless_statistics"
        )
    if grid.n_snapshots < 2:
        raise ValueError("statistics over time need two snapshots or more, and this field has one")
    return grid
