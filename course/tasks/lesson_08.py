"""Spectral POD: the meshless DFT, Sieber's diagonal filter and Towne's modes at one frequency."""

from collections.abc import Iterator

import numpy as np

from course.task import Case, Task
from utils._validate import Array


def _overlaps(rng: np.random.Generator, n_b: int) -> Array:
    """A Gram matrix: symmetric, positive definite and far from diagonal."""
    samples = rng.random((3 * n_b, n_b))
    return samples.T @ samples / len(samples)


def _records(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, n_b in [(12, 4), (9, 5), (6, 6), (2, 3), (7, 1)]:
        yield 1 + rng.normal(size=(n_t, n_b)), _overlaps(rng, n_b)


def _energies(weights: Array, gram: Array, conjugate: bool = True) -> Array:
    transform = np.fft.fft(weights, axis=0) / len(weights)
    return np.sum((transform.conj() if conjugate else transform) @ gram * transform, axis=1).real


def _correlations(rng: np.random.Generator) -> Iterator[Case]:
    for n_t, reach in [(9, 1), (12, 3), (7, 3), (5, 0)]:
        snapshots, side = rng.normal(size=(n_t, 4)), rng.uniform(0.2, 1, reach)
        weights = np.r_[side, 1.5, side[::-1]]
        yield snapshots @ snapshots.T, weights / weights.sum()


def _shifted(matrix: Array, weights: Array, down: int = 1, right: int = 1, first: int = 0) -> Array:
    shifts = np.arange(len(weights)) - len(weights) // 2 + first
    copies = [np.roll(matrix, (down * k, right * k), axis=(0, 1)) for k in shifts]
    return np.tensordot(weights, copies, axes=1)


def _zero_padded(matrix: Array, weights: Array) -> Array:
    n, reach = len(matrix), len(weights) // 2
    return _shifted(np.pad(matrix, reach), weights)[reach : reach + n, reach : reach + n]


def _ensembles(rng: np.random.Generator) -> Iterator[Case]:
    for n_blocks, n_b in [(4, 7), (3, 5), (4, 4), (1, 3)]:
        real, imaginary = rng.normal(size=(2, n_blocks, n_b))
        yield real + 1j * imaginary, _overlaps(rng, n_b)


def _modes(blocks: Array, gram: Array) -> tuple[Array, Array]:
    energies, mixing = np.linalg.eigh(blocks.conj() @ gram @ blocks.T / len(blocks))
    return energies[::-1], (mixing / np.sqrt(len(blocks) * energies)).T[::-1] @ blocks


def _wrong_mixing(blocks: Array, gram: Array) -> tuple[Array, Array]:
    energies, modes = _modes(blocks, gram)
    return energies, (modes @ np.linalg.pinv(blocks)).conj() @ blocks


def _scaled(blocks: Array, gram: Array, energy: float, size: Array | float) -> tuple[Array, Array]:
    energies, modes = _modes(blocks, gram)
    return energy * energies, (size * modes.T).T


def _without_phase(result: tuple[Array, Array], *_: Array) -> tuple[Array, Array]:
    energies, modes = result
    return energies, modes[:, :, None] * modes[:, None, :].conj()


TASKS = [
    Task(
        "8.1",
        "fourier_energies",
        _records,
        _energies,
        mistakes={
            "divide the transform by n_t, so that the energies sum to the mean square": (
                lambda w, gram: _energies(w, gram) * len(w) ** 2
            ),
            "the transform is divided by n_t, so its square is divided by n_t²": (
                lambda w, gram: _energies(w, gram) * len(w)
            ),
            "the bases overlap: put the Gram matrix between the two factors": (
                lambda w, gram: _energies(w, np.eye(len(gram)))
            ),
            "conjugate one of the two factors": lambda w, gram: _energies(w, gram, False),
            "keep the negative frequencies: use np.fft.fft, not rfft": (
                lambda w, gram: _energies(w, gram)[: len(w) // 2 + 1]
            ),
            "transform along time, which is axis 0: np.fft.fft takes the last axis by default": (
                lambda w, gram: _energies(np.fft.ifft(np.fft.fft(w), axis=0), gram)
            ),
            "these are amplitudes: return their squares": lambda *case: np.sqrt(_energies(*case)),
        },
    ),
    Task(
        "8.2",
        "diagonal_filter",
        _correlations,
        _shifted,
        mistakes={
            "shift the rows and the columns together, not just the rows": (
                lambda k, g: _shifted(k, g, right=0)
            ),
            "shift the rows and the columns together, not just the columns": (
                lambda k, g: _shifted(k, g, down=0)
            ),
            "this filters the anti-diagonals: both shifts have the same sign": (
                lambda k, g: _shifted(k, g, right=-1)
            ),
            "this low-passes the flow itself: use one sum over k, for rows and columns at once": (
                lambda k, g: _shifted(_shifted(k, g, right=0), g, down=0)
            ),
            "centre the filter: k runs from -(len(g) // 2), not from 0": (
                lambda k, g: _shifted(k, g, first=len(g) // 2)
            ),
            "centre the filter: g[0] belongs to k = -(len(g) // 2), not to k = 0": (
                lambda k, g: _shifted(k, g, first=-(len(g) // 2))
            ),
            "this pads with zeros: indices wrap round the ends of the record": _zero_padded,
        },
    ),
    Task(
        "8.3",
        "frequency_modes",
        _ensembles,
        _modes,
        mistakes={
            "eigh sorts upwards: reverse the energies and the modes": (
                lambda *case: tuple(part[::-1] for part in _modes(*case))
            ),
            "M is an average over the blocks: divide it by their number": (
                lambda q, gram: _scaled(q, gram, len(q), 1.0)
            ),
            "the energies are n_blocks times too large: divide M by the number of blocks": (
                lambda q, gram: _scaled(q, gram, len(q), len(q) ** -0.5)
            ),
            "give each mode a mean square of one: divide by √(n_blocks λ)": (
                lambda q, gram: _scaled(q, gram, 1, np.sqrt(len(q) * _modes(q, gram)[0]))
            ),
            "the modes are √n_blocks too large: divide by √(n_blocks λ), not √λ": (
                lambda q, gram: _scaled(q, gram, 1, np.sqrt(len(q)))
            ),
            "the bases overlap: M needs the Gram matrix": (
                lambda q, gram: _modes(q, np.eye(len(gram)))
            ),
            "the modes mix the blocks wrongly: conjugate the first factor of M, and not θ": (
                _wrong_mixing
            ),
        },
        canonical=_without_phase,
    ),
]
