"""Statistics without bins: regress the ensemble, then the products of its fluctuations.

The method is that of Ratz and Mendez (2024).
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import ArrayLike

from utils._parallel import parallel_map
from utils._validate import Array, as_count, as_positive, require_memory
from utils.fields import ScatteredField
from utils.rbf import diagnostics
from utils.rbf.basis import GaussianBasis
from utils.rbf.blocks import BlockSystem, Conditions
from utils.rbf.field import RBFField
from utils.rbf.normal import Cholesky, largest_eigenvalue, normal_equations, with_ridge
from utils.turbulence import smoothing
from utils.turbulence.binning import as_ensemble
from utils.turbulence.gridded import GriddedStatistics
from utils.turbulence.stresses import realisable
from utils.turbulence.sums import Ensemble


@dataclass(frozen=True, eq=False, repr=False)
class StressField:
    """Reynolds stresses as a function of position. `products` holds u'_i u'_j for i ≤ j."""

    products: RBFField

    def __repr__(self) -> str:
        n_c = len(self._index)
        return f"StressField({n_c} × {n_c} components, {len(self.products.basis)} bases)"

    def __call__(self, points: ArrayLike) -> Array:
        """R_ij at points (n, d), with shape (n, n_c, n_c)."""
        return self.products(points)[:, self._index]

    def gradient(self, points: ArrayLike) -> Array:
        """∂R_ij/∂x_k, (n, n_c, n_c, d), per the velocity's unit of length."""
        return self.products.gradient(points)[:, self._index]

    @property
    def _index(self) -> Array:
        """Which of the products each entry of the tensor is."""
        n_c = int(np.sqrt(2 * self.products.n_components))
        index = np.zeros((n_c, n_c), int)
        index[np.triu_indices(n_c)] = range(self.products.n_components)
        return np.maximum(index, index.T)


@dataclass(frozen=True, eq=False, repr=False)
class BinlessStatistics:
    """The mean flow and the Reynolds stresses as smooth fields.

    Attributes
    ----------
    mean : RBFField
        `mean(points)` is (n, n_c); it has `gradient`, `vorticity` and the rest.
    stress : StressField
        `stress(points)` is (n, n_c, n_c), as regressed: nothing is clipped.
    smoothing, stress_smoothing : float
        The length chosen for each regression, in the coordinates' unit; zero with a fixed ridge.
        A wave 2π times as long loses half its amplitude, at the mean density of particles.
    unrealisable : float
        The share of the particles at whose position some direction has a negative variance. Such
        stresses appear where the flow is quiet beside strong turbulence, or particles are few.
    """

    mean: RBFField
    stress: StressField
    smoothing: float
    stress_smoothing: float
    unrealisable: float

    def __repr__(self) -> str:
        return (
            f"BinlessStatistics({len(self.mean.basis)} bases, {self.mean.n_components} components, "
            f"stresses unrealisable at {self.unrealisable:.1%} of the particles)"
        )

    def on_grid(self, axes: Sequence[ArrayLike]) -> GriddedStatistics:
        """Sample both fields on a grid. Points outside the domain are masked, and NaN."""
        grid = self.mean.on_grid(axes)
        mean, stress = grid.values[0], self.stress(grid.points)
        stress = stress.reshape(grid.shape + stress.shape[1:])
        if grid.mask is not None:
            mean[grid.mask] = stress[grid.mask] = np.nan
        return GriddedStatistics(grid.axes, mean, stress, None, grid.units, grid.mask)


def binless_statistics(
    ptv: ScatteredField,
    basis: GaussianBasis,
    *,
    alpha: float | None = None,
    max_condition: float | None = None,
    n_groups: int = 1,
    constraints: Conditions = (),
    n_jobs: int = -1,
    progress: bool = True,
) -> BinlessStatistics:
    """Regress all vectors together for the mean, then their u'_i u'_j for the stresses.

    By default each regression has a ridge on its curvature, of the strength that best predicts
    stretches of time left out of it. Memory grows as n_b², and not with n n_b.

    Parameters
    ----------
    ptv : ScatteredField
        Every vector without NaN counts once. Without times, keep the rows in the order of
        recording, so that the vectors of one snapshot or track are left out together.
    basis : GaussianBasis
        For both the mean and the stresses. Give each basis function a hundred vectors or more.
        If it cannot hold a uniform flow to 0.3 %, the default ridge appends a few wide Gaussians,
        so take the basis of the weights from the result's `mean.basis`.
    alpha, max_condition : float, optional
        A fixed ridge on the weights instead, for both, as in `rbf.fit`.
    n_groups : int
        Split the record into this many runs of snapshots, regress each and average the weights.
        1 is the regression of the ensemble, and `ptv.n_snapshots` the mean of the snapshots'
        regressions, which needs dense seeding. The stresses always come from the whole ensemble.
    constraints : list
        Constraints and penalties on the mean, as in `rbf.fit`.
    n_jobs : int
        How many batches of vectors joblib sums at once; -1 uses every core.
    progress : bool
        Show a bar, in a notebook or a terminal, for work that lasts over a second.

    Examples
    --------
    >>> from utils import rbf
    >>> rng = np.random.default_rng(0)
    >>> points = rng.uniform(0, 1, (20_000, 2))
    >>> shear = ScatteredField(points, points[:, ::-1] * [6, 0] + rng.normal(0, 1, (20_000, 2)))
    >>> stats = binless_statistics(shear, rbf.regular_basis(rbf.Box([0, 0], [1, 1]), 25))
    >>> stats.mean([0.5, 0.5])[:, 0].round(1), stats.stress([0.5, 0.5])[:, 0, 0].round(1)
    (array([3.]), array([1.]))
    """
    ptv = _checked(ptv, basis, alpha, max_condition, n_groups)
    fixed = alpha is not None or max_condition is not None
    basis = basis if fixed else smoothing.able_to_be_flat(basis, ptv.points)
    physics, n = BlockSystem(constraints, basis, ptv.values, ptv.units, None), len(ptv.points)
    parts = [np.arange(n)] if fixed else smoothing.halves(ptv)
    ensemble = Ensemble(basis, ptv, parts, n_jobs, progress)

    # ΓᵀΓ depends on the positions alone, so it and its factorisations serve both regressions.
    matrices, velocities = ensemble.velocity_sums()
    choice: _FixedRidge | smoothing.CrossValidation = (
        _FixedRidge(alpha, max_condition)
        if fixed
        else smoothing.CrossValidation(basis, matrices, n)
    )
    factorise = lru_cache(1)(lambda penalty: Cholesky(penalty.added_to(_total(matrices), n)))

    penalty = choice.best(velocities)
    if n_groups > 1:
        mean = _mean_of_groups(ensemble, n_groups, physics, penalty)
    elif constraints:
        rhs = _total(velocities)
        mean = physics.solve(penalty.added_to(_total(matrices), n), rhs, n, np.zeros_like(rhs))
    else:
        mean = factorise(penalty).solve(_total(velocities))

    products = ensemble.product_sums(mean)
    stress_penalty = choice.best(products)
    weights = factorise(stress_penalty).solve(_total(products))

    stress = StressField(RBFField(basis, weights, units=ptv.units))
    sample = np.random.default_rng(0).choice(ptv.points, 2000)
    return BinlessStatistics(
        RBFField(basis, mean, units=ptv.units),
        stress,
        penalty.length,
        stress_penalty.length,
        float(np.mean(~realisable(stress(sample)))),
    )


@dataclass(frozen=True)
class _FixedRidge:
    """The penalty α |w|², whatever the data."""

    alpha: float | None
    max_condition: float | None
    length = 0.0

    def best(self, rhs: list[Array]) -> "_FixedRidge":
        return self

    def added_to(self, matrix: Array, count: int) -> Array:
        if self.max_condition is not None:
            return with_ridge(matrix, largest_eigenvalue(matrix) / self.max_condition)
        return with_ridge(matrix, self.alpha or 0.0)


_Ridge = _FixedRidge | smoothing.Smoothing


def _total(parts: list[Array]) -> Array:
    return reduce(np.add, parts)


def _mean_of_groups(ensemble: Ensemble, n: int, physics: BlockSystem, penalty: _Ridge) -> Array:
    ptv, basis = ensemble.ptv, ensemble.basis
    groups = replace(ptv, times=smoothing.stretches(ptv, n)).snapshot_rows
    work = ((basis, physics, penalty, ptv.points[rows], ptv.values[rows]) for rows in groups)
    bar = "Groups" if ensemble.progress else None
    return np.mean(list(parallel_map(_regress, work, n, n_jobs=ensemble.n_jobs, progress=bar)), 0)


def _regress(
    basis: GaussianBasis, physics: BlockSystem, penalty: _Ridge, points: Array, values: Array
) -> Array:
    equations = normal_equations(basis, points, values)
    matrix = penalty.added_to(equations.matrix, len(points))
    return physics.solve(matrix, equations.rhs, len(points), np.zeros_like(equations.rhs))


def _checked(
    ptv: ScatteredField,
    basis: GaussianBasis,
    alpha: float | None,
    max_condition: float | None,
    n_groups: int,
) -> ScatteredField:
    """The valid vectors, once the arguments are known to make sense."""
    if alpha is not None and max_condition is not None:
        raise ValueError("give only one of alpha and max_condition: each sets the ridge")
    if alpha is not None:
        as_positive("alpha", alpha, allow_zero=True)
    if max_condition is not None:
        as_positive("max_condition", max_condition)
    ptv = as_ensemble(ptv)
    n = len(ptv.points)
    # Single snapshots may be as sparse as they like, so the checks see them as one.
    diagnostics.usable(ScatteredField(ptv.points, ptv.values), basis)
    require_memory(64 * len(basis) ** 2, "these statistics", "use fewer bases")
    if as_count("n_groups", n_groups) > 1 and n_groups > (most := _most_groups(ptv)):
        raise ValueError(f"these vectors make at most {most} groups, not n_groups={n_groups}")
    if n < 10 * len(basis):
        warnings.warn(
            f"{n} vectors are too few for statistics on {len(basis)} bases: the mean can follow "
            "the fluctuations, and leave the stresses too low. Use fewer bases",
            stacklevel=3,
        )
    elif n_groups > 1 and n < n_groups * len(basis):
        warnings.warn(
            f"a group has about {n // n_groups} vectors for {len(basis)} bases, so the ridge "
            "decides its fit, and the mean may be poor: use fewer groups",
            stacklevel=3,
        )
    return ptv


def _most_groups(ptv: ScatteredField) -> int:
    return ptv.n_snapshots if ptv.n_snapshots > 1 else len(ptv.points)
