"""DMD: the propagator, its rates in physical units, and a forecast."""

from collections.abc import Iterator

import numpy as np

from course.task import Case, Task
from utils._validate import Array


def _series(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, rank in [(30, 4), (12, 2), (4, 3), (9, 1)]:
        yield (rng.normal(size=(n_t, rank)),)


def _fit(before: Array, after: Array) -> Array:
    return np.linalg.lstsq(before, after)[0].T


def _propagator(states: Array) -> Array:
    return _fit(states[:-1], states[1:])


def _spectra(rng: np.random.Generator) -> Iterator[Case]:
    for count, step in [(5, 0.01), (3, 1 / 3000), (1, 2.5)]:
        values = rng.uniform(0.5, 1.2, count) * np.exp(1j * rng.uniform(0.1, 3, count))
        yield np.r_[values, values.conj(), 0.9, -0.3 + 0.8j], step


def _rates(eigenvalues: Array, step: float) -> tuple[Array, Array]:
    return np.angle(eigenvalues) / (2 * np.pi * step), np.log(np.abs(eigenvalues)) / step


def _systems(rng: np.random.Generator) -> Iterator[Case]:
    for rank, n_steps in [(4, 6), (2, 9), (3, 3), (1, 2), (2, 1)]:
        rotation = np.linalg.qr(rng.normal(size=(rank, rank))).Q
        yield 0.9 * rotation + rng.normal(0, 0.2, (rank, rank)), rng.normal(size=rank), n_steps


def _forecast(propagator: Array, state: Array, n_steps: int, first: int = 1) -> Array:
    powers = range(first, first + n_steps)
    return np.array([np.linalg.matrix_power(propagator, k) @ state for k in powers])


def _as_if_orthogonal(propagator: Array, state: Array, n_steps: int) -> Array:
    values, vectors = np.linalg.eig(propagator)
    return _forecast(np.diag(values), vectors.conj().T @ state, n_steps).dot(vectors.T).real


TASKS = [
    Task(
        "10.1",
        "propagator",
        _series,
        _propagator,
        mistakes={
            "this is the transpose: states are rows, so lstsq returns Aᵀ": (
                lambda a: _propagator(a).T
            ),
            "this steps backwards in time: A maps a[k] to a[k + 1]": lambda a: _propagator(a[::-1]),
            "the last state has no successor: do not wrap round to the first": (
                lambda a: _fit(a, np.roll(a, -1, axis=0))
            ),
            "the coordinates are not orthonormal: multiply by the inverse of XᵀX too": (
                lambda a: a[1:].T @ a[:-1]
            ),
        },
    ),
    Task(
        "10.2",
        "rates",
        _spectra,
        _rates,
        mistakes={
            "these are per snapshot: divide both by dt": lambda values, dt: _rates(values, 1),
            "divide by dt, do not multiply": lambda values, dt: _rates(values, 1 / dt),
            "the frequency is in rad/s: divide by 2π for Hz": (
                lambda *case: (2 * np.pi * _rates(*case)[0], _rates(*case)[1])
            ),
            "only the frequency is divided by 2π, not the growth rate": (
                lambda *case: (_rates(*case)[0], _rates(*case)[1] / (2 * np.pi))
            ),
            "take the logarithm of λ before its real and imaginary parts": (
                lambda values, dt: _rates(np.exp(values), dt)
            ),
            "arctan loses the quadrant: use np.angle": (
                lambda values, dt: _rates(values * np.sign(values.real), dt)
            ),
            "keep the sign of the frequency: a conjugate pair has +f and -f": (
                lambda *case: (np.abs(_rates(*case)[0]), _rates(*case)[1])
            ),
            "return the frequencies first, then the growth rates": lambda *c: _rates(*c)[::-1],
        },
    ),
    Task(
        "10.3",
        "forecast",
        _systems,
        _forecast,
        mistakes={
            "the first row is one step ahead, not the given state": (
                lambda *case: _forecast(*case, first=0)
            ),
            "this applies Aᵀ: the next state is A @ a": lambda a, *rest: _forecast(a.T, *rest),
            "A ** k raises each entry to a power, not the matrix": (
                lambda a, state, n: np.array([a**k @ state for k in range(1, n + 1)])
            ),
            "eigenvectors of A are not orthogonal: find b with np.linalg.solve": _as_if_orthogonal,
            "this is the transpose: return one row a time step": lambda *c: _forecast(*c).T,
        },
    ),
]
