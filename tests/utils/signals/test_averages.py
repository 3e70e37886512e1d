import numpy as np
import pytest

from utils import signals


def test_ensemble_matrices_match_numpy_for_any_trailing_shape(rng):
    u, v = rng.normal(5, 1, (4, 30, 2, 3)), rng.normal(-2, 3, (6, 30, 2, 3))
    a, b = u[..., 1, 2], v[..., 1, 2]
    assert signals.ensemble_covariance(u)[..., 1, 2] == pytest.approx(np.cov(a))
    assert signals.ensemble_covariance(u, v)[..., 1, 2] == pytest.approx(np.cov(a, b)[:4, 4:])
    assert signals.ensemble_correlation(u, v)[..., 1, 2] == pytest.approx(np.corrcoef(a, b)[:4, 4:])
    assert signals.ensemble_std(u) == pytest.approx(u.std(axis=1, ddof=1))


def test_the_correlation_matrix_is_scaled_on_both_sides():
    u = signals.OrnsteinUhlenbeck(1.2, 3, 0.5).sample(np.linspace(0.05, 3, 60), 500)
    found, covariance = signals.ensemble_correlation(u), signals.ensemble_covariance(u)
    assert found == pytest.approx(found.T)
    assert np.abs(found).max() == pytest.approx(1)
    one_sided = covariance / np.diag(covariance)[:, None]
    assert np.abs(one_sided - one_sided.T).max() > 0.3


def test_the_means_are_removed_so_an_offset_changes_nothing(rng):
    u = rng.standard_normal((3, 50))
    assert signals.ensemble_correlation(u + 1e6) == pytest.approx(np.corrcoef(u))


def test_a_fixed_start_has_no_correlation_even_when_its_mean_rounds():
    u = signals.OrnsteinUhlenbeck(1, 0, 1, start=0.1).sample([0, 1, 2], 77)
    with pytest.warns(UserWarning, match="constant"):
        found = signals.ensemble_correlation(u)
    assert np.isnan(found[0]).all() and np.isfinite(found[1:, 1:]).all()


@pytest.mark.parametrize("origin", [0, 1e6])
def test_time_weights_are_intervals_and_not_midpoints(origin):
    phase = 2 * np.pi * np.linspace(0, 1, 2000) ** 2
    u, times = np.sin(phase), origin + phase
    assert u.mean() > 0.15
    assert signals.time_average(u, times=times) == pytest.approx(0, abs=1e-3)
    assert signals.time_covariance(u, times=times) == pytest.approx(0.5, rel=2e-3)
    found = signals.correlation_coefficient(u, np.sin(phase + 1), times=times)
    assert found == pytest.approx(np.cos(1), rel=2e-3)


def test_time_statistics_use_the_samples_in_which_both_are_valid(rng):
    u, v = rng.standard_normal(40), rng.standard_normal((40, 2))
    u[3], v[7, 1] = np.nan, np.nan
    kept = np.delete([u, v[:, 1]], [3, 7], axis=1)
    assert signals.time_average(v) == pytest.approx(np.nanmean(v, axis=0))
    assert signals.time_covariance(u, v)[1] == pytest.approx(np.cov(kept)[0, 1])
    assert signals.correlation_coefficient(u, v)[1] == pytest.approx(np.corrcoef(kept)[0, 1])


def test_one_valid_sample_has_no_variance():
    with pytest.warns(UserWarning, match="missing"):
        assert np.isnan(signals.time_covariance([np.nan, 0.3, np.nan]))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: signals.ensemble_mean([1, 2, 3]), "single record"),
        (lambda: signals.ensemble_std([[1, np.nan]]), "NaN"),
        (lambda: signals.ensemble_covariance(np.eye(3), np.eye(4)), "same realisations"),
        (lambda: signals.time_average([[1, 2, 3]]), "transpose"),
        (lambda: signals.time_average([1, 2], times=[1, 0]), "increase"),
        (lambda: signals.time_covariance([1, 2], [1, 2, 3]), "same times"),
        (lambda: signals.time_covariance(np.ones((4, 2)), np.ones((4, 3))), "after the time axis"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
