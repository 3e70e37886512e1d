"""Binless statistics at their defaults, against top-hat bins whose size is chosen by the answer."""

import numpy as np

from tests.benchmarks import statistics_accuracy as accuracy
from utils import rbf, turbulence


def assert_binless_beats_the_best_bins(case):
    bins, _ = accuracy.best_bins(case, "top-hat", steps=range(-1, 10))
    for collocation in (rbf.regular_basis, rbf.halton_basis):
        basis = collocation(accuracy.window(case), 700)
        assert (accuracy.binless_errors(case, basis) < bins).all()  # the mean, and the stresses


def test_on_the_simulated_jet():
    assert_binless_beats_the_best_bins(accuracy.simulated_case(1000))


def test_on_the_measured_jet(impinging_jet):
    assert_binless_beats_the_best_bins(accuracy.resampled_case(impinging_jet))


def test_on_unseen_stretches_of_the_measured_3d_tracks(measured):
    ptv = accuracy.read_orifice(measured)
    assert len(ptv.points) == 383_433
    seen, unseen = accuracy.held_out(ptv)
    stats = turbulence.binless_statistics(seen, accuracy.flux_basis(seen))
    bins = [accuracy.binned_prediction_error(seen, unseen, s) for s in (0.18e-3, 0.25e-3, 0.35e-3)]
    assert np.argmin(bins) == 1
    assert accuracy.prediction_error(stats.mean(unseen.points), unseen) <= bins[1]
    assert np.isfinite(stats.stress(unseen.points[::100])).all()
