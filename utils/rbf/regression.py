"""RBF regression: from the particles of each snapshot to the weights of a smooth field."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from utils._parallel import parallel_map
from utils._validate import as_choice, as_positive, require_memory
from utils.fields import ScatteredField
from utils.rbf import diagnostics
from utils.rbf.basis import GaussianBasis
from utils.rbf.blocks import BlockSystem, Conditions
from utils.rbf.constraints import Constraint
from utils.rbf.field import MultiBasisField, RBFField
from utils.rbf.prior import Ridge
from utils.rbf.series import Regression


@overload
def fit(ptv: ScatteredField, basis: GaussianBasis, **options: Any) -> RBFField: ...
@overload
def fit(ptv: ScatteredField, basis: Sequence[GaussianBasis], **options: Any) -> MultiBasisField: ...
def fit(  # type: ignore[misc]
    ptv: ScatteredField,
    basis: GaussianBasis | Sequence[GaussianBasis],
    *,
    alpha: float | None = None,
    max_condition: float | None = None,
    prior: str = "auto",
    constraints: Conditions = (),
    n_jobs: int = -1,
    progress: bool = True,
) -> RBFField | MultiBasisField:
    """Fit every snapshot with a sum of Gaussians, by regularised least squares.

    By default the regularisation comes from the data: each snapshot is drawn towards the mean of
    all of them, by as much as makes its particles most likely.

    Parameters
    ----------
    ptv : ScatteredField
        Vectors that hold NaN are left out.
    basis : GaussianBasis, or a list with one for each snapshot
        With a list, each snapshot is fitted alone and the result is a `MultiBasisField`.
    alpha : float, optional
        Minimise |f - Γw|² + α |w|² instead, with this α.
    max_condition : float, optional
        The same, with α the largest eigenvalue of each snapshot's ΓᵀΓ over `max_condition`.
    prior : "auto", "ridge" or "learned"
        For the default regularisation. "ridge" pulls all weights alike. "learned" also learns how
        they vary together over the snapshots, which is far better when particles are few, and
        several times slower. "auto" learns where that is likely to repay the time.
    constraints : list
        Of `Dirichlet`, `Neumann`, `DivergenceFree`, `Sensor`, `DivergencePenalty` and
        `SmoothnessPenalty`.
    n_jobs : int
        How many snapshots joblib fits at once; -1 uses every core.
    progress : bool
        Show a bar, in a notebook or a terminal, for work that lasts over a second.

    Examples
    --------
    >>> from utils import rbf
    >>> points = np.random.default_rng(0).uniform(-1, 1, (500, 2))
    >>> rotation = ScatteredField(points, points[:, ::-1] * [-1, 1])
    >>> basis = rbf.halton_basis(rbf.Box([-1, -1], [1, 1]), 60, overlap=0.95)
    >>> fit(rotation, basis).vorticity([[0.1, 0.2]]).round(1)
    array([[2.]])
    """
    as_choice("prior", prior, ("auto", "ridge", "learned"))
    if (alpha is not None) + (max_condition is not None) + (prior != "auto") > 1:
        raise ValueError("give only one of alpha, max_condition and prior: each sets the ridge")
    if isinstance(basis, Sequence):
        if prior == "learned":
            raise ValueError('prior="learned" needs one basis for all snapshots')
        options = {"alpha": alpha, "max_condition": max_condition}
        return _fit_each(ptv, basis, options, constraints, n_jobs, progress)
    ptv = diagnostics.usable(ptv, basis, plain_ridge=alpha is not None or max_condition is not None)
    zero = np.zeros((len(basis), ptv.n_components))
    require_memory(
        64 * len(basis) ** 2 + 2 * ptv.n_snapshots * zero.nbytes, "this fit", "use fewer bases"
    )
    physics = BlockSystem(constraints, basis, ptv.values, ptv.units, ptv.n_snapshots)
    regression = Regression(ptv, basis, physics, n_jobs, "Fitting" if progress else None)
    if alpha is not None:
        weights = regression.solve(Ridge(zero, as_positive("alpha", alpha, allow_zero=True)))
    elif max_condition is not None:
        condition = as_positive("max_condition", max_condition)
        weights = regression.solve(Ridge(zero, max_condition=condition))
    else:
        weights = regression.solve_from_data(prior)
    fitted = RBFField(basis, weights, ptv.snapshot_times, units=ptv.units)
    diagnostics.warn_if_poor(fitted, ptv, len(physics.rows))
    diagnostics.warn_if_wild(fitted, ptv)
    return fitted


def _fit_each(
    ptv: ScatteredField,
    bases: Sequence[GaussianBasis],
    options: dict[str, Any],
    constraints: Conditions,
    n_jobs: int,
    progress: bool,
) -> MultiBasisField:
    diagnostics.check_bases(ptv, bases)
    n_t = ptv.n_snapshots

    def fit_one(snapshot: ScatteredField, basis: GaussianBasis, k: int) -> RBFField:
        now = [c.at(k, n_t) if isinstance(c, Constraint) else c for c in constraints]
        return fit(snapshot, basis, constraints=now, **options)[0]

    work = ((ptv.select(k), basis, k) for k, basis in enumerate(bases))
    parts = parallel_map(
        fit_one, work, n_t, n_jobs=n_jobs, progress="Fitting" if progress else None
    )
    return MultiBasisField(tuple(parts), np.eye(n_t), ptv.snapshot_times, ptv.units)
