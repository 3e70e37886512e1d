"""Gaussian radial basis functions, their derivatives and their Gram matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf

from utils._parallel import chunks
from utils._validate import Array, as_array, as_points, require_memory
from utils.rbf.domains import Box, Domain, as_domain
from utils.rbf.quadrature import Quadrature, gauss_legendre

# Products of smaller tails are subnormal numbers, which slow a regression several times over.
_LOWEST_EXPONENT = -120.0


@dataclass(frozen=True, eq=False, repr=False, init=False)
class GaussianBasis:
    """The functions γ_n(x) = exp(-c_n² |x - x_n|²) on a domain.

    Parameters
    ----------
    centres : array (n_b, d)
        The collocation points x_n.
    shapes : number or array (n_b,)
        The shape parameters c_n, in 1 / length. A larger one gives a narrower Gaussian.
    domain : Domain
        The region over which fields on this basis are averaged.

    Examples
    --------
    >>> basis = GaussianBasis([[0, 0], [1, 0]], 1.0, Box([0, -1], [1, 1]))
    >>> basis([[0, 0]]).round(3)
    array([[1.   , 0.368]])
    """

    centres: Array
    shapes: Array
    domain: Domain

    def __init__(self, centres: ArrayLike, shapes: ArrayLike, domain: Domain) -> None:
        centres = as_points(centres, as_domain(domain).dimension, "centres").copy()
        shapes = as_array("shapes", shapes)
        if len(centres) == 0:
            raise ValueError("a basis needs at least one centre")
        if shapes.shape not in ((), (len(centres),)) or (shapes <= 0).any():
            raise ValueError(
                f"shapes must be one positive number, or one for each of the {len(centres)} centres"
            )
        vars(self).update(centres=centres, shapes=np.full(len(centres), shapes), domain=domain)

    def __repr__(self) -> str:
        return (
            f"GaussianBasis({len(self)} bases in {self.dimension}D, "
            f"radii {self.radii.min():.3g} to {self.radii.max():.3g})"
        )

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def dimension(self) -> int:
        return self.domain.dimension

    @property
    def radii(self) -> Array:
        """The distance at which each Gaussian has fallen to one half."""
        return np.sqrt(np.log(2)) / self.shapes

    def __call__(self, points: ArrayLike) -> Array:
        """The design matrix Γ, (n, n_b): each basis function at each point."""
        exponent = self._exponent(points)
        return np.exp(exponent.clip(_LOWEST_EXPONENT, 0, out=exponent), out=exponent)

    def gradient(self, points: ArrayLike) -> Array:
        """∇γ = -2 c² (x - x_n) γ, with shape (n, n_b, d)."""
        offsets = as_points(points, self.dimension)[:, None] - self.centres
        return (-2 * self.shapes**2 * self(points))[..., None] * offsets

    def laplacian(self, points: ArrayLike) -> Array:
        """∇²γ = (4 c⁴ |x - x_n|² - 2 d c²) γ, with shape (n, n_b)."""
        return -(self.shapes**2) * (4 * self._exponent(points) + 2 * self.dimension) * self(points)

    def _exponent(self, points: ArrayLike) -> Array:
        """-c² |x - x_n|², expanded so that it is one matrix product."""
        # Measured from the domain's centre, the expansion loses no digits to a distant origin.
        x = as_points(points, self.dimension) - self.domain.centre
        return np.column_stack([np.vecdot(x, x), x, np.ones(len(x))]) @ self._quadratics

    @cached_property
    def _quadratics(self) -> Array:
        """What multiplies |x|², x and 1 in each Gaussian's exponent, (d + 2, n_b)."""
        centres = self.centres - self.domain.centre
        terms = np.vstack([np.ones(len(self)), -2 * centres.T, np.vecdot(centres, centres)])
        return -(self.shapes**2) * terms

    def gram(
        self, other: "GaussianBasis | None" = None, *, rule: Quadrature | None = None
    ) -> Array:
        """The Gram matrix I[m, n]: the average of γ_m γ_n over the domain.

        It is exact on a box. Other domains take a Gauss–Legendre rule that resolves the narrowest
        Gaussian, unless `rule` gives another. With `other`, γ_n comes from that basis.
        """
        other = self if other is None else other
        require_memory(64 * len(self) * len(other), "the Gram matrix", "use fewer bases")
        if rule is None and isinstance(self.domain, Box):
            return _box_gram(self, other)
        rule = rule or resolving_rule(self.domain, max(self.shapes.max(), other.shapes.max()))
        gram = np.zeros((len(self), len(other)))
        for rows in chunks(len(rule.points), len(self) + len(other)):
            root = np.sqrt(rule.weights[rows, None])
            left = root * self(rule.points[rows])
            gram += left.T @ (left if other is self else root * other(rule.points[rows]))
        return gram

    @cached_property
    def gram_root(self) -> Array:
        """A matrix R, (n_b, n_b), with R Rᵀ = I: weights times R are plain Euclidean vectors."""
        # In floating point I is only semi-definite, so Cholesky would fail.
        eigenvalues, vectors = np.linalg.eigh(self.gram())
        return vectors * np.sqrt(eigenvalues.clip(0))


def resolving_rule(domain: Domain, shape: float) -> Quadrature:
    """A rule for products of Gaussians, none narrower than `shape`: good to about 1e-6 on a box."""
    return gauss_legendre(domain, panel=2.5 / shape)


def _box_gram(a: GaussianBasis, b: GaussianBasis) -> Array:
    """Along each axis, a product of two Gaussians is a Gaussian, and its integral is an erf."""
    p, q = a.shapes[:, None] ** 2, b.shapes**2
    shape = np.sqrt(p + q)
    exponent, integral = np.zeros_like(shape), np.ones_like(shape)
    for k, length in enumerate(a.domain.upper - a.domain.lower):
        x, y = a.centres[:, k, None] - a.domain.lower[k], b.centres[:, k] - a.domain.lower[k]
        peak = (p * x + q * y) / (p + q)
        exponent -= p * q / (p + q) * (x - y) ** 2
        span = erf(shape * (length - peak)) + erf(shape * peak)
        integral *= np.sqrt(np.pi) / (2 * shape * length) * span
    return np.exp(np.maximum(exponent, _LOWEST_EXPONENT)) * integral
