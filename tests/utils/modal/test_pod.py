import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import subspace_angles

from utils import GriddedField, ScatteredField, data, modal, rbf

# By a direct eigendecomposition, published with the data.
JET_AMPLITUDES = [0.21738, 0.19364, 0.19046, 0.18841, 0.16513, 0.15933]


def random_grid(rng, n_t, shape):
    axes = [np.cumsum(rng.uniform(0.5, 2, n)) for n in shape]
    return GriddedField(
        axes, 2 + rng.normal(size=(n_t, *shape, 2)), np.cumsum(rng.uniform(1, 3, n_t))
    )


@pytest.mark.parametrize("subtract_mean", [True, False])
@pytest.mark.parametrize(("n_t", "shape"), [(9, (5, 4)), (60, (3, 4)), (8, (3, 4, 2))])
def test_pod_is_the_weighted_svd(rng, n_t, shape, subtract_mean):
    grid = random_grid(rng, n_t, shape)
    in_time, in_space = grid.time_weights, np.repeat(grid.space_weights, 2)
    matrix = grid.values.reshape(n_t, -1)
    matrix = matrix - subtract_mean * (in_time @ matrix)
    singular = np.linalg.svd(np.sqrt(np.outer(in_time, in_space)) * matrix, compute_uv=False)

    modes = modal.pod(grid, subtract_mean=subtract_mean)
    n = len(modes.amplitudes)
    phi, psi = modes.spatial.reshape(n, -1), modes.temporal
    assert_allclose(modes.amplitudes, singular[singular > 1e-9])
    assert_allclose(psi.T * in_time @ psi, np.eye(n), atol=1e-9)
    assert_allclose(phi * in_space @ phi.T, np.eye(n), atol=1e-9)
    assert modes.energy_fractions.sum() == pytest.approx(1)
    assert_allclose(modes.reconstruct().values, grid.values, atol=1e-9)
    left = (modes.reconstruct(3).values - grid.values).reshape(n_t, -1)
    assert in_time @ left**2 @ in_space == pytest.approx(np.sum(singular[3:] ** 2))
    assert_allclose(modal.pod(grid, 3, subtract_mean=subtract_mean).temporal, psi[:, :3], atol=1e-8)


@pytest.mark.parametrize(
    ("domain", "n", "error"),
    [
        (rbf.Box([0, 0], [2, 1]), 200, 2e-4),
        (rbf.Box([0, 0], [2, 1]).without(rbf.Ball([1, 0.5], 0.3)), 200, 3e-3),
        (rbf.Box([0, 0, 0], [2, 1, 1]), 35, 3e-3),
    ],
)
def test_meshless_pod_is_that_of_a_very_fine_grid(rng, domain, n, error):
    field = rbf.RBFField(
        rbf.halton_basis(domain, 15), rng.normal(size=(12, 15, 3)), np.arange(12) ** 1.2
    )
    grid = field.on_grid(np.linspace(domain.lower, domain.upper, n).T)
    meshless, gridded = modal.pod(field, 4), modal.pod(grid, 4)
    assert_allclose(meshless.amplitudes, gridded.amplitudes, rtol=error)
    assert_allclose(meshless.spatial.on_grid(grid.axes).values, gridded.spatial, atol=100 * error)
    assert_allclose(modal.pod(field).reconstruct().weights, field.weights, atol=1e-7)


def test_masked_points_may_hold_nan_and_others_may_not(rng):
    grid = random_grid(rng, 6, (4, 4))
    mask = np.eye(4, dtype=bool)
    expected = modal.pod(GriddedField(grid.axes, grid.values, mask=mask)).amplitudes
    grid.values[:, mask] = np.nan
    assert_allclose(modal.pod(GriddedField(grid.axes, grid.values, mask=mask)).amplitudes, expected)
    with pytest.raises(ValueError, match="NaN.*fill_gaps"):
        modal.pod(grid)


def test_requests_that_cannot_be_met(rng):
    grid = random_grid(rng, 5, (4, 4))
    with pytest.raises(ValueError, match="at most 5 modes"):
        modal.pod(grid, n_modes=6)
    with pytest.warns(UserWarning, match="only 4 of the 5"):
        assert len(modal.pod(grid, n_modes=5).amplitudes) == 4
    with pytest.raises(ValueError, match="does not vary"):
        modal.pod(GriddedField(grid.axes, np.repeat(grid.values[:1], 7, axis=0)))
    with pytest.raises(TypeError, match="rbf.fit"):
        modal.pod(ScatteredField([[0, 0]], [[1, 1]]))


def test_gridded_pod_of_the_measured_jet(impinging_jet):
    modes = modal.pod(impinging_jet, 6)
    assert_allclose(modes.amplitudes, JET_AMPLITUDES, atol=6e-6)
    assert modes.total_energy == pytest.approx(0.60337, abs=6e-6)


def least_cosine(grid, meshless):
    """Of the angles between the spaces that the six gridded and six meshless modes span."""
    root = np.sqrt(grid.space_weights)[..., None]
    shapes = modal.pod(grid, 6).spatial, meshless.spatial.on_grid(grid.axes).values
    return np.cos(subspace_angles(*((root * phi).reshape(6, -1).T for phi in shapes)).max())


def test_meshless_pod_of_the_measured_jet(impinging_jet, fitted_jet):
    modes = modal.pod(fitted_jet, 6)
    assert_allclose(modes.amplitudes, JET_AMPLITUDES, rtol=0.01)
    assert least_cosine(impinging_jet, modes) > 0.99


@pytest.mark.parametrize(("n_particles", "error"), [(300, 0.05), (150, 0.03)])
def test_meshless_pod_of_the_measured_jet_from_few_particles(impinging_jet, n_particles, error):
    basis = rbf.halton_basis(rbf.Box(impinging_jet.lower, impinging_jet.upper), 400)
    modes = modal.pod(rbf.fit(data.sample_particles(impinging_jet, n_particles), basis), 6)
    assert_allclose(modes.amplitudes, JET_AMPLITUDES, rtol=error)
    assert least_cosine(impinging_jet, modes) > 0.95
