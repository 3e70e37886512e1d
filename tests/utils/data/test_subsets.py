import numpy as np
import pytest
from numpy.testing import assert_array_equal

from utils import GriddedField, ScatteredField, data


def grid_at(times, n_t=None):
    return GriddedField(([0, 1], [0, 1]), np.ones((n_t or len(times), 2, 2, 2)), times)


@pytest.mark.parametrize(
    ("times", "kept"),
    [
        ([0, 1, 2, 4, 5, 6.02, 7, 9], [4, 5, 6.02, 7]),
        ([0, 1, 3], [0, 1]),
        ([0, 0.1, 1.1, 2.1, 3.1], [0.1, 1.1, 2.1, 3.1]),
        ([5], [5]),
    ],
)
def test_the_longest_even_stretch(rng, times, kept):
    assert_array_equal(data.longest_stretch(grid_at(times)).times, kept)
    rows = rng.permutation(np.repeat(times, 3))
    ptv = ScatteredField(rng.random((len(rows), 2)), np.ones((len(rows), 2)), rows)
    assert_array_equal(data.longest_stretch(ptv).times, np.repeat(kept, 3))


def test_a_record_without_times_is_one_stretch():
    assert data.longest_stretch(grid_at(None, 4)).n_snapshots == 4


def test_halves_of_a_grid_are_cut_in_time():
    assert [list(half.times) for half in data.halves(grid_at(range(5)))] == [[0, 1, 2], [3, 4]]
    with pytest.raises(ValueError, match="one snapshot"):
        data.halves(grid_at([0]))


def test_halves_of_particles_share_every_time_and_no_vector(rng):
    times, values = np.repeat([0, 1, 2, 3], [40, 1, 7, 2]), np.arange(50.0)
    values[-1] = np.nan
    ptv = ScatteredField(rng.random((50, 2)), values, times)
    a, b = data.halves(ptv)
    assert (list(a.counts), list(b.counts)) == ([20, 4], [20, 3])
    assert sorted(np.vstack([a.values, b.values])[:, 0]) == [*range(40), *range(41, 48)]
    assert_array_equal(data.halves(ptv)[0].values, a.values)
    assert set(data.halves(ptv, seed=1)[0].values[:, 0]) != set(a.values[:, 0])
    with pytest.raises(ValueError, match="no snapshot has two"):
        data.halves(ptv.select(1))
