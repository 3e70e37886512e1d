from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from utils import GriddedField, ScatteredField
from utils.data import fill_gaps, find_outliers, quality, remove_outliers
from utils.units import Units


def flow(points):
    return 3 + np.sin(points + np.roll(points, 1, axis=-1))


def smooth_grid(d=2, n=20, n_t=3):
    grid = GriddedField([np.linspace(0, 1, n)] * d, np.zeros((n_t, *[n] * d, d)))
    return replace(grid, values=grid.values + flow(grid.points).reshape(grid.values.shape[1:]))


def by_definition(centre, around, noise):
    median = np.median(around, axis=0)
    r = np.abs(centre - median) / (np.median(np.abs(around - median), axis=0) + noise)
    return len(around) >= 3 and np.linalg.norm(r) > 2


def test_the_grid_test_follows_its_definition_at_edges_and_gaps(rng):
    values = rng.normal(size=(7, 6, 2))
    values[rng.random((7, 6)) < 0.3] = np.nan
    found = find_outliers(GriddedField((range(7), range(6)), values[None]), noise=0.2)[0]
    assert 0 < found.sum() < found.size / 2
    for point in np.ndindex(7, 6):
        near = np.abs(np.moveaxis(np.indices((7, 6)), 0, -1) - point).max(axis=-1) == 1
        around = values[near & ~np.isnan(values[..., 0])]
        assert found[point] == by_definition(values[point], around, 0.2)


@pytest.mark.parametrize("pooled", [False, True])
def test_the_scattered_test_follows_its_definition(rng, pooled):
    points, values = rng.normal(size=(2, 60, 3))
    times = rng.integers(2, size=60)
    field = ScatteredField(points, values, times)
    found = find_outliers(field, noise=0.3, neighbours=7, pooled=pooled)
    for i in range(60):
        distance = np.linalg.norm(points - points[i], axis=1)
        distance[(times != times[i]) & (not pooled)] = np.inf
        assert found[i] == by_definition(values[i], values[np.argsort(distance)[1:8]], 0.3)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("gridded", [True, False])
@pytest.mark.parametrize("scale", [1e-9, 1e6])
def test_planted_outliers_are_found_in_any_unit(rng, d, gridded, scale):
    points = rng.uniform(size=(4000, d))
    field = smooth_grid(d) if gridded else ScatteredField(points, flow(points))
    planted = rng.random(field.values.shape[:-1]) < 0.02
    field = replace(field, values=scale * (field.values + 2 * planted[..., None]))
    removed = np.isnan(remove_outliers(field).values).all(axis=-1)
    assert removed[planted].all()
    assert removed[~planted].mean() < 0.005
    assert np.isfinite(field.values).all()


def test_masked_points_and_still_fluid_are_not_outliers():
    grid = smooth_grid()
    grid.values[:, 5, 5] = 0
    assert not find_outliers(replace(grid, mask=grid.values[0, ..., 0] == 0)).any()
    assert not find_outliers(replace(grid, values=0 * grid.values)).any()


def test_removing_much_warns(rng):
    with pytest.warns(UserWarning, match="good ones"):
        remove_outliers(ScatteredField(*rng.normal(size=(2, 300, 2))))


@pytest.mark.parametrize("d", [2, 3])
def test_linear_fields_are_filled_exactly_on_uneven_grids(rng, d):
    axes = [1e6 + np.cumsum(rng.uniform(1, 3, 7)) for _ in range(d)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), -1) - 1e6
    truth = np.array([points @ slope for slope in rng.normal(size=(6, d, 2))])
    values = truth.copy()
    values[2, *[slice(2, 5)] * d] = values[4, *[1] * d, 0] = np.nan
    filled = fill_gaps(GriddedField(axes, values))
    assert_allclose(filled.values, truth, atol=1e-7)
    assert_array_equal(filled.values[~np.isnan(values)], truth[~np.isnan(values)])
    assert filled.mask is None
    assert np.isnan(values).any()


def test_a_sharp_mean_survives_filling(rng):
    values = np.tile(rng.normal(size=(6, 5, 2)), (100, 1, 1, 1))
    truth = values[7, 2, 2].copy()
    values[7, 2, 2] = np.nan
    filled = fill_gaps(GriddedField((range(6), range(5)), values))
    assert_allclose(filled.values[7, 2, 2], truth, atol=0.03)


def test_a_masked_body_does_not_leak_into_the_gaps():
    values = np.full((4, 7, 5, 2), 8.0)
    values[1:, 1] = np.nan  # a wall, which cuts off the first column
    values[0, 0] = values[1, 2] = np.nan
    filled = fill_gaps(GriddedField((range(7), range(5)), values))
    assert_array_equal(np.flatnonzero(filled.mask.all(axis=1)), [1])
    assert_allclose(filled.values[:, ~filled.mask], 8, rtol=1e-3)
    assert_allclose((filled.euclidean(filled.values) ** 2).sum(axis=1), 128, rtol=1e-3)


def test_what_cannot_be_cleaned_is_refused():
    grid = smooth_grid()
    grid.values[1] = np.nan
    with pytest.raises(ValueError, match="snapshot 1 has no vectors"):
        fill_gaps(grid)
    with pytest.raises(ValueError, match="raise max_missing"):
        fill_gaps(grid, max_missing=0)
    with pytest.raises(ValueError, match="share from 0 to 1"):
        fill_gaps(grid, max_missing=50)
    with pytest.raises(TypeError, match="no filling"):
        fill_gaps(ScatteredField([[0, 0]], [[1, 1]]))
    with pytest.raises(ValueError, match="for scattered"):
        find_outliers(grid, pooled=True)


def test_quality_counts_and_advises():
    grid = smooth_grid(n_t=4)
    grid.values[0, :2] = np.nan
    grid.values[1, 9, 9] = 0
    report = quality(replace(grid, times=[0, 0.1, 0.2, 0.4]))
    assert report.counts.tolist() == [360, 400, 400, 400]
    assert_allclose([report.missing, report.zeros, report.outliers], [1 / 40, 1 / 1560, 1 / 1560])
    assert (report.fs, report.even_times) == (pytest.approx(10), False)
    assert all(word in repr(report) for word in ("2.50%", "fill_gaps", "uneven", "units="))


def test_quality_notices_a_reversed_v():
    axis = np.linspace(0.1, 3, 20)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    cell = np.stack([9 + np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)], -1)[None]
    grid = GriddedField((axis, axis), cell, units=Units("m", "m/s"))
    assert quality(grid).advice == ()
    assert "opposite sign" in repr(quality(replace(grid, values=cell * [1, -1])))


def test_gaps_cut_into_the_measured_jet_are_refilled(impinging_jet, rng):
    grid = impinging_jet.select(range(100))
    cut = rng.random(grid.values.shape[:-1]) < 0.05
    filled = fill_gaps(replace(grid, values=np.where(cut[..., None], np.nan, grid.values)))
    error, fluctuation = filled.values - grid.values, grid.values - grid.values.mean(axis=0)
    assert error[cut].std() < 0.15 * fluctuation[cut].std()
