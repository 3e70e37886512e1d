"""The normal equations (ΓᵀΓ + αI) w = Γᵀf: building them, choosing α and solving them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack
from scipy.sparse.linalg import eigsh

from utils._parallel import chunks
from utils._validate import Array
from utils.rbf.basis import GaussianBasis
from utils.rbf.strips import strips

# Past this condition number the rounding errors of ΓᵀΓ outweigh the ridge.
MAX_CONDITION = 1e13


@dataclass(frozen=True, eq=False, repr=False)
class NormalEquations:
    """ΓᵀΓ (n_b, n_b), Γᵀf (n_b, n_c), Σf² (n_c,) and the number of vectors. All are sums."""

    matrix: Array
    rhs: Array
    squares: Array
    count: int

    def __add__(self, other: "NormalEquations") -> "NormalEquations":
        return NormalEquations(
            self.matrix + other.matrix,
            self.rhs + other.rhs,
            self.squares + other.squares,
            self.count + other.count,
        )


def normal_equations(
    basis: GaussianBasis, points: Array, values: Array, about: Array | None = None
) -> NormalEquations:
    """Sum the equations in chunks, for `values` less the field whose weights are `about`."""
    n_b, n_c = len(basis), values.shape[1]
    matrix, rhs, squares = np.zeros((n_b, n_b)), np.zeros((n_b, n_c)), np.zeros(n_c)
    for strip in strips(basis, many_points=len(points) > n_b):
        inside, size = np.flatnonzero(strip.holds(points)), len(strip.part)
        for rows in chunks(len(inside), size, entries=max(2**18, 2 * size**2)):
            design, f = strip.part(points[inside[rows]]), values[inside[rows]]
            f = f if about is None else f - design @ about[strip.columns]
            strip.add(matrix, design.T @ design)
            rhs[strip.columns] += (f.T @ design).T
            squares += np.sum(f**2, axis=0)
    return NormalEquations(matrix, rhs, squares, len(points))


class Cholesky:
    """One factorisation L Lᵀ of a matrix, to solve with for any number of right-hand sides."""

    def __init__(self, matrix: Array) -> None:
        try:
            self.lower = cholesky(matrix.T, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            raise np.linalg.LinAlgError(
                "the normal equations are singular to rounding error, because the Gaussians "
                "overlap too much or too few particles lie under them: use a stronger ridge (a "
                "larger alpha, or max_condition of 1e12 or less), or leave both out"
            ) from None

    def solve(self, rhs: Array) -> Array:
        return cho_solve((self.lower, True), rhs, check_finite=False)

    def inverse(self) -> Array:
        half = np.tril(lapack.dpotri(self.lower, lower=True)[0])
        return half + np.tril(half, -1).T


def with_ridge(matrix: Array, alpha: float) -> Array:
    """The matrix plus αI."""
    ridged = matrix.copy()
    ridged.flat[:: len(matrix) + 1] += alpha
    return ridged


def largest_eigenvalue(matrix: Array) -> float:
    """Of ΓᵀΓ. Its leading eigenvector is positive, so Lanczos finds it in a few steps."""
    if len(matrix) < 100 or matrix.min() < 0:
        return float(np.linalg.eigvalsh(matrix)[-1])
    start = np.ones(len(matrix))
    return float(eigsh(matrix, 1, v0=start, ncv=12, tol=1e-5, return_eigenvectors=False)[0])


def most_likely_ridge(
    problems: Sequence[NormalEquations], gram: Array, penalties: Sequence[NormalEquations] = ()
) -> tuple[float, Array]:
    """The α under which the data are most probable, and the noise variance s² of each component.

    Ridge regression takes the noise to be N(0, s²) and the weights N(0, s² / α). Then f is
    N(0, s² (I + ΓΓᵀ / α)), and one eigendecomposition of ΓᵀΓ gives that likelihood for every α.
    If the problems include penalties, `penalties` holds those alone: they are not evidence.

    The likelihood is blind to what happens far from the particles. So an α is ruled out if it
    leaves the field, averaged over the domain by `gram`, more uncertain than the data are large.
    """
    size = max(largest_eigenvalue(problem.matrix) for problem in problems)
    alphas = size * np.geomspace(10 / MAX_CONDITION, 1e2, 113)
    log_determinant, doubt = np.zeros((2, len(alphas)))
    misfit = np.zeros((len(alphas), 1))
    for sign, problem in [(1, p) for p in problems] + [(-1, p) for p in penalties]:
        values, vectors = np.linalg.eigh(problem.matrix)
        inverse = 1 / (values.clip(0) + alphas[:, None])
        log_determinant -= sign * np.log(inverse * alphas[:, None]).sum(axis=1)
        misfit = misfit + sign * (problem.squares - inverse @ (vectors.T @ problem.rhs) ** 2)
        if sign > 0:
            doubt += inverse @ np.vecdot(vectors.T @ gram, vectors.T) / len(problems)
    count, squares = sum(p.count for p in problems), sum(p.squares for p in problems)
    misfit = np.maximum(misfit, 1e-14 * squares)  # an exact fit leaves only rounding
    varying = misfit[:, misfit[0] > 0]  # a component that is zero everywhere has no say
    cost = varying.shape[1] * log_determinant + count * np.log(varying).sum(axis=1)
    cost[:-1][(doubt * misfit.sum(axis=1) > misfit[-1].sum())[:-1]] = np.inf
    best = np.argmin(cost)
    return float(alphas[best]), misfit[best] / count
