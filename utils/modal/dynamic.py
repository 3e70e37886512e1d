"""The dynamic mode decomposition of Schmid, J. Fluid Mech. 656 (2010)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.signal import correlate

from utils._validate import Array, as_choice, as_count, require_memory
from utils.modal.eigen import leading_vectors
from utils.modal.inner import (
    Decomposable,
    SnapshotMatrix,
    coefficients_of,
    divide,
    sampling_rate,
    snapshot_matrix,
)
from utils.modal.pod import chosen_modes
from utils.rbf.field import RBFField


@dataclass(frozen=True, eq=False, repr=False)
class DynamicModes:
    """u(x, t) ≈ mean(x) + Σ_r σ_r φ_r(x) ψ_r(t), where a time step multiplies ψ_r by about λ_r.

    An oscillation is a pair of conjugate modes, side by side with the positive frequency first.

    Attributes
    ----------
    eigenvalues : complex array (rank,)
        λ = exp[(growth rate + 2πj frequency) Δt].
    frequencies, growth_rates : arrays (rank,)
        In Hz and in 1/s.
    amplitudes : array (rank,)
        σ, each mode's r.m.s. over the record, in the unit of the velocity, largest first. The
        modes are not orthogonal, so the squares do not sum to the energy, and at a high rank
        fast-decaying modes of noise can be large and cancel one another.
    temporal : complex array (n_t - delays, rank)
        ψ as the snapshots have it, with a mean square of one; the first row is real and positive.
        Where the flow is linear, it is an exponential. `amplitudes * temporal[0]` is what other
        codes call the amplitudes.
    spatial : complex array (rank, n_x, n_y[, n_z], n_c), or an analytic field with `rank` entries
        φ, each with a mean square of one over the domain.
    mean : array (n_x, n_y[, n_z], n_c), or an analytic field
        What was subtracted first: the average over the times of `temporal`, or zero.
    residual : float
        The r.m.s. error of predicting one step ahead, over the r.m.s. of the fitted coordinates.
    """

    eigenvalues: Array
    frequencies: Array
    growth_rates: Array
    amplitudes: Array
    temporal: Array
    spatial: Any
    mean: Any
    residual: float
    _drift: Array = field(kw_only=True)  # ψ_(k+1) = λ ψ_k + drift, as the mean is no equilibrium
    _field: Decomposable = field(kw_only=True)

    def __repr__(self) -> str:
        return (
            f"DynamicModes({len(self.eigenvalues)} modes, the strongest at "
            f"{self.frequencies[0]:.4g}, one-step error {self.residual:.1%})"
        )

    def reconstruct(self, modes: Any = None) -> Any:
        """The model, run from the first snapshot over the record, as a field of the original kind.

        `modes` is how many of the leading modes to use, or a list of their indices; None is all.
        """
        n_t = self._field.n_snapshots
        return self._field.as_field(self._run(self.temporal[0], 0, n_t, modes), self._field.times)

    def forecast(self, n_steps: int, modes: Any = None) -> Any:
        """The model, run on from the last snapshot: the next `n_steps` snapshots."""
        n_steps, times = as_count("n_steps", n_steps), self._field.times
        delays = self._field.n_snapshots - len(self.temporal)
        values = self._run(self.temporal[-1], delays + 1, n_steps, modes)
        if times is not None:
            times = times[-1] + np.diff(times).mean() * np.arange(1, n_steps + 1)
        return self._field.as_field(values, times)

    def _run(self, start: Array, skip: int, n_steps: int, modes: Any) -> Array:
        keep, mean = chosen_modes(modes, len(start)), coefficients_of(self.mean)
        require_memory(2 * n_steps * mean.nbytes, f"{n_steps} snapshots", "ask for fewer steps")
        states = np.empty((skip + n_steps, len(keep)), complex)
        states[0], factors, drift = start[keep], self.eigenvalues[keep], self._drift[keep]
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(1, len(states)):
                states[k] = factors * states[k - 1] + drift
        if not (np.abs(states) < 1e150).all():
            raise ValueError(
                "a growing mode overflows: run fewer steps, or keep only the others with "
                "modes=np.flatnonzero(result.growth_rates <= 0)"
            )
        shares, spatial = states[skip:] * self.amplitudes[keep], coefficients_of(self.spatial)[keep]
        values = np.tensordot(shares.real, spatial.real, axes=1)
        values -= np.tensordot(shares.imag, spatial.imag, axes=1)
        values += mean
        return values


def dmd(
    field: Decomposable,
    rank: int | None = None,
    *,
    method: str = "ls",
    delays: int = 0,
    coordinates: str = "pod",
    subtract_mean: bool = True,
) -> DynamicModes:
    """The eigenvectors of the linear map that best carries each snapshot to the next.

    Parameters
    ----------
    field : GriddedField or RBFField, at evenly spaced times
    rank : int, optional
        The number of coordinates, and so of modes: two for each oscillation. By default, all that
        rise above rounding error, which suits data without noise.
    method : "ls" or "tls"
        Least squares takes the earlier snapshot of each pair as exact, so noise makes its modes
        decay. Total least squares allows for noise in both, but can make a mode grow that is
        only random forcing, so keep its rank low.
    delays : int
        How many further snapshots to stack into each state. A standing wave needs at least one.
    coordinates : "pod" or "weights"
        What the map acts on: the leading POD coordinates, or an RBFField's weights as they are,
        without the Gram matrix. The two differ only in what a `rank` leaves out: weights vary
        most where the fit is least certain, so "pod" finds more of the flow at the same rank.
    subtract_mean : bool
        With True the map has a constant term, so that removing the mean changes no other
        eigenvalue. With False a mean flow takes up one mode, with λ close to 1.

    Warns
    -----
    If the data holds fewer than `rank` modes, or a mode with a real eigenvalue oscillates.

    Examples
    --------
    >>> from utils import GriddedField
    >>> x, t = np.linspace(0, 2 * np.pi, 33), np.arange(50)[:, None] / 100
    >>> wave = (np.exp(-2 * t) * np.cos(x - 2 * np.pi * 5 * t))[:, :, None, None] * np.ones((2, 1))
    >>> modes = dmd(GriddedField((x, [0, 1]), wave, t[:, 0]), rank=2)
    >>> modes.frequencies.round(6), modes.growth_rates.round(6)
    (array([ 5., -5.]), array([-2., -2.]))
    """
    total = as_choice("method", method, ("ls", "tls")) == "tls"
    snapshots = snapshot_matrix(field, subtract_mean, even=True)
    rate = sampling_rate(field)
    states, directions, mean = _states(snapshots, rank, delays, coordinates, subtract_mean)

    before, after = states[:-1], states[1:]
    centre, next_centre = (subtract_mean * part.mean(axis=0) for part in (before, after))
    propagator = _propagator(before - centre, after - next_centre, total)
    constant = next_centre - propagator @ centre
    error = np.linalg.norm(after - before @ propagator.T - constant) / np.linalg.norm(after)
    eigenvalues, eigenvectors = (part.astype(complex) for part in np.linalg.eig(propagator))

    # In the basis of the eigenvectors, each coordinate evolves on its own.
    temporal = np.linalg.solve(eigenvectors, np.column_stack([states.T, constant])).T
    scale = np.sqrt(np.mean(np.abs(temporal[:-1]) ** 2, axis=0)) * np.exp(
        1j * np.angle(temporal[0])
    )
    spatial = np.tensordot((eigenvectors * scale).T, directions, axes=1)
    amplitudes = np.linalg.norm(field.euclidean(spatial), axis=1)
    # Rounding must not part a conjugate pair, which `eig` returns side by side.
    amplitudes = np.where(eigenvalues.imag < 0, np.roll(amplitudes, 1), amplitudes)
    order = np.argsort(-amplitudes, kind="stable")
    eigenvalues, amplitudes, temporal = (
        eigenvalues[order],
        amplitudes[order],
        (temporal / scale)[:, order],
    )
    _warn_of_standing_waves(eigenvalues, amplitudes, temporal[:-1])
    with np.errstate(divide="ignore"):
        growth_rates = rate * np.log(np.abs(eigenvalues))
    return DynamicModes(
        eigenvalues=eigenvalues,
        frequencies=rate * np.angle(eigenvalues) / (2 * np.pi),
        growth_rates=growth_rates,
        amplitudes=amplitudes,
        temporal=temporal[:-1],
        spatial=field.as_modes(divide(spatial[order], amplitudes)),
        mean=field.as_modes(mean),
        residual=float(error),
        _drift=temporal[-1],
        _field=field,
    )


def _propagator(before: Array, after: Array, total: bool) -> Array:
    """A, such that after[k] ≈ A before[k]."""
    if total:  # move both sides to the nearest pairs that a linear map fits exactly
        pairs = np.linalg.svd(np.hstack([before, after]), full_matrices=False).Vh
        before, after = np.hsplit(pairs[: before.shape[1]], 2)
    return np.linalg.lstsq(before, after)[0].T


def _states(
    snapshots: SnapshotMatrix, rank: int | None, delays: int, coordinates: str, centred: bool
) -> tuple[Array, Array, Array]:
    """The coordinates (n_t - delays, r) to fit, and the coefficients of their axes and origin.

    With delays, the snapshots are reduced, stacked, and reduced again: the stack of whole snapshots
    is never formed.
    """
    field, rows, floor = snapshots.field, snapshots.vectors, snapshots.floor
    n_t = len(rows)
    most = n_t - 1 - as_count("delays", delays, minimum=0) - centred
    count = most if rank is None else as_count("rank", rank)
    if not 1 <= count <= most:
        raise ValueError(
            f"{n_t} snapshots with {delays} delays determine at most {max(most, 0)} modes: lower "
            "rank or delays, or give more snapshots"
        )
    embed: Callable[[Array], Array] = field.euclidean
    if as_choice("coordinates", coordinates, ("pod", "weights")) == "weights":
        if not isinstance(field, RBFField):
            raise ValueError(
                'coordinates="weights" needs an RBFField, whose snapshots share one basis: '
                'use coordinates="pod"'
            )
        rows, embed = _flat(field.weights - snapshots.mean), _flat
        floor *= np.vdot(rows, rows) / (n_t * snapshots.energy)
    directions, mean = snapshots.combine(_pod_shares(rows, count)), snapshots.mean
    states, directions = _along(rows, directions, embed, floor)
    if delays:
        require_memory(states.nbytes * (delays + 1), f"{delays} delays", "lower rank or delays")
        stack = np.hstack([states[k : n_t - delays + k] for k in range(delays + 1)])
        if centred:  # each delayed copy has a mean of its own, which would take up a dimension
            mean = mean + np.tensordot(states[: len(stack)].mean(axis=0), directions, axes=1)
            stack -= stack.mean(axis=0)
        states, axes = _along(stack, _pod_shares(stack, count) @ stack, _flat, floor * (delays + 1))
        directions = np.tensordot(axes[:, : len(directions)], directions, axes=1)
    if rank is not None and states.shape[1] < rank:
        warnings.warn(
            f"the snapshots span only {states.shape[1]} of the {rank} dimensions asked for: lower "
            "rank, or raise delays if one shape carries an oscillation, as in a standing wave",
            stacklevel=3,
        )
    return states, directions, mean


def _pod_shares(rows: Array, count: int) -> Array:
    """Each row's share (count, n) in the POD modes of the rows that have a successor."""
    return np.pad(leading_vectors(rows[:-1], 1.0, min(count, rows.shape[1])).T, [(0, 0), (0, 1)])


def _along(
    rows: Array, directions: Array, embed: Callable[[Array], Array], floor: float
) -> tuple[Array, Array]:
    """The coordinates of `rows` along orthogonal directions, and those directions at unit length.

    `embed` maps directions to the space of the rows. Those that are rounding error are dropped.
    """
    axes = embed(directions)
    norms = np.linalg.norm(axes, axis=1)
    keep = norms**2 > floor * len(rows)
    if not keep.any():
        raise ValueError("all snapshots but the last are zero, so no map fits: check the input")
    return (axes[keep] @ rows.T).T / norms[keep], divide(directions[keep], norms[keep])


def _flat(stack: Array) -> Array:
    return stack.reshape(len(stack), -1)


def _warn_of_standing_waves(eigenvalues: Array, amplitudes: Array, temporal: Array) -> None:
    """A real λ keeps its coordinate's sign, or flips it at every step. An oscillation does not."""
    for r in np.flatnonzero((eigenvalues.imag == 0) & (amplitudes > 0.1 * amplitudes[0])):
        series = temporal[:, r].real * np.copysign(1, eigenvalues[r].real) ** np.arange(
            len(temporal)
        )
        if correlate(series, series).min() < -0.6 * (series @ series):
            warnings.warn(
                f"mode {r} oscillates but has a real eigenvalue, so its frequency and growth rate "
                "are wrong: a standing wave needs delays=1 or more, and a travelling wave whose "
                "pair of modes was cut in two needs a higher rank",
                stacklevel=3,
            )
            return
