"""Checks before and after a regression, so that a bad fit is never a silent one."""

import warnings
from collections.abc import Sequence

import numpy as np

from utils._validate import Array
from utils.fields import ScatteredField
from utils.rbf.basis import GaussianBasis
from utils.rbf.field import RBFField
from utils.rbf.quadrature import halton_points


def usable(
    ptv: ScatteredField, basis: GaussianBasis, *, plain_ridge: bool = False
) -> ScatteredField:
    """Return the vectors without NaN, after checking that they can be fitted with this basis."""
    if not isinstance(ptv, ScatteredField):
        raise TypeError(
            f"a regression needs a ScatteredField, not {type(ptv).__name__}: build one with "
            "ScatteredField(points, values, times), or from a grid with data.sample_particles"
        )
    if not isinstance(basis, GaussianBasis):
        raise TypeError("basis must be a GaussianBasis, such as rbf.halton_basis(domain, 400)")
    if basis.dimension != ptv.dimension:
        raise ValueError(
            f"the basis is {basis.dimension}D and the points are {ptv.dimension}D: build the "
            "basis on rbf.Box(ptv.lower, ptv.upper)"
        )
    valid = ptv.valid()
    if valid.n_snapshots < ptv.n_snapshots:
        time = np.setdiff1d(np.asarray(ptv.snapshot_times), np.asarray(valid.snapshot_times))[0]
        raise ValueError(
            f"the snapshot at time {time:g} has no particles without NaN: drop such snapshots "
            "with ptv.valid()"
        )
    inside = basis.domain.contains(valid.points[:: max(1, len(valid.points) // 5000)]).mean()
    if inside < 0.5:
        message = (
            f"{1 - inside:.0%} of the particles lie outside the basis' domain: check that both use "
            "the same unit, and crop the particles to the domain"
        )
        if inside == 0:
            raise ValueError(message)
        warnings.warn(message, stacklevel=3)
    _check_seeding(valid, len(basis), plain_ridge)
    return valid


def check_bases(ptv: ScatteredField, bases: Sequence[GaussianBasis]) -> None:
    """Check that there is one basis for each snapshot, all on one domain."""
    if len(bases) != ptv.n_snapshots or not all(isinstance(b, GaussianBasis) for b in bases):
        raise ValueError(
            f"give one GaussianBasis, or a list of one for each of {ptv.n_snapshots} snapshots"
        )
    first = bases[0].domain
    for domain in (basis.domain for basis in bases if basis.domain is not first):
        if repr(domain) != repr(first):
            raise ValueError("the bases must share one domain, over which fields are compared")


def _check_seeding(ptv: ScatteredField, n_bases: int, plain_ridge: bool) -> None:
    counts, flat = ptv.counts, "line" if ptv.dimension == 2 else "line or plane"
    degenerate = np.array([not _spans_space(ptv.points[rows]) for rows in ptv.snapshot_rows])
    if degenerate.any():
        k = degenerate.argmax()
        cause = f"particles that coincide or lie on one {flat} (collinear)"
        cause = f"too few particles ({counts[k]})" if counts[k] <= ptv.dimension else cause
        message = f"snapshot {k} has {cause}, which cannot determine a {ptv.dimension}D field"
        if plain_ridge or degenerate.all():
            raise ValueError(f"{message}: add particles, or leave it out with ptv.select()")
        warnings.warn(
            f"{message}. It is mostly the ensemble's mean flow, like all {degenerate.sum()} such "
            "snapshots: leave them out with ptv.select()",
            stacklevel=4,
        )
    elif counts.min() < (n_bases if plain_ridge else n_bases / 20):
        k = counts.argmin()
        remedy = "leave out alpha and max_condition" if plain_ridge else "drop such snapshots"
        warnings.warn(
            f"snapshot {k} has too few particles ({counts[k]}) for {n_bases} bases, so the "
            f"regularisation decides its field: use fewer bases, or {remedy}",
            stacklevel=4,
        )


def _spans_space(points: Array) -> bool:
    if len(points) <= points.shape[1]:
        return False
    offsets = points - points[0]
    spread = np.linalg.eigvalsh(offsets.T @ offsets)
    return bool(spread[0] > 1e-13 * spread[-1])


def warn_if_wild(fitted: RBFField, ptv: ScatteredField) -> None:
    """Warn if the fields go far beyond the data somewhere in the domain."""
    points = halton_points(fitted.domain, 2 * len(fitted.basis) + 20, seed=0)
    reach = np.abs(fitted[:: max(1, fitted.n_snapshots // 50)](points)).max()
    largest = max(ptv.values.max(), -ptv.values.min())
    if reach > 5 * largest > 0:
        warnings.warn(
            f"between the particles the fit reaches {reach / largest:.0f} times their largest "
            "value: use a stronger ridge or fewer bases, and leave empty regions out of the domain",
            stacklevel=3,
        )


def warn_if_poor(fitted: RBFField, ptv: ScatteredField, n_constraints: int = 0) -> None:
    """Warn if the first snapshot is fitted badly, and the basis or the constraints are to blame."""
    basis, rows = fitted.basis, ptv.snapshot_rows[0][:5000]
    values, design = ptv.values[rows], basis(ptv.points[rows])
    misfit = np.linalg.norm(design @ fitted.weights[0] - values)
    variation = max(np.linalg.norm(values - values.mean(axis=0)), 0.05 * np.linalg.norm(values))
    if misfit <= 0.05 * variation:
        return
    sample = basis(halton_points(basis.domain, 2 * len(basis) + 20, seed=0))
    strengths = np.linalg.eigvalsh(sample.T @ sample)
    rank = np.sum(strengths > 1e-12 * strengths[-1])
    if np.median(sample.max(axis=1)) < 0.2:
        cause = "the Gaussians are too narrow to cover the domain: use more overlap or more bases"
    elif rank < len(basis) / 3:
        cause = (
            f"the Gaussians are so flat that only {rank} of the {len(basis)} are distinct to "
            "rounding error: use larger shapes or less overlap"
        )
    elif n_constraints > fitted.weights[0].size / 3:
        cause = (
            f"the constraints fix {n_constraints} of its {fitted.weights[0].size} weights: use "
            "fewer points, or a penalty in their place"
        )
    else:
        return
    warnings.warn(
        f"the fit misses {misfit / variation:.0%} of the data's variation, and {cause}",
        stacklevel=3,
    )
