"""Modal decompositions. Each is written once, and serves gridded and meshless fields alike."""

from utils.modal.inner import Decomposable
from utils.modal.pod import Modes, pod

__all__ = ["Decomposable", "Modes", "pod"]
