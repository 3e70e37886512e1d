"""Where fields come from: simulated flows, measured datasets and your own files."""

# ruff: noqa: F401, F403
from utils.data.cleaning import *
from utils.data.datasets import *
from utils.data.jet import JetModel
from utils.data.reading import *
from utils.data.sampling import sample_particles
from utils.data.wake import WakeModel
