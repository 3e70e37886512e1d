"""Masking and filling the gaps of a grid, so that it can be decomposed."""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from utils._validate import Array, as_positive
from utils.fields import GriddedField


def fill_gaps(grid: GriddedField, *, max_missing: float = 0.5) -> GriddedField:
    """Mask the points that are mostly missing, and interpolate the other gaps.

    A gap gets its point's mean over time, plus the fluctuation around it interpolated in space by
    Laplace's equation. Measured vectors stay as they are. Interpolation smooths, so take
    statistics before filling, and fill for spectra and modes.

    Parameters
    ----------
    grid : GriddedField
    max_missing : float
        A point that is missing in more than this share of the snapshots joins `mask`, which takes
        it out of every average over space. With 1, every gap is interpolated.

    Returns
    -------
    GriddedField
        Without NaN. Newly masked points hold zero, which is a placeholder and not a velocity.

    Examples
    --------
    >>> values = np.ones((4, 3, 3, 2)) * np.arange(3)[:, None, None]  # u = v = x
    >>> values[:, 0, 0] = values[2, 1, 1] = np.nan
    >>> filled = fill_gaps(GriddedField((range(3), range(3)), values))
    >>> np.argwhere(filled.mask), filled.values[2, 1, 1].round(6)
    (array([[0, 0]]), array([1., 1.]))
    """
    if not isinstance(grid, GriddedField):
        raise TypeError(
            f"fill_gaps needs a GriddedField, not {type(grid).__name__}: scattered vectors need "
            "no filling, as rbf.fit leaves out the missing ones"
        )
    if as_positive("max_missing", max_missing, allow_zero=True) > 1:
        raise ValueError(f"max_missing is a share from 0 to 1, not {max_missing}")
    before = np.zeros(grid.shape, dtype=bool) if grid.mask is None else grid.mask
    mask = before | (np.isnan(grid.values).any(axis=-1).mean(axis=0) > max_missing)
    if mask.all():
        raise ValueError(
            f"every point is missing in over {max_missing:.0%} of the snapshots: raise "
            "max_missing, or drop the bad snapshots with select()"
        )
    values = grid.values.copy()
    values[:, mask & ~before] = 0
    interpolate_in_place(values, grid.axes, mask)
    return replace(grid, values=values, mask=mask if mask.any() else None)


def interpolate_in_place(values: Array, axes: tuple[Array, ...], mask: Array) -> None:
    """Replace each NaN of C-ordered snapshots: by zero inside `mask`, by interpolation outside."""
    flat: Array = values.reshape(len(values), -1, values.shape[-1])
    inside = mask.ravel()
    flat[:, inside] = np.nan_to_num(flat[:, inside])
    gaps = np.asarray(np.isnan(flat).any(axis=-1))
    if (blank := np.flatnonzero(gaps.sum(axis=1) == (~inside).sum())).size:
        raise ValueError(
            f"snapshot {blank[0]} has no vectors to interpolate from ({blank.size} such in all): "
            "leave it out with select()"
        )
    gappy = np.flatnonzero(gaps.any(axis=1))
    unknown = {k: np.isnan(flat[k, gaps[k]]) for k in gappy}
    laplacian = _laplacian(axes, inside)
    # The mean of a gappy point is biased, so a first pass without it supplies the second's.
    mean = np.zeros_like(flat[0])
    for _ in range(2):
        for k in gappy:
            filled = mean[gaps[k]] + _harmonic(laplacian, flat[k] - mean, gaps[k], inside)
            flat[k, gaps[k]] = np.where(unknown[k], filled, flat[k, gaps[k]])
        mean = flat.mean(axis=0)


def _harmonic(laplacian: sparse.csr_array, u: Array, gap: Array, masked: Array) -> Array:
    """The values in the gaps that make ∇²u = 0 there."""
    rows = laplacian[gap]
    # A gap that the mask cuts off from every vector has no solution. A faint pull towards the
    # snapshot's average gives it one, and moves no other.
    pull = 1e-12 * laplacian.diagonal().max(initial=0) or 1.0
    system = rows[:, gap] + pull * sparse.eye_array(rows.shape[0])
    load = pull * u[~gap & ~masked].mean(axis=0) - rows @ np.where(gap[:, None], 0, u)
    return splu(system.tocsc()).solve(load)


def _laplacian(axes: tuple[Array, ...], masked: Array) -> sparse.csr_array:
    """-∇² by finite volumes, with no flux through the grid's edges or into the mask."""
    index = np.arange(masked.size).reshape([len(axis) for axis in axes])
    links = sparse.csr_array((masked.size, masked.size))
    for j, axis in enumerate(axes):
        factors = [np.abs(np.gradient(other)) for other in axes]
        factors[j] = 1 / np.abs(np.diff(axis))
        a, b = np.delete(index, -1, j).ravel(), np.delete(index, 0, j).ravel()
        conductance = reduce(np.multiply.outer, factors).ravel() * ~(masked[a] | masked[b])
        links += sparse.csr_array((conductance, (a, b)), shape=links.shape)
    return sparse.csr_array(sparse.csgraph.laplacian(links + links.T))
