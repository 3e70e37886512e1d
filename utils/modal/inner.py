"""The two inner products, in space and in time, that every decomposition is written against."""

from dataclasses import dataclass
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from utils import calculus
from utils._validate import Array, require_memory
from utils.units import Units


@runtime_checkable
class Decomposable(Protocol):
    """A field that is linear in its `coefficients`: values on a grid, or the weights of a basis."""

    @property
    def times(self) -> Array | None: ...

    @property
    def units(self) -> Units: ...

    @property
    def n_snapshots(self) -> int: ...

    @property
    def coefficients(self) -> Array:
        """(n_t, ...), with time first."""

    def euclidean(self, coefficients: Array) -> Array:
        """Map coefficients (n, ...) to new vectors (n, m) whose dot product averages over space."""

    def as_modes(self, coefficients: Array) -> Any:
        """Spatial modes with these coefficients: an array on a grid, else an analytic field."""

    def as_field(self, coefficients: Array, times: Array | None) -> Self:
        """A field of the same kind, with other snapshots."""


@dataclass(frozen=True, eq=False, repr=False)
class SnapshotMatrix:
    """A field made ready for linear algebra.

    Attributes
    ----------
    vectors : array (n_t, m)
        One row a snapshot, less `mean`. The dot product of two rows is their average over space.
    time_weights : array (n_t,)
    mean : array
        The coefficients that were subtracted: the time average, or zeros.
    """

    field: Decomposable
    vectors: Array
    time_weights: Array
    mean: Array

    def combine(self, shares: Array) -> Array:
        """The coefficients of Σ_k shares[..., k] (u_k - mean). Every spatial mode is such a sum."""
        if np.iscomplexobj(shares):  # two real products spare a complex copy of the data
            return self.combine(shares.real) + 1j * self.combine(shares.imag)
        combined = np.tensordot(shares, self.field.coefficients, axes=1)
        return combined - np.multiply.outer(shares.sum(axis=-1), self.mean)


def snapshot_matrix(field: Decomposable, subtract_mean: bool) -> SnapshotMatrix:
    """Check that `field` can be decomposed, and turn its snapshots into Euclidean vectors."""
    if not isinstance(field, Decomposable):
        raise TypeError(
            f"a decomposition needs a GriddedField or an RBFField, not {type(field).__name__}: "
            "turn scattered vectors into one with rbf.fit(ptv, basis)"
        )
    coefficients = field.coefficients
    if np.iscomplexobj(coefficients) or len(coefficients) != field.n_snapshots:
        raise ValueError("a decomposition needs a series of real snapshots, not a mode or a mean")
    if subtract_mean and field.n_snapshots < 2:
        raise ValueError("one snapshot has no fluctuation about its mean: give more snapshots")
    require_memory(coefficients.nbytes, "the snapshot matrix", "crop the field in space or time")
    weights = calculus.time_weights(field.times, field.n_snapshots)
    vectors = field.euclidean(coefficients)
    mean = np.zeros(coefficients.shape[1:])
    if subtract_mean:
        mean = np.tensordot(weights, coefficients, axes=1)
        vectors -= weights @ vectors
    return SnapshotMatrix(field, vectors, weights, mean)
