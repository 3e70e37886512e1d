"""Constrained regression: the block system and the rows of the divergence."""

from collections.abc import Iterator

import numpy as np

from course.task import Case, Task
from course.tasks.lesson_04 import _design, _geometries
from utils._validate import Array


def _problems(rng: np.random.Generator) -> Iterator[Case]:
    for n, n_b, n_constraints in [(30, 6, 2), (12, 8, 5), (3, 7, 1), (10, 4, 4)]:
        data = rng.random((n, n_b)), rng.normal(size=n), rng.uniform(0.05, 0.5)
        yield *data, rng.normal(size=(n_constraints, n_b)), rng.normal(size=n_constraints)


def _whole(design: Array, values: Array, alpha: float, rows: Array, targets: Array) -> Array:
    matrix = design.T @ design + alpha * np.eye(design.shape[1])
    blocks = np.block([[matrix, rows.T], [rows, np.zeros((len(rows), len(rows)))]])
    return np.linalg.solve(blocks, np.concatenate([design.T @ values, targets]))


def _weights(design: Array, values: Array, alpha: float, rows: Array, targets: Array) -> Array:
    return _whole(design, values, alpha, rows, targets)[: design.shape[1]]


def _as_data(design: Array, values: Array, alpha: float, rows: Array, targets: Array) -> Array:
    return _weights(
        np.vstack([design, rows]), np.append(values, targets), alpha, rows[:0], targets[:0]
    )


def _slopes(points: Array, centres: Array, shapes: Array) -> Array:
    """∂γ_n/∂x_j, with shape (d, n_p, n_b)."""
    offsets = points.T[..., None] - centres.T[:, None]
    return -2 * shapes**2 * offsets * _design(points, centres, shapes)


def _divergence(points: Array, centres: Array, shapes: Array) -> Array:
    return np.hstack(list(_slopes(points, centres, shapes)))


TASKS = [
    Task(
        "7.1",
        "constrained_weights",
        _problems,
        _weights,
        mistakes={
            "this includes the multipliers: return only the first n_b entries": _whole,
            "these weights ignore the constraints: solve the whole block system": (
                lambda g, f, alpha, rows, c: _weights(g, f, alpha, rows[:0], c[:0])
            ),
            "the targets are missing: they are the last entries of the right-hand side": (
                lambda g, f, alpha, rows, c: _weights(g, f, alpha, rows, 0 * c)
            ),
            "this treats the constraints as more data, so they hold only roughly": _as_data,
        },
    ),
    Task(
        "7.2",
        "divergence_rows",
        _geometries,
        _divergence,
        mistakes={
            "the sign is reversed: ∂γ/∂x = -2c² (x - x_n) γ": lambda *case: -_divergence(*case),
            "each derivative acts on its own component's weights: put them side by side": (
                lambda *case: _slopes(*case).sum(axis=0)
            ),
            "the columns are interleaved: all of w_u comes first, then all of w_v": (
                lambda *case: np.moveaxis(_slopes(*case), 0, -1).reshape(len(case[0]), -1)
            ),
            "this is right in 2D only: in 3D there is a third block, ∂Γ/∂z": (
                lambda *case: np.hstack(list(_slopes(*case)[:2]))
            ),
        },
    ),
]
