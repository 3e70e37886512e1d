"""What a regression expects of the weights before it sees a snapshot, learned from the ensemble.

Ridge regression pulls the weights towards zero, all equally. Where particles are few, the pull
decides the result, so it pays to pull towards the mean flow, and least along the patterns that the
other snapshots show to be common.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from utils._validate import Array
from utils.rbf.basis import GaussianBasis
from utils.rbf.blocks import BlockSystem
from utils.rbf.normal import (
    MAX_CONDITION,
    Cholesky,
    NormalEquations,
    largest_eigenvalue,
    most_likely_ridge,
    normal_equations,
    with_ridge,
)
from utils.rbf.quadrature import halton_points

Snapshot = tuple[Array, Array]  # points and values


@dataclass(frozen=True, eq=False)
class Ridge:
    """The penalty α |w - mean|², with α given or set by a largest condition number."""

    mean: Array
    alpha: float = 0.0
    max_condition: float | None = None

    def system(self, equations: NormalEquations) -> tuple[Array, Array]:
        """The matrix, shared by all components, and the right-hand sides."""
        alpha = self.alpha
        if self.max_condition is not None:
            alpha = largest_eigenvalue(equations.matrix) / self.max_condition
        return with_ridge(equations.matrix, alpha), equations.rhs


@dataclass(frozen=True, eq=False)
class LearnedPrior:
    """w ~ N(mean, Σ) for the stacked weights of all components, seen through noise.

    `precision` is Σ⁻¹, and `noise` (n_c,) the variance of what the bases do not explain.
    """

    mean: Array
    precision: Array
    noise: Array

    def system(self, equations: NormalEquations) -> tuple[Array, Array]:
        """The matrix, which couples the components, and the right-hand sides."""
        matrix, n_b = self.noise.mean() * self.precision, len(self.mean)
        trust = self.noise.mean() / self.noise
        for c, factor in enumerate(trust):
            matrix[c * n_b : (c + 1) * n_b, c * n_b : (c + 1) * n_b] += factor * equations.matrix
        return matrix, trust * equations.rhs


def uniform_flow(basis: GaussianBasis, velocity: Array) -> Array:
    """The weights of a field that is as near to `velocity` everywhere as the basis allows."""
    matrix, rhs = Ridge(velocity, max_condition=1e6).system(_everywhere(basis))
    return Cholesky(matrix).solve(rhs) * velocity


@lru_cache(maxsize=1)
def _everywhere(basis: GaussianBasis) -> NormalEquations:
    """The equations for a field of ones at points all over the domain."""
    points = halton_points(basis.domain, 4 * len(basis) + 20, seed=0)
    return normal_equations(basis, points, np.ones((len(points), 1)))


def _rough_gram(basis: GaussianBasis) -> Array:
    return _everywhere(basis).matrix / _everywhere(basis).count


def ridge_from_data(
    basis: GaussianBasis, snapshots: Mapping[int, Snapshot], mean: Array, physics: BlockSystem
) -> tuple[Ridge, Array]:
    """The most likely ridge about `mean` for these snapshots, and their noise variances."""
    problems, d = {}, basis.dimension
    for k, snapshot in snapshots.items():
        # A vector that is listed twice would pass for a measurement repeated without noise.
        rows = np.unique(np.hstack(snapshot), axis=0)
        problems[k] = normal_equations(basis, rows[:, :d], rows[:, d:], mean)
    if physics.empty:
        alpha, noise = most_likely_ridge(list(problems.values()), _rough_gram(basis))
    else:
        free, penalties = zip(
            *(physics.eliminate(p, mean, k) for k, p in problems.items()), strict=True
        )
        gram = physics.free_gram(_rough_gram(basis))
        alpha, noise = most_likely_ridge(free, gram, () if physics.penalty is None else penalties)
    return Ridge(mean, alpha), np.broadcast_to(noise, mean.shape[1:])


def ensemble_mean(basis: GaussianBasis, points: Array, values: Array) -> Array:
    """The weights of the mean flow: one regression of the vectors of all snapshots together."""
    uniform = uniform_flow(basis, values.mean(axis=0))
    equations = normal_equations(basis, points, values, uniform)
    alpha, _ = most_likely_ridge([equations], _rough_gram(basis))
    return uniform + Cholesky(with_ridge(equations.matrix, alpha)).solve(equations.rhs)


def as_learned(ridge: Ridge, noise: Array) -> LearnedPrior:
    """The same ridge, written as a covariance to start learning from."""
    noise = np.maximum(noise, noise.max() / MAX_CONDITION)
    blocks = [np.eye(len(ridge.mean)) * ridge.alpha / variance for variance in noise]
    return LearnedPrior(ridge.mean, block_diag(*blocks), noise)


def assess(
    basis: GaussianBasis, prior: LearnedPrior, points: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Fit one snapshot, and say how well that went.

    Returns the covariance of the weights that its particles leave undecided, and two sums of
    squares for each component: of the noise, and of the error at a particle left out of the fit.
    """
    n_b, n_c = prior.mean.shape
    matrix, rhs = prior.system(normal_equations(basis, points, values, prior.mean))
    inverse, design = Cholesky(matrix).inverse(), basis(points)
    residual = values - design @ (prior.mean + (inverse @ rhs.T.ravel()).reshape(n_c, n_b).T)
    covariance = prior.noise.mean() * inverse
    # The covariance (n, n_c, n_c) of the fitted vector at each particle.
    blocks = covariance.reshape(n_c, n_b, n_c, n_b).swapaxes(1, 2)
    doubt = np.moveaxis(np.vecdot(design @ blocks, design), -1, 0)
    left_out = np.linalg.solve(np.eye(n_c) - doubt / prior.noise, residual[..., None])[..., 0]
    noise = residual**2 + np.diagonal(doubt, axis1=1, axis2=2)
    return covariance, noise.sum(axis=0), np.sum(left_out**2, axis=0)


def update(mean: Array, weights: Array, undecided: Array, noise: Array) -> LearnedPrior:
    """One step of expectation–maximisation: Σ is what the fits show plus what they leave open."""
    fluctuations = (weights - mean).swapaxes(1, 2).reshape(len(weights), -1)
    covariance = fluctuations.T @ fluctuations / len(weights) + undecided
    ridged = with_ridge(covariance, np.trace(covariance) / MAX_CONDITION)
    return LearnedPrior(mean, Cholesky(ridged).inverse(), noise)
