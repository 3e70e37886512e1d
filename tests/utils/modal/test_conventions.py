"""What all the spectral decompositions promise alike."""

from dataclasses import replace

import numpy as np
import pytest

from tests.utils.modal.waves import RATE, assert_same, field_of
from utils import GriddedField, ScatteredField, modal
from utils.units import Units

METHODS = {
    "dft": lambda field, rate=RATE: modal.dft(field),
    "sieber": lambda field, rate=RATE: modal.spod_sieber(field, 5, 3),
    "towne": lambda field, rate=RATE: modal.spod_towne(field, 16, n_modes=2),
    "mpod": lambda field, rate=RATE: modal.mpod(field, [0.2 * rate], 3),
    "dmd": lambda field, rate=RATE: modal.dmd(field, 4),
}
each_method = pytest.mark.parametrize("decompose", METHODS.values(), ids=METHODS)


@pytest.fixture
def grid(rng):
    return field_of("grid", 1 + rng.normal(size=(64, 6)))


@each_method
@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_modes_do_not_depend_on_units_or_origin(decompose, grid, scale):
    axes = [1e6 + 1000 * axis for axis in grid.axes]
    moved = GriddedField(axes, scale * grid.values, 1e3 + grid.times / 7)
    assert_same(decompose(moved, 7 * RATE).spatial, decompose(grid).spatial)


@each_method
def test_a_basis_and_a_fine_grid_give_the_same_modes_signs_and_phases(decompose, rng):
    field = field_of("rbf", rng.normal(size=(64, 4)))
    grid = field.on_grid([np.linspace(0, 1, 61)] * 2)
    gridded = decompose(grid).spatial
    assert_same(decompose(field).spatial(grid.points).reshape(gridded.shape), gridded, 0.02)


@each_method
def test_the_input_is_not_changed_and_lists_of_integers_do_as_well(decompose, grid):
    whole = replace(grid, values=np.round(100 * grid.values))
    listed = replace(grid, values=whole.values.astype(int).tolist())
    np.testing.assert_array_equal(decompose(whole).spatial, decompose(listed).spatial)
    np.testing.assert_array_equal(whole.values, np.round(100 * grid.values))
    assert len(repr(decompose(whole))) < 90


@each_method
def test_rounded_times_pass_and_a_dropped_frame_does_not(decompose, grid):
    rounded = replace(grid, times=np.round(np.arange(64) / 3000, 5))
    assert_same(decompose(rounded, 3000).spatial, decompose(grid).spatial)
    with pytest.raises(ValueError, match="evenly spaced"):
        decompose(grid.select(np.delete(range(64), 30)))


@pytest.mark.parametrize("name", ["dft", "towne", "mpod", "dmd"])
@pytest.mark.parametrize("clock", [{"times": None}, {"units": Units(time="frame")}])
def test_frequencies_without_seconds_are_per_snapshot(name, grid, clock):
    with pytest.warns(UserWarning, match="per snapshot") as caught:
        modes = METHODS[name](replace(grid, **{"times": np.arange(64)} | clock), 1)
    assert caught[0].filename == __file__
    attribute = "band_edges" if name == "mpod" else "frequencies"
    in_hertz = getattr(METHODS[name](grid), attribute)
    np.testing.assert_allclose(RATE * getattr(modes, attribute), in_hertz)
    assert modes.reconstruct().n_snapshots == 64


@each_method
def test_what_cannot_be_decomposed_is_refused(decompose, grid):
    values = grid.values.copy()
    values[[3, 9], 1, 1, 0] = np.nan
    with pytest.raises(ValueError, match="2 values are missing"):
        decompose(replace(grid, values=values))
    with pytest.raises(ValueError, match="does not vary"):
        decompose(replace(grid, values=0 * grid.values + grid.values[0]))
    with pytest.raises(ValueError, match="one snapshot"):
        decompose(grid.select(0))
    with pytest.raises(TypeError, match="rbf.fit"):
        decompose(ScatteredField([[0, 0]], [[1, 1]]))


@each_method
def test_what_cannot_fit_is_refused_with_its_size(decompose, grid, monkeypatch):
    monkeypatch.setenv("MEM_LIMIT", "1")
    with pytest.raises(MemoryError, match="needs about"):
        decompose(grid)
