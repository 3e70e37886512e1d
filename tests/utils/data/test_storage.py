import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from utils import GriddedField, ScatteredField, Units, data, modal, rbf

UNITS = Units("µm", "mm/s", "frame")


def test_measurements_come_back_whole(rng, tmp_path):
    values = rng.normal(size=(2, 3, 2, 2, 1))
    values[0, 0] = np.nan
    axes, mask = ([3, 1, 0], [0, 1], [5, 6]), rng.random((3, 2, 2)) < 0.3
    grid = data.load(
        data.save(GriddedField(axes, values, units=UNITS, mask=mask), tmp_path / "a.1")
    )
    assert_array_equal(grid.values, values)
    assert_array_equal(grid.mask, mask)
    assert ([axis.tolist() for axis in grid.axes], grid.times, grid.units) == (
        list(axes),
        None,
        UNITS,
    )
    ptv = ScatteredField(rng.random((4, 2)), rng.random((4, 3)), [1, 0, 1, 0])
    data.save(ptv, tmp_path / "b")
    for name in ("points", "values", "times"):
        assert_array_equal(getattr(data.load(tmp_path / "b"), name), getattr(ptv, name))


@pytest.mark.parametrize("own_bases", [False, True])
def test_fits_come_back_with_their_domain(rng, tmp_path, own_bases):
    base = rbf.Polygon([[0, 0], [1, 0], [1, 1.2], [0, 1]]).without(rbf.Box([0, 0], [0.2, 0.2]))
    domain = rbf.Prism(base, (0, 1)).without(rbf.Ball([1, 1, 1], 0.3))
    ptv = ScatteredField(rng.random((90, 3)), rng.random((90, 3)), np.arange(90) % 3, units=UNITS)
    bases = [rbf.halton_basis(domain, 4 + k) for k in range(3)]
    fitted = rbf.fit(ptv, bases if own_bases else bases[0])
    back = data.load(data.save(fitted, tmp_path / "fit.npz"))
    assert type(back) is type(fitted)
    assert_array_equal(back.times, [0, 1, 2])
    assert_allclose(back.gradient(ptv.points), fitted.gradient(ptv.points))
    assert_allclose(modal.pod(back).amplitudes, modal.pod(fitted).amplitudes)


def test_format_1_as_documented_still_opens(tmp_path):
    """Written key by key, so that a change to `save` cannot hide a break. Never edit these."""
    common = {
        "meshless_course_format": 1,
        "units": '{"length": "mm", "velocity": "m/s", "time": "s"}',
    }
    basis = {"domain": '["box", [0, 0], [1, 1]]', "centres": [[0, 0], [1, 1]], "shapes": [1, 1]}
    files = {
        "gridded": {"x": [0, 1], "y": [0, 2], "values": np.full((1, 2, 2, 1), 7), "times": [3]},
        "scattered": {"points": [[0, 1]], "values": [[7]]},
        "rbf": {**basis, "weights": [[[7], [0]]]},
        "multi_basis": {**basis, "weights": [[1], [0]], "sizes": [1, 1], "mixing": [[7, 0]]},
    }
    for kind, arrays in files.items():
        np.savez(tmp_path / kind, kind=kind, **common, **arrays)
        field = data.load(tmp_path / kind)
        assert_allclose(field([0, 0]) if callable(field) else field.values, 7)
        assert field.units == Units("mm", "m/s")


def test_nothing_is_overwritten_or_left_half_written(tmp_path, monkeypatch):
    old, new = (ScatteredField([[0, 0]], [[value]]) for value in (1, 2))
    path = data.save(old, tmp_path / "a.npz")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        data.save(new, path)

    def disk_full(file, **_):
        file.write_bytes(b"PK")
        raise OSError("no space left")

    monkeypatch.setattr(np, "savez", disk_full)
    with pytest.raises(OSError, match="no space"):
        data.save(new, path, overwrite=True)
    assert data.load(path).values == 1
    assert list(tmp_path.iterdir()) == [path]


def test_files_that_cannot_be_loaded_say_why(tmp_path):
    whole = data.save(ScatteredField([[0, 0]], [[1]]), tmp_path / "whole").read_bytes()
    (tmp_path / "cut.npz").write_bytes(whole[:-40])
    np.savez(tmp_path / "later", meshless_course_format=99)
    np.savez(tmp_path / "other", x=[1])
    np.savez(tmp_path / "pickled", meshless_course_format=1, kind=np.array({}, dtype=object))
    causes = {"cut": "damaged", "later": "later release", "other": "data.read", "pickled": "pickle"}
    for name, cause in causes.items():
        with pytest.raises(ValueError, match=cause):
            data.load(tmp_path / name)
