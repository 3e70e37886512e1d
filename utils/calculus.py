"""Quadrature weights on sampled axes, and what follows from a velocity gradient."""

import numpy as np

from utils._validate import Array


def axis_weights(axis: Array) -> Array:
    """Half the distance to each neighbour, over the axis' length (the trapezoidal rule)."""
    gaps = np.abs(np.diff(axis))
    return (np.append(gaps, 0) + np.append(0, gaps)) / (2 * gaps.sum())


def time_weights(times: Array | None, n_snapshots: int) -> Array:
    """The share of the record that each snapshot stands for: 1 / n_t for even sampling."""
    if times is None or n_snapshots == 1:
        return np.full(n_snapshots, 1 / n_snapshots)
    # Half the distance between the two neighbours; each end stands for one whole step.
    spans = np.gradient(times)
    return spans / spans.sum()


def divergence(gradient: Array) -> Array:
    """The trace of gradients (..., n_c, d); in a plane, that of the in-plane components."""
    return np.trace(_velocity_part(gradient), axis1=-2, axis2=-1)


def vorticity(gradient: Array) -> Array:
    """The curl of gradients (..., n_c, d): the scalar ∂v/∂x - ∂u/∂y in 2D, a vector in 3D."""
    g = _velocity_part(gradient)
    if g.shape[-1] == 2:
        return g[..., 1, 0] - g[..., 0, 1]
    return g[..., [2, 0, 1], [1, 2, 0]] - g[..., [1, 2, 0], [2, 0, 1]]


def _velocity_part(gradient: Array) -> Array:
    n_components, dimension = gradient.shape[-2:]
    if n_components < dimension:
        raise ValueError(
            f"divergence and vorticity in {dimension}D need {dimension} velocity components, "
            f"and this field has {n_components}: use gradient() instead"
        )
    return gradient[..., :dimension, :]
