"""The proper orthogonal decomposition, of gridded and of meshless fields alike."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import eigh

from utils._validate import Array, as_count, require_memory
from utils.modal.inner import Decomposable, SnapshotMatrix, snapshot_matrix

# Eigenvalues are good to about this fraction of the largest; a mode below it is rounding error.
_NOISE = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    """u(x, t) ≈ mean(x) + Σ_r σ_r φ_r(x) ψ_r(t).

    Attributes
    ----------
    amplitudes : array (n_modes,)
        σ, in the unit of the velocity, largest first.
    temporal : array (n_t, n_modes)
        ψ, orthonormal in the time average. The largest entry of each is positive.
    spatial : array (n_modes, n_x, n_y[, n_z], n_c), or an analytic field with n_modes entries
        φ, each with a mean square of one over the domain.
    mean : array (n_x, n_y[, n_z], n_c), or an analytic field
        What was subtracted first: the time average, or zero.
    total_energy : float
        The mean square of what was decomposed: the sum of σ² over all modes, kept or not.
    times : array (n_t,) or None
    """

    amplitudes: Array
    temporal: Array
    spatial: Any
    mean: Any
    total_energy: float
    times: Array | None
    _field: Decomposable = field(kw_only=True)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({len(self.amplitudes)} modes of {len(self.temporal)} "
            f"snapshots, {self.energy_fractions.sum():.1%} of the energy)"
        )

    @property
    def energy_fractions(self) -> Array:
        """Each mode's share of `total_energy`."""
        return self.amplitudes**2 / self.total_energy

    def reconstruct(self, modes: Any = None) -> Any:
        """The mean plus some modes, as a field of the kind that was decomposed.

        `modes` is how many of the leading modes to use, or a list of their indices; None is all.
        """
        available = np.arange(len(self.amplitudes))
        keep = available if modes is None else np.arange(modes) if np.ndim(modes) == 0 else modes
        if not np.isin(keep, available).all() or (np.isscalar(modes) and np.less(modes, 0)):
            raise ValueError(f"there are {len(available)} modes, numbered from 0; got {modes}")
        keep = np.asarray(keep, dtype=int)
        spatial, mean = (getattr(part, "coefficients", part) for part in (self.spatial, self.mean))
        values = np.tensordot(self.temporal[:, keep] * self.amplitudes[keep], spatial[keep], axes=1)
        return self._field.as_field(values + mean, self.times)


def pod(field: Decomposable, n_modes: int | None = None, *, subtract_mean: bool = True) -> Modes:
    """The modes that hold the most energy, in the mean square over space and time.

    Parameters
    ----------
    field : GriddedField or RBFField
    n_modes : int, optional
        By default, all the modes that rise above rounding error.
    subtract_mean : bool
        With False, the first mode is usually close to the mean flow.

    Examples
    --------
    A travelling wave is a pair of modes of equal amplitude:

    >>> from utils import GriddedField
    >>> x, t = np.linspace(0, 2 * np.pi, 33), np.arange(20) * np.pi / 10
    >>> wave = np.cos(x - t[:, None])[:, :, None, None] * np.ones((2, 1))
    >>> pod(GriddedField((x, [0, 1]), wave, t)).amplitudes.round(6)
    array([0.5, 0.5])
    """
    snapshots = snapshot_matrix(field, subtract_mean)
    root = np.sqrt(snapshots.time_weights)[:, None]
    temporal = leading_vectors(snapshots.vectors, root, count_modes(snapshots, n_modes)) / root
    return Modes(**project(snapshots, temporal, n_modes))


def leading_vectors(rows: Array, scale: Array | float, count: int) -> Array:
    """The first `count` eigenvectors of K = D Dᵀ, as columns, where D = scale × rows.

    K and Dᵀ D share their eigenvalues, so the smaller of the two is decomposed.
    """
    n, m = rows.shape
    require_memory(
        8 * (3 * min(n, m) ** 2 + (n * m if np.ptp(scale) > 1e-9 * np.max(scale) else 0)),
        f"the correlation matrix of {n} snapshots of {m} values",
        "use fewer snapshots or a smaller region",
    )
    # An even scale changes no eigenvector, and leaving it out spares a copy of the data.
    matrix = rows * scale if np.ptp(scale) > 1e-9 * np.max(scale) else rows
    if n <= m:
        return leading_eigenvectors(matrix @ matrix.T, count)
    return np.linalg.qr(matrix @ leading_eigenvectors(matrix.T @ matrix, count)).Q


def leading_eigenvectors(matrix: Array, count: int) -> Array:
    """The eigenvectors of a symmetric matrix with the largest eigenvalues. Overwrites `matrix`."""
    n = len(matrix)
    subset = [n - count, n - 1] if count < n // 4 else None
    _, vectors = eigh(matrix.T, subset_by_index=subset, overwrite_a=True, check_finite=False)
    return vectors[:, ::-1][:, :count]


def count_modes(snapshots: SnapshotMatrix, n_modes: int | None) -> int:
    """How many modes to compute, refusing more than the data can have."""
    n_t, size = snapshots.vectors.shape
    if n_modes is not None and as_count("n_modes", n_modes) > min(n_t, size):
        raise ValueError(
            f"n_modes = {n_modes}, but {n_t} snapshots of {size} values each have at most "
            f"{min(n_t, size)} modes: ask for fewer, or give more data"
        )
    return n_modes or min(n_t, size)


def project(snapshots: SnapshotMatrix, temporal: Array, n_modes: int | None) -> dict[str, Any]:
    """Complete a decomposition from orthonormal temporal modes: σ_r φ_r = ⟨u, ψ_r⟩ over time.

    Returns the fields of `Modes`, sorted by amplitude and without the modes that are empty.
    """
    field, vectors, weights = snapshots.field, snapshots.vectors, snapshots.time_weights
    amplitudes = np.linalg.norm((weights * temporal.T) @ vectors, axis=1)
    energy = float(weights @ np.einsum("ij,ij->i", vectors, vectors))
    mean_energy = np.sum(field.euclidean(snapshots.mean[None]) ** 2)
    order = np.argsort(-amplitudes, kind="stable")[:n_modes]
    order = order[amplitudes[order] ** 2 > _NOISE * max(energy, _NOISE * mean_energy)]
    if len(order) == 0:
        raise ValueError("the field does not vary in time, so it has no modes: check the input")
    if n_modes is not None and len(order) < n_modes:
        warnings.warn(
            f"only {len(order)} of the {n_modes} modes asked for hold any energy, so only those "
            "are returned: ask for fewer",
            stacklevel=3,
        )
    amplitudes, temporal = amplitudes[order], temporal[:, order]
    temporal = temporal * np.sign(temporal[np.abs(temporal).argmax(axis=0), range(len(order))])
    spatial = snapshots.combine(weights * temporal.T / amplitudes[:, None])
    return {
        "amplitudes": amplitudes,
        "temporal": temporal,
        "spatial": field.as_modes(spatial),
        "mean": field.as_modes(snapshots.mean),
        "total_energy": energy,
        "times": field.times,
        "_field": field,
    }
