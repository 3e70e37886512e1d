"""Statistics and modal decompositions of gridded (PIV) and scattered (PTV) velocity fields.

Figures live in `utils.plots`, which is imported only on request because it loads matplotlib.
"""

from utils import data, modal, rbf, signals, turbulence
from utils.fields import GriddedField, ScatteredField
from utils.units import Units

__all__ = [
    "GriddedField",
    "ScatteredField",
    "Units",
    "data",
    "modal",
    "rbf",
    "signals",
    "turbulence",
]
