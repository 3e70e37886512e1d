"""Small fields with known modes, on a grid and on each kind of basis."""

import numpy as np

from utils import GriddedField, rbf

RATE = 100.0
KINDS = ["grid", "grid 3D", "masked grid", "rbf", "rbf 3D", "many bases"]


def field_of(kind, coordinates, rate=RATE):
    """Σ_r coordinates[:, r] e_r(x), where the shapes e_r are orthonormal over the domain."""
    rng, (n_t, count) = np.random.default_rng(1), np.shape(coordinates)
    times, dimension = np.arange(n_t) / rate, 3 if "3D" in kind else 2
    if "grid" in kind:
        axes = [np.sort(rng.random(n)) for n in (7, 5, 3)[:dimension]]
        shape = tuple(map(len, axes))
        mask = rng.random(shape) < 0.2 if "masked" in kind else None
        grid = GriddedField(axes, np.zeros((1, *shape, dimension)), mask=mask)
        shapes = rng.normal(size=(count, *shape, dimension))
        flat = shapes.reshape(count, -1)
        gram = flat * np.repeat(grid.space_weights.ravel(), dimension) @ flat.T
    else:
        box = rbf.Box([0] * dimension, [1] * dimension)
        basis = rbf.halton_basis(box, 12, overlap=0.5)
        shapes = rng.normal(size=(count, 12, dimension))
        rule = rbf.gauss_legendre(box, 0.25, order=8)
        values = rbf.RBFField(basis, shapes)(rule.points)
        gram = np.einsum("rnc,snc,n->rs", values, values, rule.weights / rule.weights.sum())
    values = np.tensordot(coordinates @ np.linalg.inv(np.linalg.cholesky(gram)), shapes, axes=1)
    if "grid" in kind:
        if mask is not None:
            values[:, mask] = np.nan
        return GriddedField(axes, values, times, mask=mask)
    if kind == "many bases":
        return rbf.MultiBasisField(tuple(rbf.RBFField(basis, values)), np.eye(n_t), times)
    return rbf.RBFField(basis, values, times)


def travelling(frequencies, amplitudes, n_t=200, growth=0.0):
    """The coordinates (n_t, 2 n) of travelling waves with these r.m.s. amplitudes."""
    t = np.arange(n_t)[:, None] / RATE
    waves = amplitudes * np.exp((growth + 2j * np.pi * np.array(frequencies)) * t + 0.7j)
    return np.hstack([waves.real, waves.imag])


def sampled(field):
    """A field's values, or its modes', at fixed points, without the masked ones."""
    if isinstance(field, rbf.AnalyticField):
        return field(np.random.default_rng(2).random((9, field.domain.dimension)))
    return np.nan_to_num(field.values if isinstance(field, GriddedField) else field)


def gram(field, modes):
    """The inner products of a stack of modes."""
    vectors = field.euclidean(getattr(modes, "coefficients", modes))
    return vectors.conj() @ vectors.T


def assert_same(field, other, tolerance=1e-6):
    expected = sampled(other)
    np.testing.assert_allclose(sampled(field), expected, atol=tolerance * np.abs(expected).max())
