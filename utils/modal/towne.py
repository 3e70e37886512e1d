"""The spectral POD of Towne, Schmidt and Colonius, J. Fluid Mech. 847 (2018)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, rfft, rfftfreq
from scipy.signal import get_window
from scipy.stats import chi2

from utils._validate import Array, as_array, as_count, require_memory
from utils.modal.eigen import leading_vectors, shortened
from utils.modal.fourier import Band, in_band, sides
from utils.modal.inner import (
    Decomposable,
    coefficients_of,
    divide,
    noise_floor,
    sampling_rate,
    weights_and_mean,
)
from utils.modal.pod import chosen_modes
from utils.signals import spectra


@dataclass(frozen=True, eq=False, repr=False)
class SpectralModes:
    """At each frequency, orthonormal modes ranked by their share of the spectrum.

    Attributes
    ----------
    frequencies : array (n_f,)
        In Hz, from zero to half the sampling rate.
    energies : array (n_f, n_modes)
        One-sided densities, in velocity² / Hz, largest first.
    spectrum : array (n_f,)
        The sum of the energies over all modes, kept or not. It is Welch's spectrum, averaged over
        space and summed over the components.
    spatial : complex array (n_f, n_modes, n_x, n_y[, n_z], n_c), or an analytic field
        φ, each with a mean square of one, or zero if it holds no energy. It moves as
        Re[φ exp(2πj f t)], with the phase it has in the block where it is strongest.
    mean : array (n_x, n_y[, n_z], n_c), or an analytic field
        What was subtracted first: the time average of the whole record, or zero.
    n_blocks : int
    effective_blocks : float
        How many independent blocks the overlapping ones are worth.
    """

    frequencies: Array
    energies: Array
    spectrum: Array
    spatial: Any
    mean: Any
    n_blocks: int
    effective_blocks: float
    _shares: Array = field(kw_only=True)  # (n_f, n_blocks, n_modes): each mode in each block
    _window: Array = field(kw_only=True)
    _step: int = field(kw_only=True)
    _field: Decomposable = field(kw_only=True)

    def __repr__(self) -> str:
        n_f, n_modes = self.energies.shape
        return f"SpectralModes({n_f} frequencies × {n_modes} modes, from {self.n_blocks} blocks)"

    def interval(self, confidence: float = 0.95) -> Array:
        """The lower and upper χ² confidence limits of the energies, (2, n_f, n_modes).

        They hold for a stationary, Gaussian flow, and for modes well apart from their neighbours.
        """
        freedom = self.effective_blocks * sides(len(self._window))[:, None]
        limits = chi2.interval(spectra.as_probability(confidence), freedom)
        return freedom * self.energies / np.array(limits[::-1])

    def reconstruct(self, modes: Any = None, *, band: Band = None) -> Any:
        """The mean plus some modes, as a field of the kind that was decomposed.

        `modes` is how many of the leading modes to use, or a list of their indices; None is all.
        `band` = (low, high) keeps those frequencies only. Snapshots after the last whole block, or
        under a zero of the window, are left out. With modes missing, the first and last half
        block are the least accurate, because the window is divided out there.
        """
        keep, size = chosen_modes(modes, self.energies.shape[1]), len(self._window)
        mean, spatial = coefficients_of(self.mean), coefficients_of(self.spatial)
        n_t = (self.n_blocks - 1) * self._step + size
        require_memory(2 * n_t * mean.nbytes, "the reconstruction", "decompose a smaller field")
        shares = self._shares * np.isin(range(self.energies.shape[1]), keep)
        shares *= in_band(self.frequencies, band)[:, None, None]
        total, cover = np.zeros((n_t, *mean.shape)), np.zeros(n_t)
        for b in range(self.n_blocks):
            block = slice(b * self._step, b * self._step + size)
            total[block] += irfft(np.einsum("fr,fr...->f...", shares[:, b], spatial), size, axis=0)
            cover[block] += self._window
        seen = np.flatnonzero(np.abs(cover) > 1e-9 * cover.max())
        values = divide(total[seen], cover[seen])
        values += mean
        times = self._field.times
        return self._field.as_field(values, None if times is None else times[seen])


def spod_towne(
    field: Decomposable,
    block_size: int,
    overlap: int | None = None,
    n_modes: int | None = None,
    *,
    window: str | tuple[Any, ...] | ArrayLike = "hamming",
    subtract_mean: bool = True,
) -> SpectralModes:
    """Welch's method for a whole field: a POD of the blocks' transforms at each frequency.

    Parameters
    ----------
    field : GriddedField or RBFField, statistically stationary and at evenly spaced times
    block_size : int
        In snapshots. Longer blocks resolve frequencies better, but leave fewer to average.
    overlap : int, optional
        The snapshots that neighbouring blocks share; half a block by default.
    n_modes : int, optional
        At each frequency. By default all of them: one for each block.
    window : a window of `scipy.signal.get_window`, or an array (block_size,)
    subtract_mean : bool

    Examples
    --------
    >>> from utils import GriddedField
    >>> x, t = np.linspace(0, 2 * np.pi, 33), np.arange(200) / 100
    >>> wave = np.cos(x - 2 * np.pi * 10 * t[:, None])[:, :, None, None] * np.ones((2, 1))
    >>> modes = spod_towne(GriddedField((x, [0, 1]), wave, t), block_size=50, n_modes=1)
    >>> modes
    SpectralModes(26 frequencies × 1 modes, from 7 blocks)
    >>> print(modes.frequencies[modes.energies.argmax()], round(2 * modes.energies.sum(), 6))
    10.0 0.5
    """
    _, mean = weights_and_mean(field, subtract_mean, even=True)
    rate = sampling_rate(field)
    taper, starts = _blocks(field.n_snapshots, block_size, overlap, window)
    n_f, n_blocks = block_size // 2 + 1, len(starts)
    count = _count(field, mean, n_f, n_blocks, n_modes)

    transforms = _block_transforms(field.coefficients, mean, taper, starts)

    # One POD at each frequency, with the blocks in the place of snapshots.
    spatial = np.empty((n_f, count, mean.size), complex)
    shares = np.empty((n_f, n_blocks, count), complex)
    norms, totals = np.empty((n_f, count)), np.empty(n_f)
    for f, parts in enumerate(transforms):
        real, imaginary = np.split(shortened(field.euclidean(parts.reshape(-1, *mean.shape))), 2)
        vectors = real + 1j * imaginary
        shares[f] = _fix_phases(leading_vectors(vectors, 1.0, count))
        norms[f] = np.linalg.norm(shares[f].conj().T @ vectors, axis=1)
        totals[f] = np.linalg.norm(vectors) ** 2
        mixing = np.vstack([shares[f].conj(), 1j * shares[f].conj()]).T
        spatial[f].real, spatial[f].imag = np.split(
            np.vstack([mixing.real, mixing.imag]) @ parts, 2
        )

    density = sides(block_size) / (rate * n_blocks * np.sum(taper**2))
    energy = density * rate / block_size  # what a squared norm adds to the field's mean square
    norms[energy[:, None] * norms**2 < noise_floor(field, energy @ totals, mean)] = 0
    return SpectralModes(
        frequencies=rfftfreq(block_size, 1 / rate),
        energies=density[:, None] * norms**2,
        spectrum=density * totals,
        spatial=field.as_modes(divide(spatial, norms).reshape(n_f, count, *mean.shape)),
        mean=field.as_modes(mean),
        n_blocks=n_blocks,
        effective_blocks=spectra.independent_blocks(taper, starts.step, n_blocks),
        _shares=shares * norms[:, None],
        _window=taper,
        _step=starts.step,
        _field=field,
    )


def _block_transforms(coefficients: Array, mean: Array, taper: Array, starts: range) -> Array:
    """The transforms of the windowed blocks, (n_f, 2 n_blocks, m): real parts, then imaginary.

    For blocks of the usual sizes, one real matrix product is faster than a window and an FFT.
    """
    waves = rfft(np.diag(taper), axis=0)
    flat = coefficients.reshape(len(coefficients), -1)
    transforms = np.empty((len(waves), 2, len(starts), mean.size))
    matrix = np.stack([waves.real, waves.imag], axis=1).reshape(-1, len(taper))
    for b, start in enumerate(starts):
        target = transforms.reshape(len(matrix), len(starts), -1)[:, b]
        np.matmul(matrix, flat[start : start + len(taper)] - mean.ravel(), out=target)
    return transforms.reshape(len(waves), -1, mean.size)


def _fix_phases(columns: Array) -> Array:
    """Make the largest entry of each column real and positive; of equal ones, the first."""
    size = np.abs(columns)
    pivots = columns[(size >= (1 - 1e-6) * size.max(axis=0)).argmax(axis=0), range(size.shape[1])]
    return columns * np.abs(pivots) / pivots


def _blocks(n_t: int, size: int, overlap: int | None, window: Any) -> tuple[Array, range]:
    """The window, and the first snapshot of each block."""
    size, step = spectra.block_layout(n_t, as_count("block_size", size, minimum=2), overlap)
    starts = range(0, n_t - size + 1, step)
    if len(starts) < 2:
        raise ValueError(
            f"{n_t} snapshots hold one block of {size}, and an average needs at least "
            f"two: use a block_size of about {max(2, n_t // 8)}, or modal.dft for one transform"
        )
    named = isinstance(window, str) or (isinstance(window, tuple) and isinstance(window[0], str))
    taper = get_window(window, size) if named else as_array("window", window)
    if taper.shape != (size,) or taper.max() <= 0 or taper.min() < -1e-9 * taper.max():
        raise ValueError(f"window must have {size} weights, none negative and not all zero")
    return taper, starts


def _count(field: Decomposable, mean: Array, n_f: int, n_blocks: int, n_modes: int | None) -> int:
    """How many modes to compute at each frequency, refusing what cannot exist or cannot fit."""
    size = field.euclidean(mean[None]).size
    count = min(n_blocks, size) if n_modes is None else as_count("n_modes", n_modes)
    if count > min(n_blocks, size):
        raise ValueError(
            f"n_modes = {count}, but {n_blocks} blocks of {size} values have at most "
            f"{min(n_blocks, size)} modes at each frequency: ask for fewer, or shorten the blocks"
        )
    require_memory(
        2 * n_f * ((n_blocks + count + 3) * mean.nbytes + 16 * n_blocks * count + 32 * n_f),
        f"{n_blocks} blocks with {count} modes at each of {n_f} frequencies",
        "use less overlap, fewer n_modes or a smaller region",
    )
    return count
