"""The leading eigenvectors of a correlation matrix, by the cheapest route that is exact."""

from contextlib import nullcontext, suppress

import numpy as np
from scipy.linalg import cho_factor, eigh
from scipy.linalg.blas import dsymv, dsyrk
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from utils._parallel import one_thread
from utils._validate import Array, require_memory


def leading_vectors(rows: Array, scale: Array | float, count: int) -> Array:
    """The first `count` eigenvectors of K = D Dᴴ, as columns, where D = scale × rows.

    K and Dᴴ D share their eigenvalues, so the smaller of the two is decomposed.
    """
    n, m = rows.shape
    # An even scale changes no eigenvector, and leaving it out spares a copy of the data.
    uneven = np.ptp(scale) > 1e-9 * np.max(scale)
    size = rows.itemsize * (3 * min(n, m) ** 2 + n * m * int(uneven))
    if size > 1e6:  # asking costs more than a small problem does
        work = f"the correlation matrix of {n} snapshots of {m} values"
        require_memory(size, work, "use fewer snapshots or a smaller region")
    matrix = rows * scale if uneven else rows
    if n <= m:
        return leading_eigenvectors(matrix @ matrix.conj().T, count)
    return np.linalg.qr(matrix @ leading_eigenvectors(matrix.conj().T @ matrix, count)).Q


def leading_eigenvectors(matrix: Array, count: int) -> Array:
    """The eigenvectors of a Hermitian matrix with the largest eigenvalues. Overwrites `matrix`."""
    n = len(matrix)
    # LAPACK takes the transpose without a copy, and its eigenvectors are the conjugates.
    if n >= max(500, 30 * count) and np.isrealobj(matrix):
        with suppress(ArpackError, np.linalg.LinAlgError):
            return _lanczos(matrix.T, count)
    subset = [n - count, n - 1] if count < n // 4 else None
    # NumPy's threads still spin after forming the matrix, and at this size they stall SciPy's.
    with one_thread() if 200 <= n <= 1000 else nullcontext():
        _, vectors = eigh(matrix.T, subset_by_index=subset, overwrite_a=True, check_finite=False)
    return vectors[:, ::-1][:, :count].conj()


def shortened(rows: Array) -> Array:
    """Rows with the same dot products, and no longer than there are rows."""
    if len(rows) >= rows.shape[1]:
        return rows
    values, vectors = np.linalg.eigh(rows @ rows.T)
    return vectors * np.sqrt(values.clip(0))


def _lanczos(matrix: Array, count: int) -> Array:
    """A few eigenvectors at a cost of n², not n³. Raises unless they are surely the leading."""
    n, unit = len(matrix), np.trace(matrix) or 1.0  # ARPACK has an absolute tolerance
    operator = LinearOperator((n, n), lambda v: dsymv(1 / unit, matrix, v), dtype=float)
    start = np.random.default_rng(0).standard_normal(n)
    values, vectors = eigsh(operator, count, which="LA", v0=start, maxiter=30)
    if values[0] < 1e-8 * values[-1]:
        raise np.linalg.LinAlgError("the last vectors are close to rounding error")
    # Lanczos can miss one of two equal eigenvalues, as a travelling wave has. If it missed none,
    # the least that it found exceeds all that is left of the matrix, and this factor exists.
    margin = dsyrk(1.0, vectors * np.sqrt(values), -1 / unit, matrix)
    margin[np.diag_indices(n)] += values[0] * (1 + 1e-6)
    cho_factor(margin, overwrite_a=True, check_finite=False)
    return vectors[:, ::-1]
