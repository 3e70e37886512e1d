"""Domains, quadrature, collocation and the Gram matrix."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.integrate import dblquad
from scipy.spatial import KDTree

from utils import rbf

BOX = rbf.Box([0, 0], [3, 2])
CUBE = rbf.Box([0, 0, 0], [3, 2, 1])
ELL = [[0, 0], [3, 0], [3, 1], [1.3, 0.8], [1, 2], [0, 2]]


@pytest.mark.parametrize(
    ("domain", "shape"),
    [
        (rbf.Polygon(ELL), shapely.Polygon(ELL)),
        (BOX.without(rbf.Polygon(ELL)), shapely.box(0, 0, 3, 2) - shapely.Polygon(ELL)),
        (
            BOX.without(rbf.Ball([1, 1], 0.6), rbf.Ball([1.5, 1.8], 0.5)),
            shapely.box(0, 0, 3, 2)
            - shapely.Point(1, 1).buffer(0.6, 500)
            - shapely.Point(1.5, 1.8).buffer(0.5, 500),
        ),
    ],
)
def test_rules_find_the_centroid_that_shapely_does(domain, shape):
    for rule, error in (
        (rbf.gauss_legendre(domain, 0.5), 1e-4),
        (rbf.monte_carlo(domain, 40000), 0.02),
    ):
        assert_allclose(rule.weights @ rule.points, shape.centroid.coords[0], atol=error)
        assert domain.contains(rule.points).all()


@pytest.mark.parametrize(
    ("domain", "mean_square"),
    [
        (rbf.Ball([0, 0, 0], 2).without(rbf.Ball([0, 0, 0], 1)), 3 / 5 * 31 / 7),
        (rbf.Prism(rbf.Ball([0, 0], 2), (0, 3)), 2 + 3),
    ],
)
def test_gauss_legendre_in_3d(domain, mean_square):
    rule = rbf.gauss_legendre(domain, 2.0)
    assert rule.weights @ np.sum(rule.points**2, axis=1) == pytest.approx(mean_square, rel=1e-4)


def test_a_wall_belongs_to_the_domain():
    wall = 0.7 * np.column_stack([np.cos(np.arange(50)), np.sin(np.arange(50))]) + 1
    assert BOX.without(rbf.Ball([1, 1], 0.7)).contains(wall).all()


def test_exact_gram_matrix_against_scipy():
    basis = rbf.GaussianBasis([[0.2, 1.9], [1.5, 1.0], [3.4, -0.2]], [2.0, 0.4, 1.1], BOX)
    c, s = basis.centres, basis.shapes

    def product(y, x, m, n):
        return np.exp(-sum(s[k] ** 2 * ((x - c[k, 0]) ** 2 + (y - c[k, 1]) ** 2) for k in (m, n)))

    expected = [[dblquad(product, 0, 3, 0, 2, (m, n))[0] / 6 for n in range(3)] for m in range(3)]
    assert_allclose(basis.gram(), expected, rtol=1e-7)


@pytest.mark.parametrize("box", [BOX, CUBE])
def test_quadrature_matches_the_exact_gram_matrix_between_two_bases(box):
    a, b = rbf.halton_basis(box, 30), rbf.halton_basis(box, 20, seed=1)
    as_general_domain = rbf.GaussianBasis(a.centres, a.shapes, box.without())
    assert_allclose(as_general_domain.gram(b), a.gram(b), atol=1e-5 * a.gram(b).max())
    assert_allclose(a.gram_root @ a.gram_root.T, a.gram(), atol=1e-13)


def test_gram_matrix_round_a_hole_has_its_closed_form():
    ring = rbf.Ball([0, 0], 2).without(rbf.Ball([0, 0], 0.5))
    exact = (np.exp(-2 * 0.25) - np.exp(-2 * 4)) / 2 / (4 - 0.25)
    assert rbf.GaussianBasis([[0, 0]], 1.0, ring).gram()[0, 0] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("box", [BOX, CUBE])
def test_derivatives_against_finite_differences(rng, box):
    d, h = box.dimension, 1e-4
    field = rbf.RBFField(rbf.halton_basis(box, 25), rng.normal(size=(4, 25, 3)))
    points = rng.uniform(box.lower, box.upper, (7, d))
    ahead, behind = (np.stack([field(points + s * e) for e in np.eye(d)], -1) for s in (h, -h))
    g = (ahead - behind) / (2 * h)
    assert_allclose(field.gradient(points), g, atol=1e-5)
    assert_allclose(
        field.laplacian(points),
        ((ahead + behind).sum(-1) - 2 * d * field(points)) / h**2,
        atol=1e-4,
    )
    assert_allclose(field.divergence(points), sum(g[..., j, j] for j in range(d)), atol=1e-5)
    curl = g[..., 1, 0] - g[..., 0, 1]
    if d == 3:
        curl = np.stack([g[..., 2, 1] - g[..., 1, 2], g[..., 0, 2] - g[..., 2, 0], curl], -1)
    assert_allclose(field.vorticity(points), curl, atol=1e-5)


def test_a_stack_of_fields_indexes_like_an_array(rng):
    weights = rng.normal(size=(3, 4, 10, 2)) + 1j
    field, points = rbf.RBFField(rbf.halton_basis(BOX, 10), weights), rng.random((5, 2))
    for index in (1, (2, 3), (slice(None), 0), slice(1, None)):
        assert_allclose(field[index](points), field(points)[index])
    assert_allclose(field.imag(points), field(points).imag)


@pytest.mark.parametrize("domain", [rbf.Polygon(ELL), CUBE.without(rbf.Ball([1, 1, 0.5], 0.4))])
@pytest.mark.parametrize(
    "make",
    [
        rbf.halton_basis,
        rbf.regular_basis,
        lambda d, n, **kw: rbf.clustered_basis(d, rbf.halton_points(d, 10 * n), 10, **kw),
    ],
)
def test_collocation_fills_the_domain_with_the_overlap_asked_for(domain, make):
    basis = make(domain, 200, overlap=0.6)
    nearest = KDTree(basis.centres).query(basis.centres, k=2)[1][:, 1]
    overlaps, least = basis(basis.centres)[nearest, range(len(basis))], np.median(basis.radii) / 2
    assert_allclose(overlaps[basis.radii > 1.001 * least], 0.6)
    assert make is not rbf.halton_basis or basis.radii.min() > 0.999 * least
    assert domain.contains(basis.centres).all()
    assert len(basis) == pytest.approx(200, rel=0.25)
    assert_allclose(make(domain, 200, radius_limits=(0.3, 0.3)).radii, 0.3)


def test_a_refinement_region_gets_smaller_bases(rng):
    points, region = rng.uniform(BOX.lower, BOX.upper, (3000, 2)), rbf.Ball([1, 1], 0.5)
    basis = rbf.clustered_basis(BOX, points, [100, 10], regions=[None, region])
    assert len(basis) == 30 + region.contains(points).sum() // 10
    assert region.contains(basis.centres[30:]).all()
    assert np.median(basis.radii[30:]) < np.median(basis.radii[:30]) / 2


def test_repeated_particles_give_distinct_centres(rng):
    basis = rbf.clustered_basis(BOX, np.repeat(rng.random((10, 2)), 20, axis=0), 5)
    assert len(basis) == 10
    assert np.isfinite(basis.shapes).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rbf.Box([0, 0], [1, 0]), "upper must exceed lower"),
        (lambda: rbf.Polygon([[0, 0], [1, 1], [1, 0], [0, 1]]), "cross itself"),
        (lambda: CUBE.without(rbf.Ball([0, 0], 1)), "in 3D"),
        (lambda: rbf.halton_basis(BOX.without(rbf.Ball([0, 0], 9)), 5), "domain is empty"),
        (lambda: rbf.halton_basis(BOX, 10.5), "whole number"),
        (lambda: rbf.halton_basis(BOX, 10, overlap=1), "between 0 and 1"),
        (lambda: rbf.GaussianBasis([[0, 0]], -1, BOX), "positive"),
        (lambda: rbf.clustered_basis(BOX, [[1, 1]], 5), "fewer than the 5"),
        (lambda: rbf.halton_basis(BOX, 5)([[0, 0, 0]]), r"shape \(n, 2\)"),
    ],
)
def test_bad_input_names_the_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
