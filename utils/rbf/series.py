"""Run a regression over all the snapshots of a record, with a prior given or learned."""

from dataclasses import dataclass

import numpy as np

from utils._parallel import chunks, parallel_map
from utils._validate import Array
from utils.fields import ScatteredField
from utils.rbf import prior as priors
from utils.rbf.basis import GaussianBasis
from utils.rbf.blocks import BlockSystem
from utils.rbf.normal import normal_equations
from utils.rbf.prior import LearnedPrior, Ridge, Snapshot

# Each pass of learning refits the whole record, so it must improve predictions by this much.
_LEAST_GAIN = 0.02
_MOST_PASSES = 4


@dataclass(frozen=True)
class Regression:
    """The data, basis and physics of one call to `rbf.fit`."""

    ptv: ScatteredField
    basis: GaussianBasis
    physics: BlockSystem
    n_jobs: int
    progress: str | None

    def solve(self, prior: Ridge | LearnedPrior) -> Array:
        """The weights (n_t, n_b, n_c) of every snapshot under one prior."""
        n_t = self.ptv.n_snapshots
        batches = chunks(n_t, 1, entries=min(20, n_t // 8))
        work = (
            (self.basis, prior, self.physics, self._snapshots(np.arange(n_t)[batch]), batch.start)
            for batch in batches
        )
        # Threads start at once but take turns at SciPy's Cholesky, so a long job gets processes.
        unknowns = len(self.basis) if isinstance(prior, Ridge) else prior.mean.size
        operations = len(self.ptv.points) * len(self.basis) ** 2 + n_t * unknowns**3
        prefer = "processes" if operations > 2e11 else "threads"
        results = parallel_map(
            _solve, work, len(batches), n_jobs=self.n_jobs, progress=self.progress, prefer=prefer
        )
        return np.concatenate(list(results))

    def solve_from_data(self, kind: str) -> Array:
        """The same, with the prior that the data suggest. `kind` is `fit`'s argument `prior`."""
        ptv, basis, n_t = self.ptv, self.basis, self.ptv.n_snapshots
        if kind == "learned" and n_t < 10:
            raise ValueError(f'prior="learned" needs 10 snapshots or more, not {n_t}')
        rng, n = np.random.default_rng(0), len(ptv.points)
        if n_t == 1:
            mean = priors.uniform_flow(basis, ptv.values.mean(axis=0))
        else:
            rows = rng.choice(n, min(n, 400 * len(basis)), replace=False)
            mean = priors.ensemble_mean(basis, ptv.points[rows], ptv.values[rows])
        order = rng.permutation(n_t)  # at random, since a regular stride could follow the flow
        sample = dict(zip(order[:12], self._snapshots(order[:12]), strict=True))
        ridge, noise = priors.ridge_from_data(basis, sample, mean, self.physics)
        weights = self.solve(ridge)
        # With two particles a basis the ridge is enough, and a pass costs (n_c n_b)³ a snapshot.
        worthwhile = n_t >= 50 and n / n_t < 2 * len(basis) and mean.size <= 1500
        if noise.any() and (kind == "learned" or (kind == "auto" and worthwhile)):
            return self._learn(priors.as_learned(ridge, noise), weights, order[: min(30, n_t // 4)])
        return weights

    def _learn(self, prior: LearnedPrior, weights: Array, judges: Array) -> Array:
        """Refit with the covariance of the last fits, for as long as predictions improve.

        Predictions are tried on the snapshots `judges`, with a covariance learned without them.
        """
        undecided, noise, error = self._assess(prior, judges)
        for _ in range(_MOST_PASSES):
            trial = priors.update(prior.mean, np.delete(weights, judges, axis=0), undecided, noise)
            outcome = self._assess(trial, judges)
            if not outcome[2].sum() < (1 - _LEAST_GAIN) * error.sum():
                break
            weights = self.solve(priors.update(prior.mean, weights, undecided, noise))
            undecided, noise, error = outcome
        return weights

    def _assess(self, prior: LearnedPrior, indices: Array) -> tuple[Array, Array, Array]:
        """`priors.assess`, averaged over some snapshots."""
        snapshots = self._snapshots(indices)
        work = ((self.basis, prior, *snapshot) for snapshot in snapshots)
        totals = [np.zeros(())] * 3
        for parts in parallel_map(priors.assess, work, len(snapshots), n_jobs=self.n_jobs):
            totals = [total + part for total, part in zip(totals, parts, strict=True)]
        count = sum(len(points) for points, _ in snapshots)
        return totals[0] / len(snapshots), totals[1] / count, totals[2] / count

    def _snapshots(self, indices: Array) -> list[Snapshot]:
        rows = [self.ptv.snapshot_rows[k] for k in indices]
        return [(self.ptv.points[r], self.ptv.values[r]) for r in rows]


def _solve(
    basis: GaussianBasis,
    prior: Ridge | LearnedPrior,
    physics: BlockSystem,
    snapshots: list[Snapshot],
    first: int,
) -> Array:
    weights = []
    for k, (points, values) in enumerate(snapshots, first):
        matrix, rhs = prior.system(normal_equations(basis, points, values, prior.mean))
        weights.append(physics.solve(matrix, rhs, len(points), prior.mean, k))
    return np.array(weights)
