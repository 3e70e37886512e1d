"""The proper orthogonal decomposition, of gridded and of meshless fields alike."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from utils._validate import Array, as_count, require_memory
from utils.modal.eigen import leading_vectors
from utils.modal.inner import Decomposable, SnapshotMatrix, coefficients_of, divide, snapshot_matrix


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
        keep = chosen_modes(modes, len(self.amplitudes))
        spatial, mean = coefficients_of(self.spatial), coefficients_of(self.mean)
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


def count_modes(snapshots: SnapshotMatrix, n_modes: int | None, *, filtered: bool = False) -> int:
    """How many modes to compute, refusing more than the data can have.

    Modes that are `filtered` in time may share a shape in space, so only time limits their number.
    """
    n_t, size = snapshots.vectors.shape
    most = n_t if filtered else min(n_t, size)
    if n_modes is not None and as_count("n_modes", n_modes) > most:
        raise ValueError(
            f"n_modes = {n_modes}, but {n_t} snapshots of {size} values each have at most "
            f"{most} modes: ask for fewer, or give more data"
        )
    return n_modes or most


def chosen_modes(modes: Any, count: int) -> Array:
    """Indices from the number of leading modes, a list of indices, or None for all `count`."""
    available = np.arange(count)
    keep = available if modes is None else np.arange(modes) if np.ndim(modes) == 0 else modes
    if not np.isin(keep, available).all() or (np.isscalar(modes) and np.less(modes, 0)):
        raise ValueError(f"there are {count} modes, numbered from 0; got {modes}")
    return np.asarray(keep, dtype=int)


def project(
    snapshots: SnapshotMatrix, temporal: Array, n_modes: int | None, **labels: Array
) -> dict[str, Any]:
    """Complete a decomposition from orthonormal temporal modes: σ_r φ_r = ⟨u, ψ_r⟩ over time.

    Returns the fields of `Modes`, sorted by amplitude and without the modes that are empty.
    `labels`, with one entry a mode, are sorted with them.
    """
    field, count = snapshots.field, temporal.shape[1]
    require_memory(3 * count * snapshots.mean.nbytes, f"{count} modes", "ask for fewer n_modes")
    temporal = temporal * np.sign(temporal[np.abs(temporal).argmax(axis=0), range(count)])
    spatial = snapshots.combine(snapshots.time_weights * temporal.T)
    amplitudes = np.linalg.norm(field.euclidean(spatial), axis=1)
    order = np.argsort(-amplitudes, kind="stable")[:n_modes]
    order = order[amplitudes[order] ** 2 > snapshots.floor]
    if len(order) == 0:
        raise ValueError("none of these modes holds any energy: check the input and the bands kept")
    if n_modes is not None and len(order) < n_modes:
        warnings.warn(
            f"only {len(order)} of the {n_modes} modes asked for hold any energy, so only those "
            "are returned: ask for fewer",
            stacklevel=3,
        )
    return {
        "amplitudes": amplitudes[order],
        "temporal": temporal[:, order],
        "spatial": field.as_modes(divide(spatial[order], amplitudes[order])),
        "mean": field.as_modes(snapshots.mean),
        "total_energy": snapshots.energy,
        "times": field.times,
        "_field": field,
        **{name: label[order] for name, label in labels.items()},
    }
