"""The spectral POD of Sieber, Paschereit and Oberleithner, J. Fluid Mech. 792 (2016)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import convolve

from utils._validate import Array, as_array, as_choice, as_count, require_memory
from utils.modal.eigen import leading_eigenvectors, leading_vectors
from utils.modal.inner import Decomposable, snapshot_matrix
from utils.modal.pod import Modes, count_modes, project


def spod_sieber(
    field: Decomposable,
    filter_length: int,
    n_modes: int | None = None,
    *,
    kernel: str | ArrayLike = "gaussian",
    boundary: str = "periodic",
    subtract_mean: bool = True,
) -> Modes:
    """The POD of a correlation matrix smoothed along its diagonals: S_ij = Σ_k g_k K_(i+k)(j+k).

    The longer the filter, the narrower the spectrum of each temporal mode. The temporal modes are
    the leading eigenvectors of S and stay orthonormal; the spatial ones do not. An amplitude is the
    norm of the field's projection on its temporal mode, as in `pod`, not the root of an eigenvalue.

    Parameters
    ----------
    field : GriddedField or RBFField, at evenly spaced times
    filter_length : int
        In snapshots. 0 or 1 gives the POD. The number of snapshots, with a periodic boundary,
        gives Fourier modes: a Gaussian of that length is replaced by a box, as in Sieber's code.
    n_modes : int, optional
        By default, all the modes that rise above rounding error.
    kernel : "gaussian", "box", or an odd number `filter_length` of symmetric weights
        The box averages `filter_length` entries. The Gaussian has about the same cut-off
        frequency, and reaches `filter_length` entries to each side.
    boundary : "periodic" or "zero"
        What lies beyond the ends of the record: its other end, or no fluctuation.
    subtract_mean : bool

    Examples
    --------
    Two tones with one shape are one POD mode. The filter parts them, into two modes each:

    >>> from utils import GriddedField
    >>> t = np.arange(100) / 100
    >>> tones = 2 * np.cos(2 * np.pi * 5 * t + 1) + np.cos(2 * np.pi * 20 * t + 1)
    >>> grid = GriddedField(([0, 1], [0, 1]), np.multiply.outer(tones, np.ones((2, 2, 1))), t)
    >>> modes = spod_sieber(grid, filter_length=20, kernel="box")
    >>> modes.reconstruct().values[:, 0, 0, 0].round(9).tolist() == tones.round(9).tolist()
    True
    >>> np.abs(np.fft.rfft(modes.temporal[:, [0, -1]], axis=0)).argmax(axis=0)  # in Hz
    array([ 5, 20])
    """
    periodic = as_choice("boundary", boundary, ("periodic", "zero")) == "periodic"
    snapshots = snapshot_matrix(field, subtract_mean, even=True)
    vectors, n_t = snapshots.vectors, field.n_snapshots
    weights = filter_weights(kernel, filter_length, n_t, periodic)
    count = count_modes(snapshots, n_modes, filtered=len(weights) > 1)
    if len(weights) == 1:
        temporal = leading_vectors(vectors, 1.0, count)
    else:
        require_memory(
            8 * n_t * (n_t + 2 * count),
            f"the correlation matrix of {n_t} snapshots",
            "use fewer snapshots, or modal.spod_towne, which suits long records",
        )
        smoothed = filter_diagonals(vectors @ vectors.T, weights, periodic)
        temporal = leading_eigenvectors(smoothed, count)
    return Modes(**project(snapshots, np.sqrt(n_t) * temporal, n_modes))


def filter_diagonals(matrix: Array, weights: Array, periodic: bool) -> Array:
    """Convolve each diagonal of a symmetric matrix with `weights`, in place."""
    n, reach = len(matrix), len(weights) // 2
    # A periodic diagonal carries on in the opposite corner, so half of them cover the matrix.
    for lag in range(n // 2 + 1 if periodic else n):
        rows = np.arange(n if periodic else n - lag)
        columns = (rows + lag) % n
        padded = np.pad(matrix[rows, columns], reach, "wrap" if periodic else "constant")
        matrix[rows, columns] = matrix[columns, rows] = convolve(padded, weights, "valid")
    return matrix


def filter_weights(kernel: str | ArrayLike, length: int, n_t: int, periodic: bool) -> Array:
    """g_k for k from -reach to reach; they sum to one."""
    length = max(1, as_count("filter_length", length, minimum=0))
    if length > n_t:
        raise ValueError(f"filter_length = {length} is longer than the record: use {n_t} at most")
    if not isinstance(kernel, str):
        weights = as_array("kernel", kernel)
        fits = weights.shape == (length,) and length % 2 == 1 and weights.sum() > 0
        if not fits or np.abs(weights - weights[::-1]).max() > 1e-6 * weights.max():
            raise ValueError(
                f"kernel must hold filter_length = {length} weights: an odd number, symmetric "
                "about the middle one, with a positive sum"
            )
    elif (
        as_choice("kernel", kernel, ("gaussian", "box")) == "box"
        or length == 1
        or (periodic and length == n_t)
    ):
        # An even box stays centred by taking half of each end.
        weights = np.minimum(1, (length + 1) / 2 - np.abs(np.r_[-(length // 2) : length // 2 + 1]))
    else:
        weights = np.exp(-((2.285 * np.arange(-length, length + 1) / length) ** 2))
    return weights / weights.sum()
