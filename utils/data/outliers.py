"""Spurious vectors, by the normalised median test of Westerweel and Scarano (2005)."""

import warnings
from dataclasses import replace
from itertools import product
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from utils._parallel import chunks
from utils._validate import Array, as_count, as_positive
from utils.fields import GriddedField, ScatteredField

Field = TypeVar("Field", GriddedField, ScatteredField)

_FEWEST = 3  # the median of fewer neighbours cannot outvote a bad one


def find_outliers(
    field: GriddedField | ScatteredField,
    *,
    threshold: float = 2.0,
    noise: float | None = None,
    neighbours: int | None = None,
    pooled: bool = False,
) -> Array:
    """Mark the vectors that differ from their neighbours more than those do among themselves.

    For each component, r = |u - m| / (median |u_i - m| + noise), where m is the median of the
    neighbours u_i. A vector is an outlier if the norm of its r exceeds `threshold`. Missing and
    masked vectors take no part, and a vector with fewer than three neighbours is not judged.

    Parameters
    ----------
    field : GriddedField or ScatteredField
        In 2D or 3D. On a grid the neighbours are the 8 or 26 points around.
    threshold : float
    noise : float, optional
        The measurement noise, in the unit of the values: the velocity of 0.1 pixel a frame, if
        you know it. By default 2 % of the speed that nine vectors in ten stay below, which is
        0.1 pixel if fast particles move by 5.
    neighbours : int, optional
        Scattered points only: how many nearest vectors to use; 8 in 2D and 26 in 3D by default.
    pooled : bool
        Scattered points only: take neighbours from all snapshots. For a steady flow whose
        snapshots are too sparse to resolve it.

    Returns
    -------
    boolean array of shape `field.values.shape[:-1]`

    Examples
    --------
    >>> values = np.ones((1, 5, 5, 2))
    >>> values[0, 1, 3] = 4
    >>> np.argwhere(find_outliers(GriddedField((range(5), range(5)), values)))
    array([[0, 1, 3]])
    """
    require_field(field)
    threshold = as_positive("threshold", threshold)
    noise = _default_noise(field) if noise is None else as_positive("noise", noise, allow_zero=True)
    if isinstance(field, ScatteredField):
        k = 3**field.dimension - 1 if neighbours is None else neighbours
        residual = _among_points(field, noise, as_count("neighbours", k, _FEWEST), pooled)
    elif neighbours is not None or pooled:
        raise ValueError("neighbours and pooled are for scattered points: leave them out on a grid")
    else:
        residual = _on_grid(field, noise)
    return residual > threshold


def remove_outliers(
    field: Field,
    *,
    threshold: float = 2.0,
    noise: float | None = None,
    neighbours: int | None = None,
    pooled: bool = False,
) -> Field:
    """A copy of the field with NaN for the vectors that `find_outliers` marks.

    It warns if they are over a tenth of the vectors.

    Examples
    --------
    >>> line = ScatteredField([[x, 0] for x in range(6)], [1, 1, 9, 1, 1, 1])
    >>> remove_outliers(line).values.ravel()
    array([ 1.,  1., nan,  1.,  1.,  1.])
    """
    bad = find_outliers(
        field, threshold=threshold, noise=noise, neighbours=neighbours, pooled=pooled
    )
    if (share := bad.sum() / max(np.isfinite(field.values[..., 0]).sum(), 100)) > 0.1:
        warnings.warn(
            f"{share:.0%} of the vectors were removed, so good ones are probably among them: raise "
            "threshold or noise, or use pooled=True for sparse snapshots of a steady flow",
            stacklevel=2,
        )
    return replace(field, values=np.where(bad[..., None], np.nan, field.values))


def normalised_residual(centre: Array, around: Array, noise: float) -> Array:
    """The test's residual for vectors (..., n_c) with neighbours (..., n_c, k), NaN if absent."""
    count = (~np.isnan(around)).sum(axis=-1, keepdims=True)
    median = _median(around, count)
    spread = _median(np.abs(around - median), count)
    deviation = np.abs(centre[..., None] - median)
    with np.errstate(divide="ignore", invalid="ignore"):
        r = np.where((count >= _FEWEST) & (deviation > 0), deviation / (spread + noise), 0)
    return np.linalg.norm(r[..., 0], axis=-1)


def require_field(field: object) -> None:
    """Refuse anything but measured vectors."""
    if not isinstance(field, GriddedField | ScatteredField):
        raise TypeError(
            f"this needs a GriddedField or a ScatteredField, not {type(field).__name__}: "
            "data.read(path) gives one"
        )


def _median(samples: Array, count: Array) -> Array:
    # Sorting puts NaN last, and is many times faster than nanmedian on short rows.
    ordered = np.sort(samples, axis=-1)
    low, high = (np.take_along_axis(ordered, i, -1) for i in ((count - 1) // 2, count // 2))
    return (low + high) / 2


def _default_noise(field: GriddedField | ScatteredField) -> float:
    speed = np.sqrt(np.einsum("...c,...c->...", field.values, field.values))
    if isinstance(field, GriddedField) and field.mask is not None:
        speed[:, field.mask] = np.nan
    moving = speed[speed > 0]  # exact zeros are unflagged masks more often than measurements
    return 0.02 * float(np.quantile(moving, 0.9, overwrite_input=True)) if moving.size else 0.0


def _on_grid(grid: GriddedField, noise: float) -> Array:
    windows = [
        [slice(1 + s, 1 + s + n) for s, n in zip(shift, grid.shape, strict=True)]
        for shift in product((-1, 0, 1), repeat=grid.dimension)
        if any(shift)
    ]
    residual = np.empty(grid.values.shape[:-1])
    for part in chunks(grid.n_snapshots, grid.values[0].size * len(windows), 2**18):
        values = grid.values[part].copy()
        if grid.mask is not None:
            values[:, grid.mask] = np.nan
        margins = [(0, 0), *[(1, 1)] * grid.dimension, (0, 0)]
        padded = np.pad(values, margins, constant_values=np.nan)
        around = np.stack([padded[:, *window] for window in windows], axis=-1)
        residual[part] = normalised_residual(values, around, noise)
    return residual


def _among_points(field: ScatteredField, noise: float, k: int, pooled: bool) -> Array:
    residual = np.zeros(len(field.points))
    complete = ~np.isnan(field.values.sum(axis=1))
    for rows in [np.arange(len(field.points))] if pooled else field.snapshot_rows:
        rows = rows[complete[rows]]
        if len(rows) <= _FEWEST:
            continue
        tree, values = KDTree(field.points[rows]), field.values[rows]
        for part in chunks(len(rows), k * field.n_components, 2**19):
            nearest = tree.query(tree.data[part], min(k + 1, len(rows)))[1]
            # Leave out the vector itself, which need not come first if points coincide.
            itself = nearest == np.arange(part.start, part.stop)[:, None]
            itself[~itself.any(axis=1), -1] = True
            around = values[nearest[~itself].reshape(len(nearest), -1)].transpose(0, 2, 1)
            residual[rows[part]] = normalised_residual(values[part], around.copy(), noise)
    return residual
