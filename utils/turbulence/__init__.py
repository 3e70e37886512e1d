"""Statistics of a turbulent field: on a grid, in bins, or as smooth fields without bins."""

from utils.turbulence.binless import BinlessStatistics, StressField, binless_statistics
from utils.turbulence.binning import binned_statistics
from utils.turbulence.covariance import (
    integral_length_scale,
    spatial_covariance,
    temporal_covariance,
)
from utils.turbulence.gridded import GriddedStatistics, gridded_statistics
from utils.turbulence.pruning import prune
from utils.turbulence.stresses import (
    Invariants,
    anisotropy,
    anisotropy_norm,
    axisymmetric,
    intensity,
    invariants,
    kinetic_energy,
    lumley_triangle,
    nearest_realisable,
    realisable,
)

__all__ = [
    "BinlessStatistics",
    "GriddedStatistics",
    "Invariants",
    "StressField",
    "anisotropy",
    "anisotropy_norm",
    "axisymmetric",
    "binless_statistics",
    "binned_statistics",
    "gridded_statistics",
    "integral_length_scale",
    "intensity",
    "invariants",
    "kinetic_energy",
    "lumley_triangle",
    "nearest_realisable",
    "prune",
    "realisable",
    "spatial_covariance",
    "temporal_covariance",
]
