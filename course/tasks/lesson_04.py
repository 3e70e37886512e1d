"""RBF regression: the design matrix, the ridge solve and the analytic vorticity."""

from collections.abc import Iterator

import numpy as np

from course.task import Case, Task
from utils._validate import Array


def _geometries(rng: np.random.Generator) -> Iterator[Case]:
    for n, n_b, d in [(12, 5, 2), (6, 6, 2), (9, 4, 3), (1, 3, 2), (5, 1, 2)]:
        yield rng.uniform(-1, 1, (n, d)), rng.uniform(-1, 1, (n_b, d)), rng.uniform(0.5, 2, n_b)


def _squared_distance(points: Array, centres: Array) -> Array:
    return np.sum((points[:, None] - centres) ** 2, axis=-1)


def _design(points: Array, centres: Array, shapes: Array) -> Array:
    return np.exp(-(shapes**2) * _squared_distance(points, centres))


def _regressions(rng: np.random.Generator) -> Iterator[Case]:
    for n, n_b, n_c in [(30, 6, 2), (20, 5, 3), (4, 9, 2), (7, 1, 1)]:
        yield rng.random((n, n_b)), rng.normal(size=(n, n_c)), rng.uniform(0.05, 0.5)


def _ridge(design: Array, values: Array, alpha: float) -> Array:
    return np.linalg.solve(design.T @ design + alpha * np.eye(design.shape[1]), design.T @ values)


def _fields(rng: np.random.Generator) -> Iterator[Case]:
    for points, centres, shapes in _geometries(rng):
        if points.shape[1] == 2:
            yield points, centres, shapes, rng.normal(size=(len(centres), 2))


def _curl(
    points: Array, centres: Array, shapes: Array, weights: Array, power: int = 2, sign: int = -1
) -> Array:
    factor = -2 * shapes**power * _design(points, centres, shapes)
    d_dx, d_dy = factor * (points.T[..., None] - centres.T[:, None])
    return d_dx @ weights[:, 1] + sign * d_dy @ weights[:, 0]


TASKS = [
    Task(
        "4.1",
        "design_matrix",
        _geometries,
        _design,
        mistakes={
            "the shape parameter is squared too: exp(-c² r²)": (
                lambda x, centres, c: _design(x, centres, np.sqrt(c))
            ),
            "the exponent holds the squared distance, not the distance": (
                lambda x, centres, c: np.exp(-(c**2) * np.sqrt(_squared_distance(x, centres)))
            ),
            "the exponent needs a minus sign": lambda *case: 1 / _design(*case),
            "this is the transpose: rows are points and columns are bases": (
                lambda *case: _design(*case).T
            ),
            "this ignores z: sum over the last axis, so that any dimension works": (
                lambda x, centres, c: _design(x[:, :2], centres[:, :2], c)
            ),
        },
    ),
    Task(
        "4.2",
        "ridge_weights",
        _regressions,
        _ridge,
        mistakes={
            "α goes on the diagonal only: add alpha * np.eye(n_b)": (
                lambda g, f, alpha: np.linalg.solve(g.T @ g + alpha, g.T @ f)
            ),
            "α is not squared in the normal equations": lambda g, f, alpha: _ridge(g, f, alpha**2),
            "this is plain least squares: add the ridge αI to ΓᵀΓ": (
                lambda g, f, alpha: np.linalg.lstsq(g, f)[0]
            ),
            "this is the transpose: return one row a basis and one column a component": (
                lambda *case: _ridge(*case).T
            ),
        },
        forbidden=("sklearn",),
    ),
    Task(
        "4.3",
        "vorticity",
        _fields,
        _curl,
        mistakes={
            "the sign is reversed: ω = ∂v/∂x - ∂u/∂y, and ∂γ/∂x = -2c² (x - x_n) γ": (
                lambda *case: -_curl(*case)
            ),
            "the two derivatives are subtracted, not added": lambda *case: _curl(*case, sign=1),
            "the chain rule brings down c², not c": lambda *case: _curl(*case, power=1),
            "the chain rule also brings down a factor of 2": lambda *case: _curl(*case) / 2,
            "leave the units as they come: the function does not know that x is in mm": (
                lambda *case: 1000 * _curl(*case)
            ),
            "u and v are swapped: differentiate v along x, and u along y": (
                lambda x, centres, c, w: _curl(x, centres, c, w[:, ::-1])
            ),
        },
    ),
]
