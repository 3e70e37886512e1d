"""The discrete Fourier transform of a field in time, and its inverse."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq

from utils._parallel import chunks
from utils._validate import Array, require_memory
from utils.modal.inner import (
    Decomposable,
    coefficients_of,
    divide,
    noise_floor,
    sampling_rate,
    weights_and_mean,
)

Band = tuple[float, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class FourierModes:
    """u(x, t) = mean(x) + Σ_n √2 σ_n Re[φ_n(x) exp(2πj f_n (t - t_0))].

    The factor √2 is 1 at zero frequency and at half the sampling rate.

    Attributes
    ----------
    frequencies : array (n_f,)
        In Hz, from zero to half the sampling rate.
    amplitudes : array (n_f,)
        σ, the r.m.s. velocity at each frequency. The squares sum to the field's mean square.
    spatial : complex array (n_f, n_x, n_y[, n_z], n_c), or an analytic field with n_f entries
        φ, each with a mean square of one over the domain, or zero where σ is.
    mean : array (n_x, n_y[, n_z], n_c), or an analytic field
        What was subtracted first: the time average, or zero.
    """

    frequencies: Array
    amplitudes: Array
    spatial: Any
    mean: Any
    _field: Decomposable = field(kw_only=True)

    def __repr__(self) -> str:
        peak = self.frequencies[self.amplitudes.argmax()]
        return f"FourierModes({len(self.frequencies)} frequencies, the strongest at {peak:.4g})"

    def reconstruct(self, *, band: Band = None) -> Any:
        """The inverse transform, as a field of the kind that was decomposed.

        `band` = (low, high) keeps the mean and the frequencies in that range, ends included.
        """
        n_t, spatial = self._field.n_snapshots, coefficients_of(self.spatial)
        require_memory(2 * spatial.nbytes, "the inverse transform", "decompose a smaller field")
        scale = self.amplitudes * in_band(self.frequencies, band) / np.sqrt(sides(n_t))
        values = irfft((spatial.T * scale).T, n_t, axis=0, norm="forward")
        values += coefficients_of(self.mean)
        return self._field.as_field(values, self._field.times)


def dft(field: Decomposable, *, subtract_mean: bool = True) -> FourierModes:
    """One complex spatial mode for each frequency; `.reconstruct()` is the inverse transform.

    The transform acts on time alone, so for an RBF field it is the transform of the weights.

    Parameters
    ----------
    field : GriddedField or RBFField, at evenly spaced times
    subtract_mean : bool
        With False, the mean flow is the mode at zero frequency.

    Examples
    --------
    >>> from utils import GriddedField
    >>> x, t = np.linspace(0, 2 * np.pi, 33), np.arange(40) / 100
    >>> wave = np.cos(x - 2 * np.pi * 5 * t[:, None])[:, :, None, None] * np.ones((2, 1))
    >>> modes = dft(GriddedField((x, [0, 1]), wave, t))
    >>> modes
    FourierModes(21 frequencies, the strongest at 5)
    >>> np.allclose(modes.reconstruct().values, wave)
    True
    """
    _, mean = weights_and_mean(field, subtract_mean, even=True)
    n_t, rate = field.n_snapshots, sampling_rate(field)
    require_memory(2 * field.coefficients.nbytes, "the transform", "crop it in space or time")
    transform = rfft(field.coefficients - mean, axis=0, norm="forward")
    parts = chunks(len(transform), mean.size)
    norms = np.concatenate([np.linalg.norm(field.euclidean(transform[p]), axis=1) for p in parts])
    # A mode that is only rounding error would be blown up to a mean square of one.
    norms[norms**2 < noise_floor(field, sides(n_t) @ norms**2, mean) * np.finfo(float).eps] = 0
    return FourierModes(
        frequencies=rfftfreq(n_t, 1 / rate),
        amplitudes=np.sqrt(sides(n_t)) * norms,
        spatial=field.as_modes(divide(transform, norms)),
        mean=field.as_modes(mean),
        _field=field,
    )


def sides(n: int) -> Array:
    """2 where a one-sided transform of n samples also stands for the negative frequency, else 1."""
    return np.where(2 * np.arange(n // 2 + 1) % n == 0, 1.0, 2.0)


def in_band(frequencies: Array, band: Band) -> Array:
    """Which of the evenly spaced `frequencies` lie in (low, high), ends included."""
    if band is not None and np.shape(band) != (2,):
        raise ValueError(f"band must be a pair (low, high) in Hz, not {band!r}")
    low, high = (0, np.inf) if band is None else band
    slack = 1e-6 * frequencies[1]
    inside = (frequencies >= low - slack) & (frequencies <= high + slack)
    if not inside.any():
        raise ValueError(
            f"no frequency lies in band = {band}: they run from 0 to {frequencies[-1]:g} in steps "
            f"of {frequencies[1]:g}"
        )
    return inside
