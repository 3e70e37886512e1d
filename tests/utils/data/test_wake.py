import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import welch

from utils import data, modal, rbf

WAKE = data.WakeModel()


def test_geometry_is_the_lectures():
    last = WAKE.grid(13199)
    assert last.values.shape == (1, 71, 30, 2)
    assert last.times == pytest.approx(13199 / 3000)
    assert_allclose(np.concatenate([np.diff(axis) for axis in last.axes]), 0.85)
    with pytest.raises(ValueError, match="from 0 to 13199"):
        WAKE.grid(range(13201))


def test_no_divergence_and_no_slip():
    points, times, (dx, dy) = rbf.halton_points(WAKE.domain, 300), [0.1, 1.3, 4.0], 1e-5 * np.eye(2)
    du = (WAKE.velocity(points + dx, times) - WAKE.velocity(points - dx, times))[..., 0]
    dv = (WAKE.velocity(points + dy, times) - WAKE.velocity(points - dy, times))[..., 1]
    assert np.abs(du + dv).max() < 1e-6 * np.abs(du).max()
    wall = 2.5000001 * np.column_stack([np.cos(np.arange(40)), np.sin(np.arange(40))])
    assert np.abs(WAKE.velocity(wall, times)).max() < 1e-5


def test_a_snapshot_depends_only_on_its_number_and_the_seed():
    assert_array_equal(WAKE.grid([5, 7000]).values[1], data.WakeModel().grid(7000).values[0])
    assert_array_equal(WAKE.particles([5, 9], 20).select(1).values, WAKE.particles(9, 20).values)
    assert np.abs(data.WakeModel(1).grid(5).values - WAKE.grid(5).values).max() > 1


def test_measurements_are_the_truth_plus_noise():
    grid, ptv = WAKE.grid(40), WAKE.particles(40)
    on_grid = grid.values.reshape(-1, 2) - WAKE.velocity(grid.points, grid.times)[0]
    at_particles = ptv.values - WAKE.velocity(ptv.points, grid.times)[0]
    assert on_grid[~grid.mask.ravel()].std() == pytest.approx(0.15, rel=0.05)
    assert at_particles.std() == pytest.approx(0.15, rel=0.05)
    assert WAKE.domain.contains(ptv.points).all()


@pytest.mark.parametrize(("start", "speed", "shedding"), [(0, 12, 459), (2, 8, 303)])
def test_spectra_have_a_peak_a_harmonic_and_a_floor(start, speed, shedding):
    series = WAKE.velocity([[30, 12], [20, 0]], start + np.arange(3000) / 3000)
    assert series[:, 0, 0].mean() == pytest.approx(speed, rel=0.06)
    f, power = welch(series[:, 1], 3000, nperseg=512, axis=0)
    floor = np.median(power, axis=0)
    # On the axis, v swings at the shedding frequency and u at twice that.
    assert f[power.argmax(axis=0)] == pytest.approx([2 * shedding, shedding], abs=8)
    assert (power.max(axis=0) > 30 * floor).all()
    assert (floor > 1e-4 * power.max(axis=0)).all()


def test_pod_has_a_leading_pair_and_a_tail():
    amplitudes = modal.pod(WAKE.grid(range(300)), 50).amplitudes
    assert amplitudes[1] > 0.95 * amplitudes[0] > 2 * amplitudes[2]
    assert amplitudes[-1] > 0.02 * amplitudes[0]
