"""Figures and widgets for the lessons. Each plot returns its figure: end a cell with it."""

# ruff: noqa: F401, F403
from importlib.util import find_spec

from utils.plots.fields import bases, maps, overview
from utils.plots.figures import COLOURS, Plot, figure, lines, with_unit
from utils.plots.modes import amplitudes, mode_shapes, mode_spectra
from utils.plots.widgets import Explorer, animate, explore, slider

if find_spec("utils.plots.signals"):
    from utils.plots.signals import *
if find_spec("utils.plots.spectral_modes"):
    from utils.plots.spectral_modes import *
if find_spec("utils.plots.turbulence"):
    from utils.plots.turbulence import *
