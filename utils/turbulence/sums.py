"""The sums of an ensemble regression, ΓᵀΓ and Γᵀf, without ever holding Γ.

There are two ways to the same numbers. `Direct` adds up chunks of Γ, at a cost of n_b² for each
particle. `Chebyshev` first gathers the particles onto a fixed set of nodes, and evaluates the
basis only there. Either works a strip of the domain at a time, with the Gaussians that reach it.
This file is about speed: the method itself is in `binless.py`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from utils._parallel import chunks, parallel_map
from utils._validate import Array
from utils.fields import ScatteredField
from utils.rbf.basis import GaussianBasis
from utils.rbf.strips import Strip, strips

_TASK = 20_000  # particles; fixed, so that the result does not depend on the number of workers
_CHUNK = 1000


@dataclass(frozen=True, eq=False)
class Direct:
    """A chunk's table is its design matrix, and its sums need no finishing."""

    basis: GaussianBasis

    def table(self, points: Array) -> Any:
        return self.basis(points)

    def pairs(self, table: Any) -> Array:
        return table.T @ table

    def project(self, table: Any, f: Array) -> Array:
        return (f.T @ table).T

    def evaluate(self, table: Any, coefficients: Array) -> Array:
        return table @ coefficients

    def coefficients(self, weights: Array) -> Array:
        return weights

    def matrix(self, pairs: Array) -> Array:
        return pairs

    def rhs(self, projections: Array) -> Array:
        return projections


@dataclass(frozen=True, eq=False)
class Chebyshev:
    """Sums by way of polynomials on the particles' box.

    On enough Chebyshev nodes x_g, a product of two Gaussians equals its interpolant to rounding
    error. Its sum over the particles is then Σ_g ω_g γ_m(x_g) γ_n(x_g), where ω_g is the sum of
    that node's Lagrange polynomial, whatever m and n are. So ΓᵀΓ = Gᵀ diag(ω) G.
    """

    basis: GaussianBasis
    lower: Array
    upper: Array
    shape: tuple[int, ...]  # the number of nodes along each axis

    @classmethod
    def around(cls, basis: GaussianBasis, points: Array) -> "Chebyshev":
        """Enough nodes for the narrowest Gaussian."""
        lower, upper = points.min(axis=0), points.max(axis=0)
        # The series of exp(-2c²x²) on a side L falls as exp(-k² / 2c²L²): to 1e-14 at k = 8cL.
        counts = np.ceil(8 * basis.shapes.max() * (upper - lower)) + 12
        return cls(basis, lower, upper, tuple(int(n) for n in counts))

    def table(self, points: Array) -> tuple[Array, Array]:
        """The Chebyshev polynomials at the points: those of the last axis, and all the others."""
        scaled = 2 * (points - self.lower) / (self.upper - self.lower) - 1
        *first, last = (chebvander(x, n - 1) for x, n in zip(scaled.T, self.shape, strict=True))
        return reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), first), last

    def pairs(self, table: tuple[Array, Array]) -> Array:
        return (table[0].T @ table[1]).reshape(-1, 1)

    def project(self, table: tuple[Array, Array], f: Array) -> Array:
        return np.column_stack([((column * table[0].T) @ table[1]).ravel() for column in f.T])

    def evaluate(self, table: tuple[Array, Array], coefficients: Array) -> Array:
        series = coefficients.T.reshape(-1, table[0].shape[1], table[1].shape[1])
        return np.column_stack([np.sum((c.T @ table[0].T) * table[1].T, axis=0) for c in series])

    def coefficients(self, weights: Array) -> Array:
        """The Chebyshev series of the field with these weights."""
        at_nodes = np.vstack([self.basis(nodes) @ weights for _, nodes in self._nodes()])
        return self._transform(at_nodes, transpose=False)

    def matrix(self, pairs: Array) -> Array:
        omega, total = self._transform(pairs, transpose=True), np.zeros((len(self.basis),) * 2)
        # Some ω are negative. Taken apart, each sign is a symmetric product, at half the cost.
        for sign in (1, -1):
            for rows, nodes in self._nodes(np.flatnonzero(sign * omega > 0)):
                weighted = np.sqrt(sign * omega[rows]) * self.basis(nodes)
                (np.add if sign > 0 else np.subtract)(total, weighted.T @ weighted, out=total)
        return total

    def rhs(self, projections: Array) -> Array:
        gathered = self._transform(projections, transpose=True)
        return np.sum([self.basis(nodes).T @ gathered[rows] for rows, nodes in self._nodes()], 0)

    def _nodes(self, rows: Array | None = None) -> list[tuple[Array, Array]]:
        """The numbers and positions of the nodes, or of some of them, in chunks."""
        unit = np.stack(np.meshgrid(*map(chebpts1, self.shape), indexing="ij"), axis=-1)
        nodes = self.lower + (self.upper - self.lower) * (unit.reshape(-1, len(self.shape)) + 1) / 2
        rows = np.arange(len(nodes)) if rows is None else rows
        return [(rows[part], nodes[rows[part]]) for part in chunks(len(rows), 1, _CHUNK)]

    def _transform(self, columns: Array, transpose: bool) -> Array:
        """From values at the nodes to a series; transposed, from polynomials' sums to nodes'."""
        array = columns.reshape(*self.shape, -1)
        for axis, n in enumerate(self.shape):
            to_series = 2 / n * chebvander(chebpts1(n), n - 1).T
            to_series[0] /= 2
            matrix = to_series.T if transpose else to_series
            array = np.moveaxis(np.tensordot(matrix, array, axes=(1, axis)), 0, axis)
        return array.reshape(columns.shape)


Method = Direct | Chebyshev


def cheapest(basis: GaussianBasis, points: Array) -> Method:
    """The way with fewer operations. Nodes lose if one Gaussian is narrow, and mostly in 3D."""
    nodes, n, n_b = Chebyshev.around(basis, points), len(points), len(basis)
    row = n_b * (n_b + 600)  # one row of Γ, used twice; an exponential is worth 300 operations
    fewer = math.prod(nodes.shape) * (30 * n + 3 * row) < n * row
    return nodes if fewer and (nodes.upper > nodes.lower).all() else Direct(basis)


@dataclass(frozen=True)
class Ensemble:
    """Vectors in parts, each a list of rows, whose sums are kept apart."""

    basis: GaussianBasis
    ptv: ScatteredField
    parts: list[Array]
    n_jobs: int
    progress: bool

    def velocity_sums(self) -> tuple[list[Array], list[Array]]:
        """Each part's ΓᵀΓ (n_b, n_b), and each part's Γᵀu (n_b, n_c)."""
        n_b = len(self.basis)
        matrices, rhs = self._zeros(n_b), self._zeros(self.ptv.n_components)
        for k, strip, method, (pairs, projections) in self._add_up("Mean flow", _velocity_sums):
            strip.add(matrices[k], method.matrix(pairs))
            rhs[k][strip.columns] += method.rhs(projections)
        return matrices, rhs

    def product_sums(self, mean: Array) -> list[Array]:
        """Each part's Γᵀ(u'_i u'_j) for i ≤ j, about the field whose weights are `mean`."""
        rhs = self._zeros(math.comb(self.ptv.n_components + 1, 2))
        for k, strip, method, (projections,) in self._add_up("Stresses", _product_sums, mean):
            rhs[k][strip.columns] += method.rhs(projections)
        return rhs

    def _zeros(self, width: int) -> list[Array]:
        return [np.zeros((len(self.basis), width)) for _ in self.parts]

    def _add_up(
        self, label: str, task: Callable[..., list[Array]], *fields: Array
    ) -> Iterator[tuple[int, Strip, Method, list[Array]]]:
        """Run a task on batches, and yield its totals for each strip of each part.

        A worker is sent only its own batch, and the coefficients of `fields` in its strip.
        """
        points, values, batches = self.ptv.points, self.ptv.values, []
        for strip in strips(self.basis, many_points=len(points) > len(self.basis)):
            if (inside := strip.holds(points)).any():
                method = cheapest(strip.part, points[inside])
                more = [method.coefficients(weights[strip.columns]) for weights in fields]
                for k, rows in enumerate(part[inside[part]] for part in self.parts):
                    key = k, strip, method
                    batches += [(key, rows[some], more) for some in chunks(len(rows), 1, _TASK)]
        work = ((key[2], points[rows], values[rows], *more) for key, rows, more in batches)
        bar = label if self.progress else None
        results = parallel_map(task, work, len(batches), n_jobs=self.n_jobs, progress=bar)
        done = zip(batches, results, strict=True)
        for (k, strip, method), group in groupby(done, lambda pair: pair[0][0]):
            yield k, strip, method, reduce(_accumulate, (terms for _, terms in group), [])


def _velocity_sums(method: Method, points: Array, values: Array) -> list[Array]:
    totals: list[Array] = []
    for rows in chunks(len(points), 1, _CHUNK):
        table = method.table(points[rows])
        totals = _accumulate(totals, [method.pairs(table), method.project(table, values[rows])])
    return totals


def _product_sums(method: Method, points: Array, values: Array, mean: Array) -> list[Array]:
    totals: list[Array] = []
    i, j = np.triu_indices(values.shape[1])
    for rows in chunks(len(points), 1, _CHUNK):
        table = method.table(points[rows])
        fluctuation = values[rows] - method.evaluate(table, mean)
        totals = _accumulate(totals, [method.project(table, fluctuation[:, i] * fluctuation[:, j])])
    return totals


def _accumulate(totals: list[Array], terms: list[Array]) -> list[Array]:
    """Add in place. The first terms are copied, since a cluster may return them read-only."""
    if not totals:
        return [term.copy() for term in terms]
    return [np.add(total, term, out=total) for total, term in zip(totals, terms, strict=True)]
