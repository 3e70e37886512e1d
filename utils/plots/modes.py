"""Amplitudes, shapes and spectra of modes, with several decompositions side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import welch

from utils._validate import Array
from utils.fields import GriddedField
from utils.modal import Modes
from utils.plots.fields import maps
from utils.plots.figures import Plot, figure, lines, plain_ticks, with_unit


def amplitudes(results: Mapping[str, Modes], unit: str = "", *, ax: Axes | None = None) -> Any:
    """The amplitudes of each decomposition, on a logarithmic scale. Returns the figure."""
    ax = ax or figure()[1]
    for (name, modes), marker in zip(results.items(), "ox+1" * 9, strict=False):
        numbers = np.arange(1, len(modes.amplitudes) + 1)
        ax.plot(numbers, modes.amplitudes, marker, fillstyle="none", label=name)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="mode number r", ylabel=with_unit("amplitude $σ_r$", unit), yscale="log")
    ax.grid(alpha=0.25)
    plain_ticks(ax)
    ax.legend(fontsize="small")
    return ax.get_figure(root=True)


def mode_shapes(
    grid: GriddedField,
    results: Mapping[str, Modes],
    modes: Sequence[int],
    *,
    component: int = 1,
    z: float | None = None,
) -> Plot:
    """One row for each index in `modes`, one column for each decomposition, drawn on `grid`.

    A mode's sign is arbitrary, so each takes the sign that best matches the first column.
    """
    panels = {}
    for r in modes:
        shapes = [_on_grid(grid, result.spatial[r]) for result in results.values()]
        for name, shape in zip(results, shapes, strict=True):
            sign = np.copysign(1, np.nansum(grid.space_weights[..., None] * shape * shapes[0]))
            panels[f"{name}, mode {r + 1}"] = sign * shape[..., component]
    label = f"$φ_r$, {'uvw'[component]} component (no unit)"
    return maps(
        grid, panels, label, z=z, signed=True, columns=len(results) if len(results) > 1 else None
    )


def mode_spectra(
    results: Mapping[str, Modes], modes: Sequence[int], *, block_size: int = 256
) -> Plot:
    """Welch spectra of the temporal modes: one panel for each index in `modes`."""
    fig, axes = figure(1, len(modes), height=2.8, sharey=True, squeeze=False)
    for ax, r in zip(axes[0], modes, strict=True):
        curves = {}
        for name, result in results.items():
            if result.times is None or np.ptp(steps := np.diff(result.times)) > 0.05 * steps.mean():
                raise ValueError("a spectrum needs evenly spaced times: give the field its times")
            block = min(block_size, len(result.times))
            curves[name] = tuple(welch(result.temporal[:, r], 1 / steps.mean(), nperseg=block))
        lines([], curves, ax=ax, yscale="log", xlabel="frequency (Hz)", title=f"mode {r + 1}")
        if r != modes[0] and (legend := ax.get_legend()):
            legend.remove()
    axes[0, 0].set_ylabel("spectrum of $ψ_r$ (1/Hz)")
    return fig


def _on_grid(grid: GriddedField, mode: Any) -> Array:
    return mode(grid.points).reshape(*grid.shape, -1) if callable(mode) else mode
