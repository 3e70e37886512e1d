import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import lapack

from utils import ScatteredField, Units, data, rbf

BOX = rbf.Box([0, 0], [1, 1])
BASIS = rbf.halton_basis(BOX, 40)
WALL = np.column_stack([np.linspace(0, 1, 5), np.zeros(5)])


def shear(rng, d=2, n_t=1, n=200, units=None):
    points = rng.random((n_t * n, d))
    values = points[:, [1]] * np.eye(d)[0] + rng.normal(0, 0.05, points.shape)
    return ScatteredField(points, values, np.repeat(np.arange(n_t), n), units=units)


def test_the_block_system_agrees_with_lapack(rng):
    ptv, where, soft = shear(rng), rng.random((6, 2)), rng.random((50, 2))
    known = [rbf.Dirichlet(WALL, [0.1, 0.2]), rbf.DivergenceFree(where)]
    penalties = [rbf.DivergencePenalty(0.3, points=soft), rbf.SmoothnessPenalty(0.01, points=soft)]
    fitted = rbf.fit(ptv, BASIS, alpha=1e-3, constraints=known + penalties)

    def both(rows):
        return np.kron(np.eye(2), rows)

    def divergence(points):
        return np.hstack(np.moveaxis(BASIS.gradient(points), -1, 0))

    length = np.median(BASIS.radii)
    a = np.vstack(
        [
            both(BASIS(ptv.points)),
            np.sqrt(1e-3) * np.eye(80),
            np.sqrt(0.3 * 200 / 50) * length * divergence(soft),
            np.sqrt(0.01 * 200 / 50) * length**2 * both(BASIS.laplacian(soft)),
        ]
    )
    b = np.append(ptv.values.T, np.zeros(len(a) - 400))
    rows, targets = (
        np.vstack([both(BASIS(WALL)), divergence(where)]),
        np.repeat([0.1, 0.2, 0], [5, 5, 6]),
    )
    assert_allclose(fitted.weights[0].T.ravel(), lapack.dgglse(a, rows, b, targets)[3], atol=1e-7)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize(
    ("n_t", "n", "options"), [(1, 200, {}), (3, 200, {"max_condition": 1e11}), (50, 30, {})]
)
def test_every_kind_is_met_in_every_snapshot(rng, d, n_t, n, options):
    ptv = shear(rng, d, n_t, n, Units("mm", "m/s"))
    wall, top, inside, probe = rng.random((4, 4, d))
    wall[:, 1], top[:, 1] = 0, 1
    moving, readings = rng.normal(0, 0.01, (n_t, 4, d)), rng.normal(0, 0.05, n_t)
    known = [
        rbf.Dirichlet(wall, moving),
        rbf.Neumann(top, 3 * np.eye(d)[1], 1000.0, components=[0]),
        rbf.DivergenceFree(inside),
        rbf.Sensor(probe[0], readings, component=1),
    ]
    fitted = rbf.fit(
        ptv, rbf.halton_basis(rbf.Box([0] * d, [1] * d), 50), constraints=known, **options
    )
    assert_allclose(fitted(wall), moving, atol=1e-8)
    assert_allclose(fitted.gradient(top)[..., 0, 1], 1000, atol=1e-5)
    assert_allclose(fitted.divergence(inside), 0, atol=1e-5)
    assert_allclose(fitted(probe[0])[:, 0, 1], readings, atol=1e-8)


def test_redundant_constraints_change_nothing(rng):
    ptv = shear(rng)
    once = rbf.fit(ptv, BASIS, constraints=[rbf.Dirichlet(WALL)])
    again = [rbf.Dirichlet(np.vstack([WALL, WALL])), rbf.Sensor(WALL[2], 0.0)]
    assert_allclose(rbf.fit(ptv, BASIS, constraints=again)(ptv.points), once(ptv.points), atol=1e-7)


def test_a_wall_with_more_points_than_the_basis_can_tell_apart():
    wake, angles = data.WakeModel(), np.linspace(0, 2 * np.pi, 500)
    wall = 2.5 * np.column_stack([np.cos(angles), np.sin(angles)])
    fitted = rbf.fit(
        wake.particles(0), rbf.halton_basis(wake.domain, 400), constraints=[rbf.Dirichlet(wall)]
    )
    assert np.abs(fitted(wall)).max() < 1e-6 * 12
    assert fitted([[40, 11]])[0, 0, 0] == pytest.approx(
        wake.velocity([[40, 11]], 0)[0, 0, 0], rel=0.1
    )


@pytest.mark.parametrize("gap", [0, 1e-9])
def test_a_contradiction_names_the_constraints_at_fault(rng, gap):
    known = [
        rbf.Dirichlet(WALL),
        rbf.DivergenceFree([[0.5, 0.5]]),
        rbf.Sensor([0.25 + gap, 0], 1.0),
    ]
    with pytest.raises(ValueError, match="contradict") as error:
        rbf.fit(shear(rng), BASIS, constraints=known)
    assert "Dirichlet (constraint 1) at [0.25 0.  ] and Sensor (constraint 3)" in str(error.value)
    assert "DivergenceFree" not in str(error.value)


def test_locking_is_not_silent(rng):
    with pytest.warns(UserWarning, match="constraints fix 75 of its 80 weights"):
        rbf.fit(shear(rng), BASIS, constraints=[rbf.DivergenceFree(rng.random((75, 2)))])
    with pytest.raises(ValueError, match="fix all 80 weights"):
        rbf.fit(shear(rng), BASIS, constraints=[rbf.DivergenceFree(rng.random((500, 2)))])


def test_a_sensor_follows_snapshots_that_have_their_own_bases(rng):
    bases = [rbf.halton_basis(BOX, 20, seed=k) for k in range(3)]
    fitted = rbf.fit(
        shear(rng, n_t=3), bases, constraints=[rbf.Sensor([0.5, 0.5], [0.4, 0.5, 0.6])]
    )
    assert_allclose(fitted([0.5, 0.5])[:, 0, 0], [0.4, 0.5, 0.6])


def test_a_penalty_means_the_same_in_any_unit(rng):
    ptv, penalty = shear(rng), [rbf.DivergencePenalty(), rbf.SmoothnessPenalty(0.01)]
    large = ScatteredField(1000 * ptv.points, ptv.values)
    basis = rbf.halton_basis(rbf.Box([0, 0], [1000, 1000]), 40)
    expected = rbf.fit(ptv, BASIS, constraints=penalty)(ptv.points)
    assert_allclose(rbf.fit(large, basis, constraints=penalty)(large.points), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (rbf.Dirichlet(WALL, [1, 2, 3]), r"shape \(2,\), \(5, 2\)"),
        (rbf.Dirichlet([[50, 50]]), "no basis function reaches"),
        (rbf.Dirichlet(WALL, components=[2]), "from 0 to 1"),
        (rbf.Neumann(WALL, [0, 0]), "none zero"),
        (rbf.Sensor([0, 0], [1, 2]), "values for 2 snapshots, and the data has 1"),
        (rbf.DivergencePenalty(-1), "weight must be"),
    ],
)
def test_bad_input_names_the_cause(rng, constraint, message):
    with pytest.raises(ValueError, match=message):
        rbf.fit(shear(rng), BASIS, constraints=[constraint])
