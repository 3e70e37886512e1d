"""How a mean and a standard deviation converge, with error bars for correlated samples."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from utils._validate import Array, as_count
from utils.signals._series import along_time, as_series, fluctuation, normalised
from utils.signals.correlation import cross_covariance


@dataclass(frozen=True, eq=False, repr=False)
class Convergence:
    """Statistics of the first n samples, for growing n. The last row uses them all.

    Attributes
    ----------
    counts : array (n_counts,)
        n.
    mean, std : arrays (n_counts, ...)
    mean_error, std_error : arrays (n_counts, ...)
        Standard errors: the truth lies within two of them about 95 % of the time. They rest on
        the whole record, and are too large while n spans only a few integral time scales.
    effective_counts : array (n_counts, ...)
        The number of independent samples that would give as good a mean.
    """

    counts: Array
    mean: Array
    std: Array
    mean_error: Array
    std_error: Array
    effective_counts: Array

    def __repr__(self) -> str:
        return f"Convergence(from {self.counts[0]} to {self.counts[-1]} samples)"


def convergence(u: ArrayLike, *, independent: bool = False, n_counts: int = 50) -> Convergence:
    """The running mean and standard deviation of a stationary signal, with their errors.

    The mean of n samples has the variance var(u) g / n, where g = Σ_l R[l] over all lags: 1 for
    independent samples, and twice the integral time scale, in steps, for slow signals. The sample
    variance is the mean of u'², so the same formula gives its error, Gaussian signal or not.

    Parameters
    ----------
    u : array (n, ...)
        Evenly spaced in time, or the realisations of an ensemble at one time.
    independent : bool
        Take g = 1, as is right for an ensemble. The default estimates it from `u`.
    n_counts : int
        The most values of n to report. They are spaced logarithmically.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal(2500)
    >>> repeated = np.repeat(u, 4)  # four times the samples, and no more information
    >>> [round(float(convergence(s).mean_error[-1]), 2) for s in (u, repeated)]
    [0.02, 0.02]
    """
    u = as_series("u", u)
    spaced = np.geomspace(len(u), 2, as_count("n_counts", n_counts))
    counts = np.unique(np.rint(spaced).astype(int))
    n, squares = along_time(counts, u), fluctuation(u) ** 2
    variance = squares.sum(axis=0) / (len(u) - 1)
    g, g_squares = (1, 1) if independent else (_redundancy(u), _redundancy(squares))
    if np.any(len(u) < 25 * g) and not independent:
        warnings.warn(
            "the record holds fewer than 25 independent samples, so the error bars are themselves "
            "uncertain: use a longer record, without any transient",
            stacklevel=2,
        )
    variance_error = np.sqrt(squares.var(axis=0, ddof=1) * g_squares / n)
    return Convergence(
        counts,
        mean=np.array([u[:count].mean(axis=0) for count in counts]),
        std=np.array([u[:count].std(axis=0, ddof=1) for count in counts]),
        mean_error=np.sqrt(variance * g / n),
        std_error=normalised(variance_error, 2 * np.sqrt(variance)),
        effective_counts=n / g * np.ones_like(variance),
    )


def _redundancy(u: Array) -> Array:
    """g = Σ_l R[l], under a Parzen window that fades out the noisy tail and keeps g positive.

    Stopping at the first zero crossing would drop the negative lobes of an oscillating signal,
    and overstate the error of its mean.
    """
    n = len(u)
    covariance = cross_covariance(u).values[n - 1 :]
    first_zero = np.argmax(covariance <= 0, axis=0)
    width = np.clip(3 * first_zero, min(np.sqrt(n), n / 2), n / 2)
    s = np.minimum(along_time(np.arange(n), u) / width, 1)
    window = np.where(s < 0.5, 1 - 6 * s**2 + 6 * s**3, 2 * (1 - s) ** 3)
    total = 2 * np.sum(window * covariance, axis=0) - covariance[0]
    # Subtracting the sample mean took about var(u) g / n off the covariance at every lag.
    total /= 1 - (2 * window.sum(axis=0) - 1) / n
    return np.divide(total, covariance[0], out=np.ones_like(total), where=total > 0)
