"""Simulated particle tracking: a gridded field, read at random points."""

from functools import reduce

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.ndimage import distance_transform_edt

from utils._validate import Array, as_choice, as_count, as_positive, require_memory
from utils.fields import GriddedField, ScatteredField
from utils.rbf.domains import Domain


def sample_particles(
    grid: GriddedField,
    n_particles: int = 2000,
    seed: int = 0,
    *,
    spread: float = 0.0,
    noise: float = 0.0,
    method: str = "cubic",
    domain: Domain | None = None,
) -> ScatteredField:
    """Interpolate each snapshot of a grid at new, uniformly random points.

    Parameters
    ----------
    n_particles : int
        The number in each snapshot. None is placed in a cell with a masked or missing corner.
    spread : float
        The relative standard deviation of that number between snapshots, such as 0.02.
    noise : float
        The standard deviation of Gaussian noise added to each component, in its own unit.
    method : "cubic" or "linear"
    domain : Domain, optional
        Keeps the particles within a part of the grid.

    Examples
    --------
    >>> grid = GriddedField(([0, 1], [0, 1]), np.ones((3, 2, 2, 2)), [0.0, 0.1, 0.2])
    >>> sample_particles(grid, n_particles=50)
    ScatteredField(3 snapshots, 150 vectors in 2D, 2 components)
    """
    if not isinstance(grid, GriddedField):
        raise TypeError(f"particles are sampled from a GriddedField, not a {type(grid).__name__}")
    degree = 3 if as_choice("method", method, ("cubic", "linear")) == "cubic" else 1
    noise = as_positive("noise", noise, allow_zero=True)
    rng = np.random.default_rng(seed)
    factors = rng.normal(1, as_positive("spread", spread, allow_zero=True), grid.n_snapshots)
    counts = np.maximum(1, np.round(as_count("n_particles", n_particles) * factors)).astype(int)
    total, width = counts.sum(), grid.dimension + grid.n_components + 1
    require_memory(8 * total * width, f"{total:,} particles", "use fewer snapshots or particles")

    ascending = np.ix_(*map(np.argsort, grid.axes))
    axes = [np.sort(axis) for axis in grid.axes]
    masked = np.zeros(grid.shape, dtype=bool) if grid.mask is None else grid.mask[ascending]
    points, values = np.empty((total, grid.dimension)), np.empty((total, grid.n_components))
    for k, end in enumerate(np.cumsum(counts)):
        rows, snapshot = slice(end - counts[k], end), grid.values[k][ascending]
        missing = np.isnan(snapshot).any(axis=-1)
        points[rows] = _scatter(axes, missing | masked, domain, counts[k], rng, k)
        values[rows] = _spline(axes, snapshot, missing, degree)(points[rows])
    if noise:
        values += rng.normal(0, noise, values.shape)

    if grid.times is None:
        frames = np.repeat(np.arange(grid.n_snapshots), counts)
        return ScatteredField(points, values, frames, units=grid.units.in_frames())
    return ScatteredField(points, values, np.repeat(grid.times, counts), units=grid.units)


def _scatter(
    axes: list[Array], bad: Array, domain: Domain | None, n: int, rng: np.random.Generator, k: int
) -> Array:
    """Uniform points in the cells that have no bad corner."""
    for axis in range(bad.ndim):
        bad = np.delete(bad, 0, axis) | np.delete(bad, -1, axis)
    cumulative = np.cumsum(reduce(np.multiply.outer, map(np.diff, axes)) * ~bad)
    found = np.empty((0, len(axes)))
    for _ in range(1000 if cumulative[-1] else 0):
        chosen = np.searchsorted(cumulative, rng.random(n) * cumulative[-1], side="right")
        cells = zip(axes, np.unravel_index(chosen, bad.shape), strict=True)
        points = np.column_stack([x[i] + rng.random(n) * (x[i + 1] - x[i]) for x, i in cells])
        found = np.vstack([found, points if domain is None else points[domain.contains(points)]])
        if len(found) >= n:
            return found[:n]
    raise ValueError(
        f"snapshot {k} has no room for particles: its vectors are missing, masked or outside the "
        "domain. Leave it out with grid.select(), or check the domain"
    )


def _spline(axes: list[Array], values: Array, missing: Array, degree: int) -> NdBSpline:
    """The tensor-product spline through one snapshot."""
    if missing.any():  # a spline needs every node, so the nearest vector stands in
        nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
        values = values[tuple(nearest)]
    knots, degrees = [], [min(degree, len(axis) - 1) for axis in axes]
    for i, axis in enumerate(axes):
        spline = make_interp_spline(axis, values, k=degrees[i], axis=i, check_finite=False)
        knots.append(spline.t)
        values = np.moveaxis(spline.c, 0, i)
    return NdBSpline(tuple(knots), np.ascontiguousarray(values), tuple(degrees))
