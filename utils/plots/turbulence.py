"""Lumley's triangle, and other figures of turbulence statistics."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from utils._validate import Array
from utils.fields import GriddedField
from utils.plots.figures import COLOURS, Plot, figure, lines, with_unit
from utils.turbulence import Invariants, lumley_triangle

__all__ = ["lumley", "memory", "particle_regions", "probe_state"]


def lumley(
    panels: Mapping[str, Invariants],
    colours: ArrayLike,
    label: str,
    *,
    top: ArrayLike = 0.36,
) -> Plot:
    """States of turbulence in Lumley's triangle, one panel for each title.

    Parameters
    ----------
    colours : array
        One number for each state, the same for all panels; `label` names it.
    top : number, or one for each panel
        The largest II shown. A smaller one enlarges the isotropic corner.
    """
    fig, table = figure(1, len(panels), height=3.9, squeeze=False)
    tops, numbers = np.broadcast_to(top, len(panels)), np.ravel(colours)
    order = np.argsort(numbers)  # so that the many quiet points do not hide the others
    for ax, limit, (title, states) in zip(table[0], tops, panels.items(), strict=True):
        _triangle(ax, limit)
        third, second = np.ravel(states.third)[order], np.ravel(states.second)[order]
        dots = ax.scatter(third, second, c=numbers[order], s=7, linewidths=0)
        ax.set_title(title, fontsize="medium")
    fig.colorbar(dots, ax=table[0], label=label, pad=0.02)
    return fig


def probe_state(
    grid: GriddedField,
    background: Array,
    label: str,
    point: ArrayLike,
    fluctuations: Array,
    state: Invariants,
) -> Plot:
    """A probe on a map, its fluctuations (n, 2) over the jet's speed U, and its Lumley point."""
    fig, (where, cloud, triangle) = figure(1, 3, height=3.5, width_ratios=[0.6, 1, 1])
    image = where.pcolormesh(*grid.axes, background.T)
    fig.colorbar(image, ax=where)
    where.set_title(label, fontsize="medium")
    where.plot(*np.ravel(point), "o", color=COLOURS[1], markeredgecolor="white", markersize=8)
    _label_plane(where, grid)
    cloud.plot(*fluctuations.T, ".", color=COLOURS[0], markersize=2, alpha=0.4)
    cloud.set(xlabel="u′ / U", ylabel="v′ / U", xlim=(-0.6, 0.6), ylim=(-0.6, 0.6), aspect=1)
    cloud.grid(alpha=0.25)
    _triangle(triangle, max(0.1, 1.1 * float(np.nan_to_num(state.second))))
    triangle.plot(state.third, state.second, "o", color=COLOURS[1], markersize=8)
    return fig


def particle_regions(grid: GriddedField, regions: Mapping[str, Array], centres: Array) -> Plot:
    """Named sets of particles (n, 2), each in its own colour, beside the centres of a basis."""
    fig, (left, right) = figure(1, 2, height=4.0, sharey=True)
    for name, points in regions.items():
        left.plot(*points.T, ".", markersize=1.5, markeredgewidth=0, label=name)
    right.plot(*centres.T, ".", color="black", markersize=3)
    for ax, title in ((left, "particles"), (right, "centres of the bases")):
        _label_plane(ax, grid)
        ax.set_title(title, fontsize="medium")
        ax.label_outer()
    left.legend(loc="upper right", bbox_to_anchor=(-0.35, 1), markerscale=10, fontsize="small")
    return fig


def memory(lags: Array, correlation: Array, times: Array, matrix: Array, label: str) -> Plot:
    """A probe's correlation against lag, beside a temporal covariance (n_t, n_t). In seconds."""
    fig, (left, ax) = figure(1, 2, height=3.5)
    lines(
        lags,
        {"": correlation},
        marker="o",
        ax=left,
        xlabel="lag τ (s)",
        ylabel="correlation at the probe",
    )
    limit = np.nanpercentile(np.abs(matrix), 99.5)
    image = ax.pcolormesh(times, times, matrix, cmap="RdBu_r", vmin=-limit, vmax=limit)
    ax.set(xlabel="t (s)", ylabel="t′ (s)", aspect=1)
    fig.colorbar(image, ax=ax, label=label)
    return fig


def _label_plane(ax: Axes, grid: GriddedField) -> None:
    x, y = (with_unit(name, grid.units.length) for name in "xy")
    ax.set(xlabel=x, ylabel=y, xlim=grid.axes[0][[0, -1]], ylim=grid.axes[1][[0, -1]], aspect=1)


def _triangle(ax: Axes, top: float) -> None:
    edges = lumley_triangle()
    ax.plot(edges.third.T, edges.second.T, color="black", linewidth=1)
    for name, edge, offset in (("3C", 0, (6, -8)), ("1C", 1, (-18, 2)), ("2C", 2, (-14, 5))):
        corner = edges.third[edge, 0], edges.second[edge, 0]
        ax.annotate(name, corner, xytext=offset, textcoords="offset points")
    right = 2 * (top / 3) ** 1.5  # where the edge of rods leaves the frame
    left = min(right, 1 / 108) + 0.12 * right + 0.002
    ax.set(xlabel="III", ylabel="II", xlim=(-left, right), ylim=(-0.06 * top, top))
    ax.locator_params(axis="x", nbins=4)
