"""The two inner products, in space and in time, that every decomposition is written against."""

import warnings
from dataclasses import dataclass
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from utils import calculus
from utils._validate import Array, require_memory
from utils.signals import spectra
from utils.units import Units

# Eigenvalues are good to about this fraction of the largest; a mode below it is rounding error.
_NOISE = 1e-13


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
    energy, floor : float
        The mean square of `vectors`, and the part of it that could be rounding error.
    """

    field: Decomposable
    vectors: Array
    time_weights: Array
    mean: Array
    energy: float
    floor: float

    def combine(self, shares: Array) -> Array:
        """The coefficients of Σ_k shares[..., k] (u_k - mean). Every spatial mode is such a sum."""
        if np.iscomplexobj(shares):  # two real products spare a complex copy of the data
            return self.combine(shares.real) + 1j * self.combine(shares.imag)
        combined = np.tensordot(shares, self.field.coefficients, axes=1)
        return combined - np.multiply.outer(shares.sum(axis=-1), self.mean)


def snapshot_matrix(
    field: Decomposable, subtract_mean: bool, *, even: bool = False
) -> SnapshotMatrix:
    """Check that `field` can be decomposed, and turn its snapshots into Euclidean vectors.

    With `even`, the snapshots must be evenly spaced in time.
    """
    weights, mean = weights_and_mean(field, subtract_mean, even=even)
    require_memory(
        field.coefficients.nbytes, "the snapshot matrix", "crop the field in space or time"
    )
    vectors = field.euclidean(field.coefficients)
    if subtract_mean:
        vectors -= weights @ vectors
    energy = float(weights @ np.vecdot(vectors, vectors))
    return SnapshotMatrix(field, vectors, weights, mean, energy, noise_floor(field, energy, mean))


def weights_and_mean(
    field: Decomposable, subtract_mean: bool, *, even: bool
) -> tuple[Array, Array]:
    """Check `field`, and return its time weights and the coefficients to subtract from it."""
    if not isinstance(field, Decomposable):
        raise TypeError(
            f"a decomposition needs a GriddedField or an RBFField, not {type(field).__name__}: "
            "turn scattered vectors into one with rbf.fit(ptv, basis)"
        )
    coefficients, n_t = field.coefficients, field.n_snapshots
    if np.iscomplexobj(coefficients) or len(coefficients) != n_t:
        raise ValueError("a decomposition needs a series of real snapshots, not a mode or a mean")
    if subtract_mean and n_t < 2:
        raise ValueError("one snapshot has no fluctuation about its mean: give more snapshots")
    if even:
        _even_rate(field)
    weights = calculus.time_weights(None if even else field.times, n_t)
    mean = np.tensordot(weights, coefficients, axes=1)
    try:
        field.euclidean(mean[None])
    except ValueError:  # vectors are missing: let the error count those of the whole record
        field.euclidean(coefficients)
    return weights, mean if subtract_mean else np.zeros_like(mean)


def noise_floor(field: Decomposable, energy: float, mean: Array) -> float:
    """The energy below which a mode is rounding error. Raises if the whole field is."""
    floor = _NOISE * max(energy, _NOISE * float(np.sum(field.euclidean(mean[None]) ** 2)))
    if energy <= floor:
        raise ValueError("the field does not vary in time, so it has no modes: check the input")
    return floor


def sampling_rate(field: Decomposable) -> float:
    """Snapshots a second; with a warning, snapshots a frame where the seconds are unknown."""
    if field.times is None or field.units.time == "frame":
        warnings.warn(
            "the field has no times in seconds, so frequencies and rates are per snapshot (per "
            "frame, if frames were skipped), not in Hz: give it times, or read it with fs=",
            stacklevel=3,
        )
    return _even_rate(field)


def _even_rate(field: Decomposable) -> float:
    if field.n_snapshots < 2:
        raise ValueError("one snapshot has no frequencies: give a time-resolved series")
    return 1.0 if field.times is None else spectra.sampling_rate(field.times)


def divide(coefficients: Array, norms: Array) -> Array:
    """Divide each of a stack of modes by its norm, in place; a mode of norm zero becomes zero."""
    factors = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
    coefficients *= factors.reshape(norms.shape + (1,) * (coefficients.ndim - norms.ndim))
    return coefficients


def coefficients_of(modes: Any) -> Array:
    """The inverse of `Decomposable.as_modes`."""
    return getattr(modes, "coefficients", modes)
