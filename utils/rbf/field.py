"""Fields that are sums of Gaussians, and so can be evaluated and differentiated anywhere."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from utils import calculus
from utils._parallel import chunks
from utils._validate import Array, Snapshots, as_array, as_indices, as_points, require_memory
from utils.fields import GriddedField, as_times
from utils.rbf.basis import GaussianBasis, resolving_rule
from utils.rbf.domains import Domain
from utils.units import Units

# What to take of each basis function at some points: its value, gradient or Laplacian.
Operator = Callable[[GaussianBasis, Array], Array]


class AnalyticField(ABC):
    """A stack of smooth fields: snapshots, modes, or one field alone.

    Below, `...` is the stack's `shape`: (n_t,) for snapshots, (n_modes,) for modes and () for one
    field. Indexing picks from the stack, as it does in NumPy. Derivatives use the velocity's unit
    of length, so that millimetres with m/s give 1/s.
    """

    times: Array | None
    units: Units

    @property
    @abstractmethod
    def domain(self) -> Domain: ...

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @property
    @abstractmethod
    def coefficients(self) -> Array:
        """The numbers, (..., any), that the field is linear in."""

    @abstractmethod
    def as_field(self, coefficients: Array, times: Array | None) -> Self:
        """A field of this kind with other coefficients."""

    @abstractmethod
    def _apply(self, operator: Operator, points: Array) -> Array: ...

    def __call__(self, points: ArrayLike) -> Array:
        """The values at points (n, d), with shape (..., n, n_c)."""
        return self._apply(GaussianBasis.__call__, as_points(points, self.domain.dimension))

    def gradient(self, points: ArrayLike) -> Array:
        """∂u_i/∂x_j, with shape (..., n, n_c, d)."""
        points = as_points(points, self.domain.dimension)
        return self._apply(GaussianBasis.gradient, points) / self.units.length_factor

    def laplacian(self, points: ArrayLike) -> Array:
        """∇²u_i, with shape (..., n, n_c)."""
        points = as_points(points, self.domain.dimension)
        return self._apply(GaussianBasis.laplacian, points) / self.units.length_factor**2

    def divergence(self, points: ArrayLike) -> Array:
        """With shape (..., n)."""
        return calculus.divergence(self.gradient(points))

    def vorticity(self, points: ArrayLike) -> Array:
        """With shape (..., n) in 2D and (..., n, 3) in 3D."""
        return calculus.vorticity(self.gradient(points))

    def on_grid(self, axes: Sequence[ArrayLike]) -> GriddedField:
        """Sample real fields on a grid, with the points outside the domain masked."""
        shape = tuple(np.size(axis) for axis in axes)
        points = GriddedField(axes, np.zeros((1, *shape, 1))).points
        values = self(points)
        values = values.reshape(-1, *shape, values.shape[-1])
        outside = ~self.domain.contains(points).reshape(shape)
        mask = outside if outside.any() else None
        return GriddedField(axes, values, self.times, units=self.units, mask=mask)

    @property
    def n_snapshots(self) -> int:
        return self.shape[0] if self.shape else 1

    def __getitem__(self, index: Any) -> Self:
        picked = np.arange(np.prod(self.shape, dtype=int)).reshape(self.shape)[index]
        flat = self.coefficients.reshape(-1, *self.coefficients.shape[len(self.shape) :])
        in_order = picked.ndim == 1 and (np.diff(picked) > 0).all()
        times = self.times[picked] if self.times is not None and in_order else None
        return self.as_field(flat[picked], times)

    def __iter__(self) -> Iterator[Self]:
        if not self.shape:
            raise TypeError("this is one field, not a stack of them")
        return (self[k] for k in range(self.shape[0]))

    def select(self, snapshots: Snapshots) -> Self:
        """Keep the snapshots with these indices."""
        return self[as_indices(snapshots, self.n_snapshots)]

    @property
    def real(self) -> Self:
        return self.as_field(self.coefficients.real, self.times)

    @property
    def imag(self) -> Self:
        return self.as_field(self.coefficients.imag, self.times)

    def as_modes(self, coefficients: Array) -> Self:
        return self.as_field(coefficients, None)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class RBFField(AnalyticField):
    """u(x) = Σ_n w_n γ_n(x), with `weights` (..., n_b, n_c) on one `basis`.

    Examples
    --------
    >>> from utils.rbf import Box
    >>> basis = GaussianBasis([[0, 0]], 1.0, Box([-1, -1], [1, 1]))
    >>> field = RBFField(basis, [[[1.0, 0.0]], [[2.0, 0.0]]], times=[0.0, 0.1])
    >>> field([[0, 0]]).shape, field[1]([[0, 0]])
    ((2, 1, 2), array([[2., 0.]]))
    """

    basis: GaussianBasis
    weights: Array
    times: Array | None
    units: Units

    def __init__(
        self,
        basis: GaussianBasis,
        weights: ArrayLike,
        times: ArrayLike | None = None,
        *,
        units: Units | None = None,
    ) -> None:
        weights = np.asarray(weights) if np.iscomplexobj(weights) else as_array("weights", weights)
        if weights.ndim < 2 or weights.shape[-2] != len(basis):
            raise ValueError(
                f"weights must have shape (n_t, {len(basis)}, n_c) to match the basis, "
                f"not {weights.shape}"
            )
        if times is not None and weights.ndim != 3:
            raise ValueError("times need weights of shape (n_t, n_b, n_c), one set a snapshot")
        times = as_times(times, len(weights))
        vars(self).update(basis=basis, weights=weights, times=times, units=units or Units())

    def __repr__(self) -> str:
        stack = " × ".join(map(str, self.shape)) or "1"
        kind = "field" if stack == "1" else "fields" if self.times is None else "snapshots"
        return f"RBFField({stack} {kind}, {len(self.basis)} bases, {self.n_components} components)"

    @property
    def domain(self) -> Domain:
        return self.basis.domain

    @property
    def shape(self) -> tuple[int, ...]:
        return self.weights.shape[:-2]

    @property
    def n_components(self) -> int:
        return self.weights.shape[-1]

    def _apply(self, operator: Operator, points: Array) -> Array:
        extra = operator(self.basis, points[:0]).shape[2:]  # (d,) for a gradient
        shape = (*self.shape, len(points), self.n_components, *extra)
        require_memory(
            self.weights.itemsize * np.prod(shape, dtype=float),
            f"an array of shape {shape}",
            "evaluate fewer points, or a few snapshots at a time with field[start:stop]",
        )
        result = np.empty(shape, self.weights.dtype)
        target = np.moveaxis(result, len(self.shape), 0)
        columns = np.moveaxis(self.weights, -2, 0).reshape(len(self.basis), -1)
        for rows in chunks(len(points), max(columns.shape) * self.domain.dimension):
            matrix = np.moveaxis(operator(self.basis, points[rows]), 1, -1)
            product = np.moveaxis(np.tensordot(matrix, columns, axes=1), -1, 1)
            target[rows] = product.reshape(target[rows].shape)
        return result

    # What a decomposition needs of a field: see `utils.modal.Decomposable`.

    @property
    def coefficients(self) -> Array:
        return self.weights

    def euclidean(self, coefficients: Array) -> Array:
        vectors = np.tensordot(coefficients, self.basis.gram_root, axes=(1, 0))
        return vectors.reshape(len(coefficients), -1)

    def as_field(self, coefficients: Array, times: Array | None) -> "RBFField":
        return RBFField(self.basis, coefficients, times, units=self.units)


@dataclass(frozen=True, eq=False, repr=False)
class MultiBasisField(AnalyticField):
    """Snapshots that each have their own basis, and combinations of them such as modes.

    `parts` are single fields on one domain, and `mixing` (..., n_parts) says how much of each
    there is in each field of the stack. `rbf.fit` makes one from a list of bases.
    """

    parts: tuple[RBFField, ...]
    mixing: Array
    times: Array | None = None
    units: Units = Units()

    def __repr__(self) -> str:
        stack = " × ".join(map(str, self.shape)) or "1"
        return f"MultiBasisField({stack} fields from {len(self.parts)} bases)"

    @property
    def domain(self) -> Domain:
        return self.parts[0].domain

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mixing.shape[:-1]

    @property
    def n_components(self) -> int:
        return self.parts[0].n_components

    def _apply(self, operator: Operator, points: Array) -> Array:
        used = np.flatnonzero(self.mixing.reshape(-1, len(self.parts)).any(axis=0)).tolist() or [0]
        values = np.stack([self.parts[k]._apply(operator, points) for k in used])
        return np.tensordot(self.mixing[..., used], values, axes=1)

    @property
    def coefficients(self) -> Array:
        return self.mixing

    @cached_property
    def _root(self) -> Array:
        """R with R Rᵀ = K, where K[i, j] = Σ w_iᵀ I(t_i, t_j) w_j over the components.

        One Gram matrix for each pair of snapshots would cost n_t² n_b². Sampling every snapshot on
        one quadrature rule gives the same K at a cost that grows as n_t.
        """
        rule = resolving_rule(self.domain, max(part.basis.shapes.max() for part in self.parts))
        correlation = np.zeros((len(self.parts), len(self.parts)))
        for rows in chunks(len(rule.points), len(self.parts), entries=2**23):
            root = np.sqrt(rule.weights[rows, None])
            samples = np.stack([(root * part(rule.points[rows])).ravel() for part in self.parts])
            correlation += samples @ samples.T
        eigenvalues, vectors = np.linalg.eigh(correlation)
        return vectors * np.sqrt(eigenvalues.clip(0))

    def euclidean(self, coefficients: Array) -> Array:
        return coefficients @ self._root

    def as_field(self, coefficients: Array, times: Array | None) -> "MultiBasisField":
        return replace(self, mixing=coefficients, times=times)
