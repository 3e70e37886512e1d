"""Whether the modes of one decomposition come back in another."""

import numpy as np
from scipy.linalg import orth

from utils import calculus
from utils._validate import Array, as_choice
from utils.fields import GriddedField
from utils.modal.inner import coefficients_of
from utils.modal.pod import Modes
from utils.rbf.field import RBFField


def agreement(first: Modes, second: Modes, *, over: str = "space") -> Array:
    """The share of each mode of `first` that lies within the span of the modes of `second`.

    It is 1 for a mode that repeats, whatever its sign and even if a pair has rotated into itself,
    and near 0 for noise. `data.halves` gives two sets of data to compare.

    Parameters
    ----------
    first, second : results of `pod`, `spod_sieber` or `mpod`
    over : "space" or "time"
        Compare the shapes, which needs one grid or one basis; or the histories, which needs the
        same times, and can compare a grid with its particles.

    Examples
    --------
    >>> from utils import data, modal
    >>> early, late = (modal.pod(half, 4) for half in data.halves(data.cylinder_wake(range(200))))
    >>> agreement(early, late)[:2].round(1)
    array([1., 1.])
    """
    if not (isinstance(first, Modes) and isinstance(second, Modes)):
        raise TypeError("agreement compares two results of pod, spod_sieber or mpod")
    in_space = as_choice("over", over, ("space", "time")) == "space"
    ours, theirs = (_shapes if in_space else _histories)(first, second)
    return np.sum((ours @ orth(theirs.T)) ** 2, axis=1)


def _shapes(first: Modes, second: Modes) -> tuple[Array, Array]:
    """Both sets as Euclidean rows; the first have unit length."""
    a, b = first._field, second._field
    ours, theirs = coefficients_of(first.spatial), coefficients_of(second.spatial)
    if isinstance(a, GriddedField) and isinstance(b, GriddedField):
        same = all(map(np.array_equal, a.axes, b.axes))
    elif isinstance(a, RBFField) and isinstance(b, RBFField):
        same = np.array_equal(a.basis.centres, b.basis.centres)
        same = same and np.array_equal(a.basis.shapes, b.basis.shapes)
    else:
        same = a is b
    if not same or ours.shape[1:] != theirs.shape[1:]:
        raise ValueError(
            "shapes can be compared only on one grid or one basis: decompose "
            'fitted.on_grid(grid.axes), or compare the histories with over="time"'
        )
    return a.euclidean(ours), a.euclidean(theirs)


def _histories(first: Modes, second: Modes) -> tuple[Array, Array]:
    n_t, a, b = len(first.temporal), first.times, second.times
    if n_t != len(second.temporal) or (
        a is not None and b is not None and np.abs(a - b).max() > 1e-3 * np.ptp(a) / n_t
    ):
        raise ValueError(
            "histories can be compared only at the same times: decompose the same snapshots, or "
            'compare the shapes with over="space"'
        )
    root = np.sqrt(calculus.time_weights(a, n_t))
    return first.temporal.T * root, second.temporal.T * root
