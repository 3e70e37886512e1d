import tracemalloc
from dataclasses import replace

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from utils import ScatteredField, Units, rbf, turbulence
from utils.rbf.strips import strips
from utils.turbulence import binless, smoothing, sums

SQUARE = rbf.Box([0, 0], [1, 1])
BASIS = rbf.regular_basis(SQUARE, 64)
INSIDE = rbf.halton_points(rbf.Box([0.1, 0.1], [0.9, 0.9]), 50)


def mean_flow(x):
    return np.column_stack([2 + np.sin(3 * x[:, 1]), x[:, 0] ** 2, *x.T[2:]])


def stress_root(x):
    """Lower triangular, with uu = 0.04 (1 + x)² and uv = 0.02 (1 + x)."""
    root = np.tile(0.1 * np.tri(x.shape[1]), (len(x), 1, 1))
    root[:, 0, 0] = 0.2 * (1 + x[:, 0])
    return root


def ensemble(rng, n=50_000, d=2):
    x = rng.random((n, d))
    values = mean_flow(x) + np.vecdot(stress_root(x), rng.normal(size=(n, 1, d)))
    return ScatteredField(x, values, np.arange(n) // 500)


def rms(array):
    return np.sqrt(np.mean(array**2))


@pytest.mark.parametrize("d", [2, 3])
def test_it_recovers_a_known_mean_and_stress(rng, d):
    basis = rbf.regular_basis(rbf.Box([0] * d, [1] * d), [6] * d, overlap=0.9)
    stats, x = (
        turbulence.binless_statistics(ensemble(rng, d=d), basis),
        rng.uniform(0.1, 0.9, (50, d)),
    )
    assert rms(stats.mean(x) - mean_flow(x)) < 0.01
    assert_allclose(stats.stress(x), stress_root(x) @ stress_root(x).mT, rtol=0.1, atol=0.003)
    assert rms(stats.mean.gradient(x)[:, 0, 1] - 3 * np.cos(3 * x[:, 1])) < 0.15
    assert stats.stress.gradient(x).shape == (50, d, d, d)
    assert rms(stats.stress.gradient(x)[:, 0, 0, 0] - 0.08 * (1 + x[:, 0])) < 0.03
    assert stats.unrealisable == 0


@pytest.mark.parametrize("ridge", [{"alpha": 0.01}, {"max_condition": 1e6}])
def test_a_fixed_ridge_is_the_dense_formula_with_one_factorisation(rng, ridge, monkeypatch):
    made, cholesky = [], binless.Cholesky
    monkeypatch.setattr(binless, "Cholesky", lambda matrix: made.append(1) or cholesky(matrix))
    ptv = ensemble(rng)
    stats, design = turbulence.binless_statistics(ptv, BASIS, **ridge), BASIS(ptv.points)
    alpha = ridge.get("alpha") or np.linalg.norm(design, 2) ** 2 / 1e6
    solve = np.linalg.solve(design.T @ design + alpha * np.eye(64), design.T)
    u = ptv.values - design @ (solve @ ptv.values)
    assert_allclose(stats.mean(INSIDE), BASIS(INSIDE) @ solve @ ptv.values, atol=1e-7)
    assert_allclose(
        stats.stress(INSIDE)[:, 1, 0], BASIS(INSIDE) @ solve @ u.prod(axis=1), atol=1e-8
    )
    assert len(made) == 1


@pytest.mark.parametrize("d", [2, 3])
def test_chebyshev_nodes_give_the_direct_sums(rng, d, monkeypatch):
    ptv = ensemble(rng, 3000, d)
    ptv = replace(ptv, points=ptv.points**3 * [2, 1, 0.5][:d] + 100)
    centres = ptv.lower + rng.uniform(-0.1, 1.1, (30, d)) * (ptv.upper - ptv.lower)
    basis = rbf.GaussianBasis(centres, rng.uniform(0.3, 2, 30), rbf.Box(ptv.lower, ptv.upper))
    nodes = sums.Chebyshev.around(basis, ptv.points)
    weights, results = rng.normal(size=(30, d)), []
    for method in (sums.Direct(basis), nodes):
        monkeypatch.setattr(sums, "cheapest", lambda *_, chosen=method: chosen)
        work = sums.Ensemble(basis, ptv, [np.arange(3000)], 1, False)
        results.append([*work.velocity_sums(), work.product_sums(weights)])
    for direct, gathered in zip(*results, strict=True):
        assert_allclose(gathered, direct, rtol=0, atol=1e-12 * np.abs(direct).max())


@pytest.mark.parametrize("n", [2000, 150_000])
def test_sums_in_strips_are_the_plain_products(rng, n):
    # The last strip is empty, the fifth holds one line of points, and part 1 lies in the first.
    basis = rbf.regular_basis(rbf.Box([0, 0], [24, 1]), [72, 3], overlap=0.6)
    points = np.vstack([rng.random((n, 2)) * [16, 1], rng.random((n, 2)) * [0, 1] + [17, 0]])
    ptv, weights = ScatteredField(points, rng.normal(size=(2 * n, 2))), rng.normal(size=(216, 2))
    first = (points[:, 0] < 4) & (rng.random(2 * n) < 0.5)
    parts = [np.flatnonzero(~first), np.flatnonzero(first)]
    assert len(strips(basis, many_points=True)) == 6
    work = sums.Ensemble(basis, ptv, parts, -1, False)
    found = zip(*work.velocity_sums(), work.product_sums(weights), strict=True)
    for rows, three in zip(parts, found, strict=True):
        design = basis(points[rows])
        u = ptv.values[rows] - design @ weights
        columns = design, ptv.values[rows], u[:, [0, 0, 1]] * u[:, [0, 1, 1]]
        for total, expected in zip(three, (design.T @ c for c in columns), strict=True):
            assert_allclose(total, expected, rtol=0, atol=1e-10 * np.abs(expected).max())


def test_nodes_are_used_for_many_particles_under_wide_gaussians(rng):
    points, wide = rng.random((100_000, 2)), rbf.regular_basis(SQUARE, 400)
    assert isinstance(sums.cheapest(wide, points), sums.Chebyshev)
    assert isinstance(sums.cheapest(wide, points[:2000]), sums.Direct)
    assert isinstance(
        sums.cheapest(rbf.GaussianBasis(wide.centres, 500, SQUARE), points), sums.Direct
    )


@pytest.mark.parametrize("d", [2, 3])
def test_the_curvature_matrix_matches_finite_differences(rng, d):
    box = rbf.Box([0] * d, [1, 2, 1][:d])
    basis = rbf.GaussianBasis(rng.random((5, d)), rng.uniform(1, 3, 5), box)
    rule, steps = rbf.gauss_legendre(box, 0.5), 1e-5 * np.eye(d)
    second = [
        (basis.gradient(rule.points + h) - basis.gradient(rule.points - h)) / 2e-5 for h in steps
    ]
    expected = np.einsum("p,jpmk,jpnk->mn", rule.weights, second, second)
    assert_allclose(smoothing.curvature(basis), expected, rtol=1e-5, atol=1e-6)


def test_one_group_a_snapshot_is_the_mean_of_their_regressions(rng):
    ptv = ensemble(rng, 10_000)
    stats = turbulence.binless_statistics(ptv, BASIS, max_condition=1e8, n_groups=ptv.n_snapshots)
    expected = rbf.fit(ptv, BASIS, max_condition=1e8)(INSIDE).mean(axis=0)
    assert_allclose(stats.mean(INSIDE), expected, atol=1e-6)


def test_groups_are_runs_of_snapshots(rng):
    ptv = ensemble(rng, 10_000)
    runs = [
        turbulence.binless_statistics(ptv.select(range(k, k + 10)), BASIS, alpha=0.1)
        for k in (0, 10)
    ]
    mixed = turbulence.binless_statistics(
        ptv.take(rng.permutation(10_000)), BASIS, alpha=0.1, n_groups=2
    )
    assert_allclose(
        mixed.mean(INSIDE), np.mean([run.mean(INSIDE) for run in runs], axis=0), atol=1e-7
    )
    by_default = turbulence.binless_statistics(ptv, BASIS, n_groups=4)
    assert rms(by_default.mean(INSIDE) - mean_flow(INSIDE)) < 0.02


@pytest.mark.parametrize("options", [{}, {"max_condition": 1e9}, {"n_groups": 3}])
def test_constraints_hold_for_the_mean(rng, options):
    wall = np.column_stack([np.linspace(0, 1, 5), np.zeros(5)])
    constraints = [rbf.Dirichlet(wall, mean_flow(wall)), rbf.DivergenceFree(INSIDE[:10])]
    stats = turbulence.binless_statistics(
        ensemble(rng, 6000), BASIS, constraints=constraints, **options
    )
    assert_allclose(stats.mean(wall), mean_flow(wall), atol=1e-7)
    assert_allclose(stats.mean.divergence(INSIDE[:10]), 0, atol=1e-7)
    assert rms(stats.mean(INSIDE) - mean_flow(INSIDE)) < 0.04


@pytest.mark.parametrize("timed", [True, False])
def test_particles_that_repeat_themselves_are_not_taken_for_detail(rng, timed):
    once = ensemble(rng, 2000)
    rows = np.repeat(np.arange(2000), 20)  # each is followed for twenty frames
    points = once.points[rows] + rng.normal(0, 1e-3, (40_000, 2))
    tracks = ScatteredField(points, once.values[rows], np.arange(40_000) // 40 if timed else None)
    basis = rbf.regular_basis(SQUARE, 196)

    def error(ptv):
        return rms(turbulence.binless_statistics(ptv, basis).mean(INSIDE) - mean_flow(INSIDE))

    shuffled = ScatteredField(tracks.points, tracks.values, rng.permutation(40_000))
    assert error(tracks) < 1.2 * error(once)
    assert error(tracks) < 0.7 * error(shuffled)


def test_rows_sorted_by_position_do_as_well(rng):
    ptv = replace(ensemble(rng, 20_000), times=None)
    stats = turbulence.binless_statistics(ptv.take(np.argsort(ptv.points[:, 1])), BASIS)
    assert rms(stats.mean(INSIDE) - mean_flow(INSIDE)) < 0.015


def test_units_and_origin_do_not_matter(rng):
    ptv = replace(ensemble(rng, 20_000), units=Units("m", "m/s"))
    moved = replace(
        ptv, points=1e6 + 1e3 * ptv.points, values=1e-4 * ptv.values, units=Units("mm", "m/s")
    )
    stats = turbulence.binless_statistics(ptv, BASIS)
    other = turbulence.binless_statistics(
        moved, rbf.regular_basis(rbf.Box([1e6] * 2, [1e6 + 1e3] * 2), 64)
    )
    assert other.smoothing == pytest.approx(1e3 * stats.smoothing)
    there = 1e6 + 1e3 * INSIDE
    assert_allclose(1e4 * other.mean(there), stats.mean(INSIDE), atol=1e-6)
    assert_allclose(1e8 * other.stress.gradient(there), stats.stress.gradient(INSIDE), atol=1e-6)


def test_holes_are_masked_and_nan_vectors_left_out(rng):
    domain, ptv = SQUARE.without(rbf.Ball([0.5, 0.5], 0.1)), ensemble(rng, 10_000)
    ptv.values[~domain.contains(ptv.points), 0] = np.nan
    ptv.values[:500] = np.nan  # a whole snapshot
    stats = turbulence.binless_statistics(ptv, rbf.regular_basis(domain, 64))
    grid = stats.on_grid([[0.2, 0.5, 0.8], [0.5, 0.8]])
    assert_array_equal(grid.mask, [[0, 0], [1, 0], [0, 0]])
    assert_array_equal(np.isnan(grid.stress).all(axis=(2, 3)), grid.mask)
    assert_allclose(grid.stress[2, 1], stats.stress([0.8, 0.8])[0])


def test_negative_stresses_are_counted_and_not_hidden(rng):
    x = rng.random((20_000, 2))
    ptv = ScatteredField(x, rng.normal(size=(20_000, 2)) * (x[:, :1] > 0.5))
    stats = turbulence.binless_statistics(ptv, BASIS)
    assert stats.stress(x)[:, 0, 0].min() < 0
    assert stats.unrealisable == pytest.approx(
        1 - turbulence.realisable(stats.stress(x)).mean(), abs=0.04
    )
    assert f"unrealisable at {stats.unrealisable:.1%}" in repr(stats)


@pytest.mark.parametrize("speed", [0.0, 3.0])
def test_a_steady_uniform_flow_has_no_stresses(rng, speed):
    stats = turbulence.binless_statistics(
        ScatteredField(rng.random((2000, 2)), np.full(2000, speed)), BASIS
    )
    assert_allclose(stats.mean(INSIDE), speed, rtol=0.01)  # Gaussians add up with a ripple
    assert_allclose(stats.stress(INSIDE), 0, atol=(0.01 * speed) ** 2)


def test_the_design_matrix_is_never_held(rng):
    ptv, basis = ensemble(rng, 100_000), rbf.halton_basis(SQUARE, 300)
    tracemalloc.start()
    turbulence.binless_statistics(ptv, basis, n_jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.15 * 8 * 100_000 * 300


def test_a_dask_cluster_gives_the_same_statistics(rng):
    distributed = pytest.importorskip("distributed")
    ptv, where = ensemble(rng), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    calls = [(BASIS, {"n_groups": 4}), (rbf.regular_basis(SQUARE, 400), {})]  # direct, then nodes
    alone = [turbulence.binless_statistics(ptv, b, n_jobs=1, **options) for b, options in calls]
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        shared = [turbulence.binless_statistics(ptv, b, **options) for b, options in calls]
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 6
    for a, b in zip(alone, shared, strict=True):
        assert_allclose(b.mean(INSIDE), a.mean(INSIDE), atol=1e-8)
        assert_allclose(b.stress(INSIDE), a.stress(INSIDE), atol=1e-8)


def test_bad_input_is_explained(rng):
    ptv = ensemble(rng, 2000)
    for options, message in [
        ({"alpha": 1, "max_condition": 1e8}, "only one"),
        ({"alpha": -1}, "alpha must be"),
        ({"max_condition": 0}, "max_condition must be"),
        ({"n_groups": 5}, "at most 4 groups"),
        ({"n_groups": 0}, "whole number"),
    ]:
        with pytest.raises(ValueError, match=message):
            turbulence.binless_statistics(ptv, BASIS, **options)
    with pytest.raises(ValueError, match="same unit"):
        turbulence.binless_statistics(replace(ptv, points=ptv.points + 10), BASIS)
    with pytest.raises(MemoryError, match="fewer bases"):
        turbulence.binless_statistics(ensemble(rng), rbf.regular_basis(SQUARE, 250_000))
    with pytest.warns(UserWarning, match="too few for statistics"):
        turbulence.binless_statistics(ptv.select(0), BASIS)
    with pytest.warns(UserWarning, match="fewer groups"):
        turbulence.binless_statistics(replace(ptv, times=None), BASIS, n_groups=40)


def test_only_a_rippling_basis_under_the_default_ridge_gains_wide_gaussians(rng):
    box, points = rbf.Box([0, 0], [1, 2]), rng.uniform([0, 0], [1, 2], (20_000, 2))
    stream = ScatteredField(points, np.tile([10.0, 0.0], (len(points), 1)))
    halton, regular = rbf.halton_basis(box, 200), rbf.regular_basis(box, 200)
    default = turbulence.binless_statistics(stream, halton).mean
    fixed = turbulence.binless_statistics(stream, halton, max_condition=1e11).mean
    assert fixed.basis is halton
    assert turbulence.binless_statistics(stream, regular).mean.basis is regular
    assert_allclose(default.basis.centres[:200], halton.centres)
    assert default(points)[:, 0].std() < 0.02 < fixed(points)[:, 0].std()
