import numpy as np
import pytest
from scipy import signal

from utils import signals


@pytest.mark.parametrize("cyclic, sums", [(False, [30, 20, 11, 4]), (True, [30, 24, 22, 24])])
def test_the_hand_example_is_divided_by_4_and_not_by_7(cyclic, sums):
    found = signals.cross_covariance([1, 2, 3, 4], cyclic=cyclic, subtract_mean=False)
    assert found.lags.tolist() == [-3, -2, -1, 0, 1, 2, 3]
    assert found.values == pytest.approx(np.array(sums[:0:-1] + sums) / 4)


@pytest.mark.parametrize("n", [2, 17, 64])
def test_against_direct_sums(rng, n):
    u, v = rng.normal(3, 1, n), rng.normal(-1, 2, (n, 2, 3))
    a, b = u - u.mean(), v[:, 1, 2] - v[:, 1, 2].mean()
    linear = signals.cross_correlation(u, v, fs=50)
    assert linear.lags == pytest.approx(signal.correlation_lags(n, n) / 50)
    assert linear.values[:, 1, 2] == pytest.approx(
        np.correlate(b, a, "full") / (n * a.std() * b.std())
    )
    cyclic = signals.cross_covariance(u, v, cyclic=True).values[:, 1, 2]
    assert cyclic == pytest.approx([a @ np.roll(b, -lag) / n for lag in range(1 - n, n)])


def test_only_the_division_by_n_minus_lag_is_unbiased():
    u = signals.OrnsteinUhlenbeck(0.1, 0, 0.2**0.5, start=None).sample(np.arange(20), 20_000)
    lag = np.abs(np.arange(-19, 20))
    for unbiased, share in (True, 1), (False, 1 - lag / 20):
        found = signals.cross_covariance(u, unbiased=unbiased, subtract_mean=False)
        assert found.values.mean(axis=1) == pytest.approx(share * np.exp(-0.1 * lag), abs=0.025)


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_delay_of_7_peaks_at_lag_7_and_r_of_0_is_1(rng, cyclic):
    u = rng.standard_normal(200)
    found = signals.cross_correlation(u, np.roll(u, 7), cyclic=cyclic)
    assert found.lags[200 - 100 + found.values[100:300].argmax()] == 7
    assert signals.autocorrelation(u, cyclic=cyclic).values[0] == pytest.approx(1, rel=1e-12)


def test_gaps_do_not_lower_the_correlation(rng):
    u = signals.OrnsteinUhlenbeck(0.1, 5, 1, start=None).sample(np.arange(20_000), 1)[:, 0]
    gappy = np.where(rng.random(len(u)) < 0.3, np.nan, u)
    whole, found = (signals.autocorrelation(s).values[:20] for s in (u, gappy))
    assert found == pytest.approx(whole, abs=0.025)


def test_integral_scales_of_closed_forms_on_uneven_lags():
    lags = 30 * np.linspace(0, 1, 1500) ** 2
    curves = np.column_stack([7 * np.cos(lags / 2), 1 - lags / 3, 0 * lags, lags * np.nan])
    expected = [2, 1.5, np.nan, np.nan]
    assert signals.integral_scale(curves, lags) == pytest.approx(expected, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize("curve", [[1, 0.5], [1, 0.5, np.nan, -1]])
def test_a_curve_that_ends_early_gives_a_lower_bound(curve):
    with pytest.warns(UserWarning, match="lower bound"):
        assert signals.integral_scale(curve, np.arange(len(curve))) == 0.75


def test_the_integral_time_scale_is_one_over_kappa_in_any_unit():
    u = signals.OrnsteinUhlenbeck(1.2, 3, 0.5, start=None).sample(np.arange(20_000) / 10, 20)
    found = signals.integral_time_scale(u, fs=10)
    assert found.mean() == pytest.approx(1 / 1.2, rel=0.07)
    assert signals.integral_time_scale(1e-12 * u, fs=1e4) == pytest.approx(found / 1000)
    with pytest.warns(UserWarning, match="shorter than 50"):
        signals.integral_time_scale(u[:100], fs=10)
    with pytest.warns(UserWarning, match="not resolved"):
        signals.integral_time_scale(u[::100], fs=0.1)


def test_a_masked_point_is_nan_and_leaves_the_others_alone(rng):
    u = np.column_stack([rng.standard_normal(30), np.full(30, 0.1)])
    with pytest.warns(UserWarning, match="constant"):
        found = signals.autocorrelation(u).values
    assert np.isnan(found[:, 1]).all()
    assert found[:, 0] == pytest.approx(signals.autocorrelation(u[:, 0]).values)


@pytest.mark.parametrize("lags", [[-1, 0, 1], [0, 2, 1], [0, 1]])
def test_bad_lags(lags):
    with pytest.raises(ValueError, match="start at 0"):
        signals.integral_scale([1, 0.5, 0], lags)
