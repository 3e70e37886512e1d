"""Run each solution as a script, and move every control of every widget to its ends."""

import runpy
from itertools import product
from pathlib import Path

import pytest

from utils import plots

SOURCES = sorted((Path(__file__).resolve().parents[2] / "solutions").glob("*.py"))


def ends(control):
    if hasattr(control, "options"):
        values = [o[1] if isinstance(o, tuple) else o for o in control.options]
        return values[0], values[-1]
    return (control.min, control.max) if hasattr(control, "min") else (False, True)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_widgets_redraw_at_the_ends_of_their_ranges(source, monkeypatch, tmp_path):
    made, original = [], plots.Explorer.__init__

    def build_and_sweep(self, draw, controls):
        original(self, draw, controls)
        made.append(self)
        pictures = set()
        for corner in product(*map(ends, controls.values())):
            for control, value in zip(controls.values(), corner, strict=True):
                control.value = value
            pictures.add(bytes(self.image.value))
        assert len(pictures) >= 2
        assert all(picture.startswith(b"\x89PNG") for picture in pictures)

    monkeypatch.setattr(plots.Explorer, "__init__", build_and_sweep)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(source))
    assert made
