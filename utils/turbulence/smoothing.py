"""How much an ensemble regression is smoothed: chosen by cross-validation over time.

A plain ridge pulls the weights towards zero, which bends the field wherever particles are few. This
one acts on the curvature, and leaves a uniform or a linear field alone. The fit minimises

    mean over the particles of |f - Γw|²  +  ℓ⁴ × mean over the box of Σ_jk |∂²(Γw)/∂x_j∂x_k|²

The vectors of an ensemble are not independent. Neighbours in a snapshot share an eddy, and a
tracked particle repeats itself from frame to frame. A likelihood, or a random split, takes that for
signal and fits it. So the length ℓ is judged on stretches of time that the fit has not seen.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import eigh
from scipy.special import eval_hermite, roots_legendre

from utils._validate import Array
from utils.fields import ScatteredField
from utils.rbf.basis import GaussianBasis
from utils.rbf.collocation import regular_basis
from utils.rbf.domains import Box
from utils.rbf.normal import (
    MAX_CONDITION,
    Cholesky,
    largest_eigenvalue,
    normal_equations,
    with_ridge,
)
from utils.rbf.prior import Ridge

_RIPPLE = 3e-3


def stretches(ptv: ScatteredField, n: int) -> Array:
    """Number each vector by which of n runs of snapshots it is in; of rows, for one snapshot."""
    if ptv.times is None or np.ptp(ptv.times) == 0:
        return np.arange(len(ptv.points)) * min(n, len(ptv.points)) // len(ptv.points)
    times = np.unique(ptv.times)
    return np.searchsorted(times, ptv.times) * min(n, len(times)) // len(times)


def halves(ptv: ScatteredField) -> list[Array]:
    """The rows of two halves that take turns through the record, so that a drift is in both."""
    # Rows without times may be sorted by position. Short runs of them still cover the domain.
    timed = ptv.times is not None and np.ptp(ptv.times) > 0
    turn = stretches(ptv, 16 if timed else 256) % 2
    return [np.flatnonzero(turn == 0), np.flatnonzero(turn == 1)]


def able_to_be_flat(basis: GaussianBasis, points: Array) -> GaussianBasis:
    """The basis, followed by a sixteenth as many wide Gaussians if it ripples on a uniform flow.

    The ridge can only smooth a field as far as the basis allows. Gaussians on irregular centres
    seldom add up to a constant, and their ripple would outweigh the noise of a large ensemble.
    """
    n_wide = len(basis) // 16
    if n_wide < 2**basis.dimension:
        return basis
    sample = np.random.default_rng(0).choice(points, 4 * len(basis) + 2000)
    ones = normal_equations(basis, sample, np.ones((len(sample), 1)))
    matrix, rhs = Ridge(np.zeros_like(ones.rhs), max_condition=1e11).system(ones)
    misfit = 1 - np.vdot(Cholesky(matrix).solve(rhs), rhs) / ones.count
    if misfit < _RIPPLE**2:
        return basis
    wide = regular_basis(Box(basis.domain.lower, basis.domain.upper), n_wide)
    return GaussianBasis(
        np.vstack([basis.centres, wide.centres]), np.append(basis.shapes, wide.shapes), basis.domain
    )


def curvature(basis: GaussianBasis) -> Array:
    """The P for which wᵀPw is the mean square of all second derivatives, over the domain's box."""
    lower, sides = basis.domain.lower, basis.domain.upper - basis.domain.lower
    total = np.zeros((len(basis), len(basis)))
    for j, k in combinations_with_replacement(range(basis.dimension), 2):
        # A Gaussian is a product over the axes, and so is each of these integrals.
        term = np.full_like(total, 1 if j == k else 2)
        for axis, side in enumerate(sides):
            nodes, weights = roots_legendre(int(4 * basis.shapes.max() * side) + 12)
            offsets = side * (nodes[:, None] + 1) / 2 - (basis.centres - lower)[:, axis]
            s, order = (basis.shapes * offsets).clip(-8, 8), (j, k).count(axis)
            derivative = (-basis.shapes) ** order * eval_hermite(order, s) * np.exp(-(s**2))
            term *= (weights / 2 * derivative.T) @ derivative
        total += term
    return total


@dataclass(frozen=True, eq=False)
class Smoothing:
    """The penalty for a smoothing `length` ℓ, given the matrix of the `curvature`."""

    curvature: Array
    length: float

    def added_to(self, matrix: Array, count: int) -> Array:
        """ΓᵀΓ of `count` vectors plus n ℓ⁴ P, and a trace of ridge against rounding error."""
        total = count * self.length**4 * self.curvature
        total += matrix
        total.flat[:: len(total) + 1] += 10 * np.linalg.norm(total) / MAX_CONDITION
        return total


class CrossValidation:
    """Fit each half and predict the other, for many lengths at once, from the halves' ΓᵀΓ."""

    def __init__(self, basis: GaussianBasis, matrices: list[Array], count: int) -> None:
        self.matrices, self.curvature, self.count = matrices, curvature(basis), count
        largest = sum(map(largest_eigenvalue, matrices))
        self.scale = largest / np.linalg.norm(self.curvature)
        self.spectra = []
        for matrix in matrices:
            # With Vᵀ(A + P)V = I and VᵀAV = diag(μ), A + aP is diagonal too, for every a.
            a = with_ridge(matrix, 10 * largest / MAX_CONDITION)
            both = self.scale * self.curvature
            both += a
            self.spectra.append(eigh(a.T, both.T, overwrite_a=True, overwrite_b=True))
            del a, both

    def best(self, rhs: list[Array]) -> Smoothing:
        """The smoothing with the least error of prediction, given the halves' Γᵀf.

        The best n ℓ⁴ is the noise's variance over the curvature's, whatever the number n of
        vectors. So the one found with half of them serves for all.
        """
        strengths = np.geomspace(1e-9, 1e5, 57)
        error = np.zeros(len(strengths))
        for fit, test in ((0, 1), (1, 0)):
            mu, vectors = self.spectra[fit][0].clip(0, 1)[:, None], self.spectra[fit][1]
            for b_fit, b_test in zip(rhs[fit].T, rhs[test].T, strict=True):
                w = vectors @ ((b_fit @ vectors)[:, None] / (mu + strengths * (1 - mu)))
                # |f - Γw|² on the other half, less the |f|² that all strengths share.
                error += np.sum(w * (self.matrices[test] @ w), axis=0) - 2 * b_test @ w
        length = (strengths[error.argmin()] * self.scale / self.count) ** 0.25
        return Smoothing(self.curvature, float(length))
