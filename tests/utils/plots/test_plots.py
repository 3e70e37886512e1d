import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from utils import GriddedField, ScatteredField, Units, modal, plots

MASK = np.eye(3, 2, dtype=bool)
GRID = GriddedField(([0, 1, 2], [0, 1]), np.zeros((1, 3, 2, 2)), units=Units("mm"), mask=MASK)


def test_maps_share_a_centred_scale_and_put_x_across():
    values = np.arange(6.0).reshape(3, 2)
    left, right, bar = plots.maps(GRID, {"a": values, "b": -2 * values}, "u", signed=True).axes
    image = left.collections[0]
    assert_array_equal(image.get_array().data, values.T)
    assert_array_equal(image.get_array().mask, MASK.T)
    assert image.get_clim() == right.collections[0].get_clim()
    assert sum(image.get_clim()) == 0
    assert (left.get_xlabel(), bar.get_ylabel()) == ("x (mm)", "u")
    with pytest.raises(ValueError, match="one snapshot and one component"):
        plots.maps(GRID, {"a": GRID.values})


@pytest.mark.parametrize("d", [2, 3])
def test_a_canvas_is_masked_where_there_are_no_particles(rng, d):
    points = rng.uniform(-1, 1, (300_000, d))
    points = points[np.linalg.norm(points, axis=1) > 0.6]
    canvas = plots.canvas(ScatteredField(points, points))
    radius, masked = np.linalg.norm(canvas.points, axis=1), canvas.mask.ravel()
    assert masked[radius < 0.5].all()
    assert masked[radius > 0.65].mean() < 0.01


def test_compared_modes_take_the_same_sign(rng):
    values = rng.normal(size=(5, 3, 2, 2))
    pair = {str(s): modal.pod(GriddedField(GRID.axes, s * values), 1) for s in (1, -1)}
    left, right, _ = plots.mode_shapes(GRID, pair, [0]).axes
    assert_array_equal(left.collections[0].get_array(), right.collections[0].get_array())


def test_a_widget_shows_warnings_and_errors_as_text():
    def draw(n):
        if n == 2:
            warnings.warn("<b>few</b>", stacklevel=1)
        if n == 3:
            raise ValueError("<i>bad</i>")
        return plots.lines([0, 1], {"a": [0, n]})

    widget = plots.explore(draw, n=plots.slider("n", [1, 2, 3]))
    first = bytes(widget.image.value)
    widget.controls["n"].value = 2
    assert bytes(widget.image.value) != first
    assert "&lt;b&gt;few" in widget.message.value
    with pytest.raises(ValueError, match="bad"):
        widget.controls["n"].value = 3
    assert "&lt;i&gt;bad" in widget.message.value
