"""Modal decompositions. Each is written once, and serves gridded and meshless fields alike."""

from utils.modal.comparison import agreement
from utils.modal.dynamic import DynamicModes, dmd
from utils.modal.fourier import FourierModes, dft
from utils.modal.inner import Decomposable
from utils.modal.multiscale import MultiscaleModes, mpod
from utils.modal.pod import Modes, pod
from utils.modal.sieber import spod_sieber
from utils.modal.towne import SpectralModes, spod_towne

__all__ = [
    "Decomposable",
    "DynamicModes",
    "FourierModes",
    "Modes",
    "MultiscaleModes",
    "SpectralModes",
    "agreement",
    "dft",
    "dmd",
    "mpod",
    "pod",
    "spod_sieber",
    "spod_towne",
]
