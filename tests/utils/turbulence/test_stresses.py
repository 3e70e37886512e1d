import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import special_ortho_group

from utils import turbulence


def inside_triangle(found):
    """From the closed forms of the three edges."""
    second, third = found.second, found.third
    return (27 * third**2 <= 4 * second**3 + 1e-15) & (second <= 1 / 9 + 3 * third + 1e-15)


@pytest.fixture
def stresses(rng):
    roots = rng.normal(size=(20, 10, 3, 3))
    return roots @ roots.mT


@pytest.mark.parametrize(
    ("normal", "third", "second"),
    [([1, 0, 0], 2 / 27, 1 / 3), ([0, 5, 5], -1 / 108, 1 / 12), ([2, 2, 2], 0, 0)],
)
def test_the_corners_of_lumleys_triangle(normal, third, second):
    found = turbulence.invariants(np.diag(normal))
    assert_allclose([found.third, found.second], [third, second], atol=1e-15)
    assert turbulence.anisotropy_norm(np.diag(normal)) == pytest.approx(np.sqrt(2 * second))


def test_the_edges_follow_their_closed_forms():
    edges = turbulence.lumley_triangle(50)
    assert_allclose(edges.third[0], 2 * (edges.second[0] / 3) ** 1.5, atol=1e-15)
    assert_allclose(edges.second[1], 1 / 9 + 3 * edges.third[1])
    assert_allclose(edges.third[2], -2 * (edges.second[2] / 3) ** 1.5, atol=1e-15)
    assert_allclose(edges.second[:, 0], [0, 1 / 3, 1 / 12], atol=1e-15)


def test_invariants_equal_the_eigenvalue_form_in_any_frame_and_unit(stresses):
    first, second, _ = np.moveaxis(np.linalg.eigvalsh(turbulence.anisotropy(stresses)), -1, 0)
    turn = special_ortho_group.rvs(3, random_state=0)
    found = turbulence.invariants(1e-18 * turn @ stresses @ turn.T)
    assert_allclose(found.second, first**2 + first * second + second**2)
    assert_allclose(found.third, -first * second * (first + second), atol=1e-15)
    assert inside_triangle(found).all()


def test_a_channel_flow_runs_from_two_components_towards_isotropy(measured):
    rows = np.loadtxt(measured / "channel_re550.prof", comments="%")[1:]
    stress = rows[:, 3:6, None] ** 2 * np.eye(3)
    stress[:, 0, 1] = stress[:, 1, 0] = rows[:, 10]
    found = turbulence.invariants(stress)
    assert len(rows) == 128
    assert turbulence.realisable(stress).all()
    assert inside_triangle(found).all()
    assert found.second[0] == pytest.approx(1 / 9 + 3 * found.third[0], rel=1e-4)
    assert found.second[-1] < 0.02


def test_energy_and_intensity_with_the_closure():
    stress = turbulence.axisymmetric([[[6, 1], [1, 3]]] * 2)
    assert_array_equal(stress[0], [[6, 1, 0], [1, 3, 0], [0, 0, 3]])
    assert_array_equal(turbulence.kinetic_energy(stress), [6, 6])
    assert_allclose(turbulence.intensity(stress, 20), [0.1, 0.1])
    assert_allclose(turbulence.intensity(stress, [4, 0]), [0.5, np.nan])


@pytest.mark.filterwarnings("error")
def test_missing_and_still_points_give_nan_quietly():
    stress = turbulence.axisymmetric([np.full((2, 2), np.nan), np.zeros((2, 2)), np.eye(2)])
    assert_allclose(turbulence.anisotropy_norm(stress), [np.nan, np.nan, 0], atol=1e-15)
    assert_array_equal(turbulence.realisable(stress), [False, True, True])
    assert_array_equal(turbulence.nearest_realisable(stress), stress)


def test_negative_variances_are_reported_and_can_be_repaired():
    stress = np.array(
        [np.diag([4, 2, -1]), -np.eye(3), [[1, 2, 0], [2, 1, 0], [0, 0, 1]], np.eye(3)]
    )
    with pytest.warns(UserWarning, match="3 of 4 stress tensors are not realisable"):
        assert_array_equal(inside_triangle(turbulence.invariants(stress)), [0, 0, 0, 1])
    with pytest.warns(UserWarning, match="1 of 4 .* negative kinetic energy"):
        assert np.isnan(turbulence.intensity(stress, 1)[1])
    repaired = turbulence.nearest_realisable(stress)
    assert turbulence.realisable(repaired).all()
    assert_allclose(repaired[0], np.diag([4, 2, 0]))
    assert_allclose(repaired[2, :2, :2], 1.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: turbulence.kinetic_energy(np.eye(2)), "turbulence.axisymmetric"),
        (lambda: turbulence.axisymmetric(np.eye(3)), "leave it out"),
        (lambda: turbulence.anisotropy(np.ones((3, 3, 5))), "with the tensor last"),
        (lambda: turbulence.realisable([[1, 1], [0, 1]]), "symmetric"),
        (lambda: turbulence.intensity(np.ones((4, 3, 3)), np.ones((4, 3))), "np.linalg.norm"),
        (lambda: turbulence.invariants(np.eye), r"stats.stress\(points\)"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
