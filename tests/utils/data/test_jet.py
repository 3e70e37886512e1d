import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RectBivariateSpline

from utils import data
from utils.data.jet import JetModel

JET = JetModel(seed=0)


@pytest.fixture(scope="module")
def grid():
    return JET.grid(range(4000))


@pytest.fixture(scope="module")
def ptv():
    return JET.particles(range(2000))


def test_it_has_the_lectures_geometry(grid, ptv):
    assert grid.shape == (27, 55)
    assert_allclose(grid.upper - grid.lower, [50, 100])
    assert_allclose(np.diff(grid.times), 1 / 16)
    assert JET.grid(-1).times == [9999 / 16]
    assert ptv.counts.mean() == pytest.approx(150, rel=0.01)
    assert JET.domain.contains(ptv.points).all()
    assert grid.units == ptv.units == JET.units


def test_a_snapshot_depends_only_on_its_number_and_the_seed(grid, ptv):
    assert_array_equal(JET.grid([7, 1500]).values, grid.values[[7, 1500]])
    assert_allclose(JET.particles([7, 1500]).values, ptv.select([7, 1500]).values, rtol=1e-12)
    assert_array_equal(data.round_jet(7).values[0], grid.values[7])
    assert not np.allclose(JetModel(1).grid(7).values[0], grid.values[7], equal_nan=True)


def test_grid_and_particles_see_the_same_flow(grid):
    snapshot, particles = grid.values[5], JET.particles(5, n_particles=200_000)
    complete = [
        RectBivariateSpline(*grid.axes, np.nan_to_num(c), kx=1, ky=1)(
            *particles.points.T, grid=False
        )
        for c in (snapshot[..., 0], np.isnan(snapshot[..., 0]) * 1.0)
    ]
    error = (complete[0] - particles.values[:, 0])[complete[1] == 0]
    assert error.std() < 0.1 * (particles.values - JET.mean(particles.points))[:, 0].std()


def test_the_snapshots_have_the_stated_statistics(grid, ptv):
    for points, values in (
        (grid.points, grid.values.reshape(4000, -1, 2)),
        (ptv.points, ptv.values),
    ):
        whitening = np.linalg.inv(np.linalg.cholesky(JET.stress(points)[:, :2, :2]))
        white = np.vecdot(whitening, (values - JET.mean(points))[..., None, :]).reshape(-1, 2)
        white = white[~np.isnan(white[:, 0])]
        assert_allclose(white.mean(axis=0), 0, atol=0.025)
        assert_allclose(np.cov(white.T), np.eye(2), atol=0.04)


def test_the_mean_conserves_mass_and_nearly_momentum(rng):
    points, (dx, dy) = rng.uniform([90, 70], [140, 120], (50, 2)), 0.01 * np.eye(2)
    du_dx = (JET.mean(points + dx) - JET.mean(points - dx))[:, 0] / 0.02
    dv_dr = (JET.mean(points + dy) - JET.mean(points - dy))[:, 1] / 0.02
    v_over_r = JET.mean(points)[:, 1] / (points[:, 1] - JET.centreline)
    assert_allclose(du_dx + dv_dr + v_over_r, 0, atol=1e-5 * np.abs(du_dx).max())
    r = np.linspace(0, 200, 2001)
    for x in (90, 140):
        u = JET.mean(np.column_stack([np.full_like(r, x), JET.centreline + r]))[:, 0]
        assert np.trapezoid(2 * r * u**2, r) == pytest.approx((0.2 * 25) ** 2, rel=0.03)


def test_the_stress_is_realisable_and_ww_equals_vv_only_on_the_axis(grid):
    assert np.linalg.eigvalsh(JET.stress(grid.points)).min() > 0
    axis, above, below = JET.stress([[115, 69], [115, 96], [115, 42]])
    assert axis[2, 2] == axis[1, 1]
    assert above[2, 2] > 1.3 * above[1, 1]
    assert above[0, 1] == -below[0, 1] > 0  # momentum flows outwards, down the gradient


def test_the_edges_are_darker(grid, ptv):
    missing = np.isnan(grid.values).any(axis=-1).mean(axis=0)
    assert missing[13, 27] < 0.05 < 0.5 < missing[13, 0] < missing[0, 0] < 0.8
    counts = np.histogram(ptv.points[:, 1], bins=20)[0]
    assert counts[0] < 0.6 * counts[10]


def test_fluctuations_are_correlated_and_carried_downstream(grid):
    u = np.nan_to_num(grid.values[..., 0] - JET.mean(grid.points)[:, 0].reshape(grid.shape))

    def correlation(a, b):
        return np.corrcoef(a, b)[0, 1]

    assert correlation(u[:, 13, 27], u[:, 13, 28]) > 0.8
    assert abs(correlation(u[:, 13, 27], u[:, 13, 50])) < 0.15
    assert correlation(u[:-1, 13, 27], u[1:, 13, 27]) > 0.4
    assert correlation(u[:-2, 10, 27], u[2:, 17, 27]) > 0.8
    assert abs(correlation(u[:-50, 13, 27], u[50:, 13, 27])) < 0.1


def test_bad_requests_are_explained():
    with pytest.raises(ValueError, match="from 0 to 9999"):
        JET.grid(10_000)
    with pytest.raises(ValueError, match="give points in mm"):
        JET.mean([[0.115, 0.069]])
    with pytest.raises(MemoryError, match="fewer snapshots or particles"):
        JET.particles(n_particles=10**9)
