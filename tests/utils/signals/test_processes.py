import numpy as np
import pytest
from scipy.integrate import quad

from utils import signals
from utils.signals import OrnsteinUhlenbeck

PROCESS = OrnsteinUhlenbeck(kappa=1.2, theta=3.0, sigma=0.5)
TIMES = np.linspace(0, 10, 1001)


@pytest.mark.parametrize("method, lag_50", [("exact", 0.549), ("euler", 0.547)])
def test_the_spread_is_not_sigma_and_the_lag_50_correlation_is_exp_of_minus_0_6(method, lag_50):
    n = 10_000
    u = PROCESS.sample(TIMES, n, method=method)[[700, 750]]
    assert signals.ensemble_std(u) == pytest.approx(0.3227, abs=3 * 0.3227 / np.sqrt(2 * n))
    assert signals.ensemble_mean(u) == pytest.approx(3, abs=3 * 0.3227 / np.sqrt(n))
    found = signals.ensemble_correlation(u)[0, 1]
    assert found == pytest.approx(lag_50, abs=3 * (1 - 0.549**2) / np.sqrt(n))


def test_the_closed_forms():
    assert PROCESS.stationary_std == pytest.approx(0.3227, abs=5e-5)
    assert PROCESS.correlation(7.0, 7.5) == pytest.approx(0.549, abs=5e-4)
    assert quad(PROCESS.psd, 0, np.inf)[0] == pytest.approx(0.5**2 / 2.4)
    area = quad(lambda lag: PROCESS.correlation(50, 50 + lag), 0, np.inf)[0]
    assert PROCESS.time_scale == pytest.approx(area)


def test_the_correlation_of_500_realisations_scatters_by_0_03_and_not_by_0_0059():
    batches = PROCESS.sample([7.0, 7.5], 500 * 1000).reshape(2, 500, 1000)
    scatter = signals.ensemble_correlation(batches)[0, 1].std()
    assert scatter == pytest.approx((1 - 0.549**2) / np.sqrt(500), rel=0.07)


@pytest.mark.parametrize("start", [0.0, -4.0, None])
def test_the_exact_update_matches_theory_at_large_uneven_steps(start):
    process, t = OrnsteinUhlenbeck(1.2, 3.0, 0.5, start=start), np.array([0.1, 0.15, 1.0, 4.0])
    u = process.sample(t, 200_000)
    assert signals.ensemble_mean(u) == pytest.approx(process.mean(t), abs=0.003)
    assert signals.ensemble_covariance(u) == pytest.approx(
        process.covariance(t[:, None], t), abs=0.001
    )
    assert signals.ensemble_correlation(u) == pytest.approx(
        process.correlation(t[:, None], t), abs=0.008
    )


def test_euler_at_a_large_step_has_its_own_variance_and_then_diverges():
    u = PROCESS.sample(np.arange(30.0), 50_000, method="euler")
    assert u[-1].var() == pytest.approx(0.5**2 / (1.2 * (2 - 1.2)), rel=0.02)
    with pytest.raises(ValueError, match="diverges"):
        PROCESS.sample([0, 2], 2, method="euler")


def test_a_seed_fixes_each_realisation_whatever_the_ensemble_size():
    few = PROCESS.sample(TIMES, 3, seed=5)
    assert np.array_equal(few, PROCESS.sample(TIMES, 9, seed=5)[:, :3])
    assert not np.array_equal(few, PROCESS.sample(TIMES, 3, seed=6))
    assert (few[0] == 0).all()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: OrnsteinUhlenbeck(0, 3, 0.5), "kappa"),
        (lambda: OrnsteinUhlenbeck(1, [3, 4], 0.5), "theta"),
        (lambda: OrnsteinUhlenbeck(1, 3, -1), "sigma"),
        (lambda: OrnsteinUhlenbeck(1, 3, 1, start=np.nan), "start"),
        (lambda: PROCESS.sample([1, 0.5], 2), "increase"),
        (lambda: PROCESS.sample([-1, 0], 2), "negative"),
        (lambda: PROCESS.sample(1.0, 2), "shape"),
        (lambda: PROCESS.sample(TIMES, 2.5), "whole number"),
        (lambda: PROCESS.sample(TIMES, 2, method="heun"), "euler"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
