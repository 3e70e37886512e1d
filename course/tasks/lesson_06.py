"""Meshless POD: the weighted POD, the Gram matrix, K from weights, and the projection."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from course.task import Case, Task
from utils._validate import Array


def _snapshots(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, n_s, n_modes in [(8, 20, 3), (12, 6, 2), (5, 5, 4), (3, 9, 1)]:
        values, weights = rng.normal(size=(n_t, n_s)), rng.uniform(0.2, 1, n_s)
        yield values - values.mean(axis=0), weights / weights.sum(), n_modes


def _pod(values: Array, weights: Array, n_modes: int, first: int = 0) -> tuple[Array, Array]:
    n_t = len(values)
    energies, vectors = np.linalg.eigh((values * weights) @ values.T / n_t)
    keep = np.arange(n_t)[::-1][:n_modes] if first == 0 else np.arange(n_modes)
    return np.sqrt(np.abs(energies[keep])), np.sqrt(n_t) * vectors[:, keep]


def _rescaled(case: Case, amplitude: float = 1, mode: float = 1, power: int = 1) -> Any:
    amplitudes, temporal = _pod(*case)
    return amplitude * amplitudes**power, mode * temporal


def _fix_signs(result: tuple[Array, Array], *_: Any) -> tuple[Array, Array]:
    amplitudes, temporal = result
    largest = temporal[np.abs(temporal).argmax(axis=0), range(temporal.shape[1])]
    return amplitudes, temporal * np.sign(largest)


def _rules(rng: np.random.Generator) -> Iterator[Case]:
    for n_q, n_b in [(30, 4), (6, 6), (3, 7), (10, 1)]:
        yield rng.random((n_q, n_b)), rng.uniform(0.5, 3, n_q)


def _gram(design: Array, areas: Array) -> Array:
    return design.T @ (areas[:, None] * design) / areas.sum()


def _expansions(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, n_b, n_c in [(6, 4, 2), (3, 7, 3), (5, 5, 1)]:
        weights, root = rng.normal(size=(n_t, n_b, n_c)), rng.random((n_b, n_b))
        yield weights - weights.mean(axis=0), root @ root.T / n_b


def _correlation(weights: Array, gram: Array) -> Array:
    return np.einsum("imc,mn,jnc->ij", weights, gram, weights)


def _projections(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, n_b, n_c, n_modes in [(8, 5, 2, 3), (6, 6, 3, 2), (4, 3, 1, 1)]:
        temporal = np.sqrt(n_t) * np.linalg.qr(rng.normal(size=(n_t, n_modes))).Q
        yield rng.normal(size=(n_t, n_b, n_c)), temporal, rng.uniform(1.5, 4, n_modes)


def _project(weights: Array, temporal: Array, amplitudes: Array) -> Array:
    return np.tensordot((temporal / amplitudes).T, weights, axes=1) / len(weights)


TASKS = [
    Task(
        "6.1",
        "weighted_pod",
        _snapshots,
        _pod,
        canonical=_fix_signs,
        mistakes={
            "these are the eigenvalues σ²: take their square root": (
                lambda *case: _rescaled(case, power=2)
            ),
            "the amplitudes are √n_t too large: divide K by n_t": (
                lambda *case: _rescaled(case, amplitude=np.sqrt(len(case[0])))
            ),
            "these modes have unit length: multiply by √n_t for a mean square of one": (
                lambda *case: _rescaled(case, mode=1 / np.sqrt(len(case[0])))
            ),
            "the space weights are missing from K": (lambda u, w, n: _pod(u, np.ones_like(w), n)),
            "the weights enter K once, not once for each snapshot of the pair": (
                lambda u, w, n: _pod(u, w**2, n)
            ),
            "these are the weakest modes: eigh sorts upwards, so reverse its order": (
                lambda u, w, n: _pod(u, w, n, first=-1)
            ),
        },
        tolerance=1e-6,
    ),
    Task(
        "6.2",
        "gram_matrix",
        _rules,
        _gram,
        mistakes={
            "this is the integral: divide by the total area to get the average": (
                lambda design, areas: _gram(design, areas) * areas.sum()
            ),
            "this treats all points alike: weight each by its area": (
                lambda design, areas: design.T @ design / len(areas)
            ),
            "this is a plain sum: weight each point by its share of the area": (
                lambda design, areas: design.T @ design
            ),
            "divide by the total area, not by the number of points": (
                lambda design, areas: _gram(design, areas) * areas.mean()
            ),
        },
    ),
    Task(
        "6.3",
        "correlation_matrix",
        _expansions,
        _correlation,
        mistakes={
            "the Gram matrix is missing: overlapping Gaussians are not orthonormal": (
                lambda w, gram: _correlation(w, np.eye(len(gram)))
            ),
            "this is the first component alone: sum over all of them": (
                lambda w, gram: _correlation(w[..., :1], gram)
            ),
            "this mixes u with v: form K for each component, then add": (
                lambda w, gram: _correlation(w.sum(axis=-1, keepdims=True), gram)
            ),
            "K itself is not divided by n_t: that comes with the eigenvalue problem": (
                lambda w, gram: _correlation(w, gram) / len(w)
            ),
        },
    ),
    Task(
        "6.4",
        "mode_weights",
        _projections,
        _project,
        mistakes={
            "this is a sum over time: divide by n_t to get the average": (
                lambda w, psi, sigma: _project(w, psi, sigma) * len(w)
            ),
            "this is σφ: divide each mode by its amplitude": (
                lambda w, psi, sigma: _project(w, psi, np.ones_like(sigma))
            ),
            "divide by σ, not by σ²": lambda w, psi, sigma: _project(w, psi, sigma**2),
        },
    ),
]
