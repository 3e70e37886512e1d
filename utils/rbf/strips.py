"""Skip the Gaussians that are too far from a particle to matter.

The domain is cut into strips across its longest side, and the particles of a strip add only to the
entries of ΓᵀΓ whose Gaussians both reach it. This is about speed alone: the sums are the same, to
the rounding error that they have anyway.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from utils._validate import Array
from utils.rbf.basis import GaussianBasis

_NEGLIGIBLE = 1e-13
_N_STRIPS = 6


@dataclass(frozen=True, eq=False)
class Strip:
    """The points with `low` ≤ x[axis] < `high`, and the `part` of the basis that reaches them.

    `columns` are the numbers of those Gaussians.
    """

    axis: int
    low: float
    high: float
    part: GaussianBasis
    columns: Array | slice

    def holds(self, points: Array) -> Array:
        return (points[:, self.axis] >= self.low) & (points[:, self.axis] < self.high)

    def add(self, matrix: Array, block: Array) -> None:
        """Add the ΓᵀΓ of `part` to that of the whole basis, in place."""
        if isinstance(self.columns, slice):
            matrix += block
        else:  # several times faster than indexing with np.ix_
            entries = self.columns[:, None] * len(matrix) + self.columns
            np.add.at(matrix.reshape(-1), entries.ravel(), block.ravel())


@lru_cache(maxsize=2)
def strips(basis: GaussianBasis, many_points: bool) -> list[Strip]:
    """Cut the domain up, or leave it whole where that would not halve the work."""
    domain, n_b = basis.domain, len(basis)
    axis = int(np.argmax(domain.upper - domain.lower))
    borders = np.linspace(domain.lower[axis], domain.upper[axis], _N_STRIPS + 1)[1:-1]
    ends = list(pairwise([-np.inf, *borders, np.inf]))
    centres, reach = basis.centres[:, axis], np.sqrt(-np.log(_NEGLIGIBLE)) / basis.shapes
    near = [np.flatnonzero((centres + reach >= a) & (centres - reach <= b)) for a, b in ends]
    sizes = np.array([len(columns) for columns in near])
    if not many_points or not sizes.all() or np.mean(sizes**2) > n_b**2 / 2:
        return [Strip(axis, -np.inf, np.inf, basis, slice(None))]
    parts = [GaussianBasis(basis.centres[c], basis.shapes[c], domain) for c in near]
    return [
        Strip(axis, low, high, part, c)
        for (low, high), part, c in zip(ends, parts, near, strict=True)
    ]
