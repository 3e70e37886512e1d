"""Statistics of signals: random processes, averages, correlations and spectra.

Time runs along axis 0, and any axes may follow it: probes, components or a whole grid.
"""

from utils.signals.advection import Advection, advection_speed
from utils.signals.averages import (
    correlation_coefficient,
    ensemble_correlation,
    ensemble_covariance,
    ensemble_mean,
    ensemble_std,
    time_average,
    time_covariance,
)
from utils.signals.correlation import (
    Correlation,
    autocorrelation,
    cross_correlation,
    cross_covariance,
    integral_scale,
    integral_time_scale,
)
from utils.signals.processes import OrnsteinUhlenbeck
from utils.signals.spectra import Coherence, Spectrum, coherence, csd, psd, sampling_rate
from utils.signals.uncertainty import Convergence, convergence

__all__ = [
    "Advection",
    "Coherence",
    "Convergence",
    "Correlation",
    "OrnsteinUhlenbeck",
    "Spectrum",
    "advection_speed",
    "autocorrelation",
    "coherence",
    "convergence",
    "correlation_coefficient",
    "cross_correlation",
    "cross_covariance",
    "csd",
    "ensemble_correlation",
    "ensemble_covariance",
    "ensemble_mean",
    "ensemble_std",
    "integral_scale",
    "integral_time_scale",
    "psd",
    "sampling_rate",
    "time_average",
    "time_covariance",
]
