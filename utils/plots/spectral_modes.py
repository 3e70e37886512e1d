"""Figures of the decompositions that tell frequencies apart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle
from scipy.signal import periodogram

from utils import signals
from utils._validate import Array
from utils.fields import GriddedField
from utils.modal import DynamicModes, FourierModes, Modes, SpectralModes
from utils.plots.fields import maps
from utils.plots.figures import COLOURS, Plot, figure, lines, with_unit
from utils.plots.modes import _on_grid

__all__ = ["dmd_spectrum", "matrices", "mode_histories", "spod_spectrum", "wave_shapes"]


def mode_histories(
    rows: Mapping[str, tuple[Modes, int]],
    *,
    period: tuple[float, float] | None = None,
    band: tuple[float, float] | None = None,
    splits: Sequence[float] = (),
) -> Plot:
    """Temporal modes beside their spectra. Under each title, a decomposition and a mode's index.

    `period` (s) and `band` (Hz) are the ranges to show, and `splits` are frequencies to mark.
    """
    fig, axes = figure(
        len(rows), 2, height=0.5 + 1.45 * len(rows), sharex="col", sharey="col", squeeze=False
    )
    for (left, right), (title, (modes, r)) in zip(axes, rows.items(), strict=True):
        series, times = modes.temporal[:, r], np.asarray(modes.times)
        frequencies, density = periodogram(series, signals.sampling_rate(times), scaling="spectrum")
        left.plot(times, series, linewidth=0.8)
        left.set(ylabel="ψ", xlim=period or (times[0], times[-1]))
        left.set_title(title, fontsize="medium", loc="left")
        right.plot(frequencies, density, linewidth=0.8)
        right.set(ylabel="energy share", yscale="log", ylim=(1e-5, 2))
        right.set_yticks([1e-4, 1e-2, 1], ["0.01 %", "1 %", "100 %"])
        right.minorticks_off()  # they are slow to draw, and widgets use this figure
        right.set_xlim(band or (0, frequencies[-1]))
        for split in splits:
            right.axvline(split, color=COLOURS[1], linestyle="--", linewidth=1)
    axes[-1, 0].set_xlabel("time (s)")
    axes[-1, 1].set_xlabel("frequency (Hz)")
    return fig


def matrices(panels: Mapping[str, Array], label: str = "", *, index: str = "snapshot") -> Plot:
    """Correlation matrices side by side, on one colour scale."""
    fig, axes = figure(1, len(panels), height=3.1, sharey=True, squeeze=False)
    limit = max(np.abs(matrix).max() for matrix in panels.values())
    for ax, (title, matrix) in zip(axes[0], panels.items(), strict=True):
        image = ax.imshow(matrix, cmap="RdBu_r", vmin=-limit, vmax=limit, interpolation="nearest")
        ax.set_title(title, fontsize="medium")
        ax.set_xlabel(f"{index} j")
    axes[0, 0].set_ylabel(f"{index} i")
    fig.colorbar(image, ax=axes, label=label, pad=0.02)
    return fig


def spod_spectrum(results: Mapping[str, SpectralModes], unit: str = "") -> Plot:
    """Each decomposition's energies and their sum, with a 95 % interval on the first mode."""
    fig, axes = figure(1, len(results), height=3.4, sharey=True, squeeze=False)
    for ax, (name, modes) in zip(axes[0], results.items(), strict=True):
        curves = {f"mode {r + 1}": energy for r, energy in enumerate(modes.energies.T[:6])}
        ax.fill_between(modes.frequencies, *modes.interval()[..., 0], color=COLOURS[0], alpha=0.2)
        settings: dict[str, Any] = {"title": name, "yscale": "log", "xlabel": "frequency (Hz)"}
        lines(modes.frequencies, curves, reference={"all": modes.spectrum}, ax=ax, **settings)
    axes[0, 0].set_ylabel(with_unit("energy density", f"({unit})²/Hz" if unit else ""))
    return fig


def wave_shapes(
    grid: GriddedField,
    results: Mapping[str, FourierModes | SpectralModes | DynamicModes],
    frequencies: Sequence[float],
    *,
    component: int = 1,
) -> Plot:
    """The real part of the leading complex mode nearest each frequency: one column a result.

    A mode's phase is arbitrary, so each takes the phase that best matches the first column.
    """
    panels = {}
    for frequency in frequencies:
        first = None
        for name, modes in results.items():
            n = np.abs(modes.frequencies - frequency).argmin()
            leading = modes.spatial[n, 0] if isinstance(modes, SpectralModes) else modes.spatial[n]
            shape = _on_grid(grid, leading)
            first = shape if first is None else first
            turn = np.angle(np.nansum(grid.space_weights[..., None] * shape.conj() * first))
            title = f"{name}, {modes.frequencies[n]:.0f} Hz"
            panels[title] = (shape[..., component] * np.exp(1j * turn)).real
    label = f"Re φ, {'uvw'[component]} component (no unit)"
    return maps(grid, panels, label, signed=True, columns=len(results))


def dmd_spectrum(results: Mapping[str, DynamicModes], unit: str = "") -> Plot:
    """Eigenvalues beside the unit circle, then growth rates and amplitudes over frequency."""
    fig, (plane, growth, size) = figure(1, 3, height=3.1)
    plane.add_patch(Circle((0, 0), 1, fill=False, linewidth=0.8))
    growth.axhline(0, color="black", linewidth=0.8)
    for (name, modes), marker in zip(results.items(), "ox+1" * 9, strict=False):
        style = {"marker": marker, "fillstyle": "none", "linestyle": "", "label": name}
        shown = modes.frequencies >= 0
        plane.plot(modes.eigenvalues.real, modes.eigenvalues.imag, **style)
        growth.plot(modes.frequencies[shown], modes.growth_rates[shown], **style)
        size.plot(modes.frequencies[shown], modes.amplitudes[shown], **style)
    plane.set(xlabel="Re λ", ylabel="Im λ", aspect="equal", adjustable="datalim")
    growth.set(xlabel="frequency (Hz)", ylabel="growth rate (1/s)")
    size.set(xlabel="frequency (Hz)", ylabel=with_unit("amplitude", unit), ylim=(0, None))
    size.legend(fontsize="small")
    return fig
