"""The multiscale POD of Mendez, Balabane and Buchlin, J. Fluid Mech. 870 (2019)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fftpack
from scipy.fft import dct, idct
from scipy.signal import firwin

from utils._parallel import chunks
from utils._validate import Array, as_array, as_choice, as_count, require_memory
from utils.modal.eigen import leading_vectors, shortened
from utils.modal.fourier import sides
from utils.modal.inner import Decomposable, sampling_rate, snapshot_matrix
from utils.modal.pod import Modes, count_modes, project


@dataclass(frozen=True, eq=False, repr=False)
class MultiscaleModes(Modes):
    """`Modes` that each belong to one band of frequencies.

    Attributes
    ----------
    bands : integer array (n_modes,)
        The band of each mode, from 0 for the lowest.
    band_edges : array (n_bands + 1,)
        In Hz: band b runs from `band_edges[b]` up to, but not including, `band_edges[b + 1]`.
    """

    bands: Array
    band_edges: Array


def mpod(
    field: Decomposable,
    splits: ArrayLike,
    n_modes: int | None = None,
    *,
    keep: ArrayLike | None = None,
    filter_length: int | None = None,
    boundary: str = "reflect",
    subtract_mean: bool = True,
) -> MultiscaleModes:
    """The most energetic modes that each stay within one band of frequencies.

    A bank of filters H_b cuts the correlation matrix into scales, K_b = H_b K H_bᵀ. Their
    eigenvectors, strongest first and made orthonormal, are the temporal modes. The spatial modes
    need not be orthogonal.

    Parameters
    ----------
    field : GriddedField or RBFField, at evenly spaced times
    splits : ascending frequencies, in Hz
        The borders between bands. With none, the result is the POD.
    n_modes : int, optional
        Over all bands. By default, all the modes that rise above rounding error.
    keep : band numbers from 0, or one boolean for each band, optional
        The bands to take modes from; all by default.
    filter_length : odd int, optional
        By default the filters are ideal, so that bands share no frequency: the fast form of Belda
        et al., arXiv:2604.12077. A length gives the Hamming-window filters of the 2019 paper,
        which ring less around sudden events but overlap by about 3.3 f_s / filter_length.
    boundary : "reflect" or "periodic"
        What lies beyond the ends of the record: its mirror image, or its other end.
    subtract_mean : bool

    Examples
    --------
    Two tones with one shape are one POD mode, and two multiscale modes:

    >>> from utils import GriddedField
    >>> t = np.arange(200) / 100
    >>> tones = np.cos(2 * np.pi * 5 * t) + 2 * np.cos(2 * np.pi * 20 * t)
    >>> grid = GriddedField(([0, 1], [0, 1]), np.multiply.outer(tones, np.ones((2, 2, 1))), t)
    >>> modes = mpod(grid, splits=[10.0])
    >>> modes.bands, modes.amplitudes.round(2)
    (array([1, 0]), array([1.41, 0.71]))
    """
    periodic = as_choice("boundary", boundary, ("reflect", "periodic")) == "periodic"
    snapshots = snapshot_matrix(field, subtract_mean, even=True)
    n_t, rate = field.n_snapshots, sampling_rate(field)
    count = count_modes(snapshots, n_modes, filtered=True)
    edges = _edges(splits, rate)
    ideal, gains = _filter_bank(edges / rate, n_t, filter_length, periodic)
    kept = _kept(keep, ideal, edges)
    require_memory(
        snapshots.vectors.nbytes * (1 if filter_length is None else 3) + 32 * n_t * count,
        f"{count} modes of {n_t} snapshots in {len(kept)} bands",
        "use fewer n_modes, fewer snapshots or a smaller region",
    )

    # In a basis of sinusoids each filter is diagonal, so K_b involves only the rows that it passes.
    rows = _transform(snapshots.vectors, periodic)
    if filter_length is not None:  # each band will use every row, so make the rows short
        rows = shortened(rows)
    columns, strengths, bands = [], [], []
    for band in kept:
        first, last = np.flatnonzero(gains[band])[[0, -1]]
        passed = slice(first, last + 1)
        part = rows[passed] if filter_length is None else rows[passed] * gains[band, passed, None]
        vectors = leading_vectors(part, 1.0, min(count, ideal[band].sum(), part.shape[1]))
        columns.append(np.zeros((n_t, vectors.shape[1])))
        columns[-1][passed] = vectors
        strengths.append(np.linalg.norm(vectors.T @ part, axis=1))
        bands.append(np.full(vectors.shape[1], band))

    order = np.argsort(-np.concatenate(strengths), kind="stable")[:count]
    basis = np.hstack(columns)[:, order]
    if filter_length is not None:  # bands that overlap leave their modes not quite orthogonal
        basis = np.linalg.qr(basis).Q
    temporal = np.sqrt(n_t) * _transform(basis, periodic, inverse=True)
    modes = project(snapshots, temporal, n_modes, bands=np.concatenate(bands)[order])
    return MultiscaleModes(**modes, band_edges=edges)


def _transform(rows: Array, periodic: bool, *, inverse: bool = False) -> Array:
    """Take time, the first axis, to or from a real orthonormal basis of sinusoids, in place.

    A mirrored record takes cosines, and a periodic one cosines and sines in turn. Either way the
    frequency rises from row to row.
    """
    n = len(rows)
    scale = np.sqrt(sides(n)[np.arange(1, n + 1) // 2, None] / n)
    for part in chunks(rows.shape[1], n, entries=2**16):
        if not periodic:
            rows[:, part] = (idct if inverse else dct)(rows[:, part], axis=0, norm="ortho")
        elif inverse:
            rows[:, part] = fftpack.irfft(rows[:, part] / scale, axis=0)
        else:
            rows[:, part] = fftpack.rfft(rows[:, part], axis=0) * scale
    return rows


def _filter_bank(edges: Array, n_t: int, length: int | None, periodic: bool) -> tuple[Array, Array]:
    """Which sinusoids lie in each band, and the gain of its filter on each: both (n_bands, n_t).

    `edges` are in cycles a snapshot. The gains of all bands sum to one.
    """
    k = np.arange(n_t)
    frequencies = (k + 1) // 2 / n_t if periodic else k / (2 * n_t)
    band = np.searchsorted(edges[1:-1], frequencies + 1e-6 / n_t)
    ideal = band == np.arange(len(edges) - 1)[:, None]
    if length is None:
        return ideal, ideal.astype(float)
    if as_count("filter_length", length, minimum=3) % 2 == 0 or length > n_t:
        raise ValueError(
            f"filter_length must be odd, so that it shifts nothing in time, and at most {n_t}, "
            f"the number of snapshots; got {length}"
        )
    waves = np.cos(2 * np.pi * np.outer(np.arange(length) - length // 2, frequencies))
    low_pass = [firwin(length, split, fs=1.0) @ waves for split in edges[1:-1]]
    return ideal, np.diff([np.zeros(n_t), *low_pass, np.ones(n_t)], axis=0)


def _edges(splits: ArrayLike, rate: float) -> Array:
    inner = np.atleast_1d(as_array("splits", splits))
    edges = np.concatenate([[0], inner.ravel(), [rate / 2]])
    if inner.ndim != 1 or (np.diff(edges) <= 1e-9 * rate).any():
        raise ValueError(
            f"splits must be ascending frequencies between 0 and {rate / 2:g}, half the sampling "
            f"rate, without those two ends; got {inner}"
        )
    return edges


def _kept(keep: Any, ideal: Array, edges: Array) -> Array:
    """The numbers of the bands to keep, each of which must hold a frequency."""
    n_bands = len(ideal)
    kept = np.arange(n_bands) if keep is None else np.atleast_1d(keep)
    if kept.dtype == bool:
        kept = np.flatnonzero(kept) if kept.shape == (n_bands,) else np.empty(0)
    if kept.size == 0 or len(np.intersect1d(kept, range(n_bands))) != kept.size:
        raise ValueError(
            f"keep must list different bands from 0 to {n_bands - 1}, or be {n_bands} booleans of "
            f"which one at least is True; got {keep}"
        )
    kept = np.sort(kept.ravel()).astype(int)
    for band in kept[~ideal[kept].any(axis=1)]:
        raise ValueError(
            f"the band from {edges[band]:g} to {edges[band + 1]:g} is narrower than this record "
            "resolves: move the splits apart, or give more snapshots"
        )
    return kept
