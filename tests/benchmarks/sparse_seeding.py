"""How well the meshless POD matches the gridded one as particles thin out, as Markdown tables.

    python -m tests.benchmarks.sparse_seeding [jet] [wake] [--particles N ...] [--seed N]

Each cell is the worst error of the six leading amplitudes, then the sine of the largest angle
between the spaces that the six modes span. "jet" needs the measured data.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from scipy.linalg import subspace_angles

from utils import data, modal, rbf

ARCHIVE = Path(__file__).resolve().parents[3] / "shared" / "data" / "impinging_jet.zip"


def jet():
    grid = data.read(ARCHIVE, fs=2000.0)
    grid = grid.crop(y=(grid.axes[1][2], grid.axes[1][-3]))
    return grid, rbf.Box(grid.lower, grid.upper)


def wake():
    return data.cylinder_wake(range(1000)), data.WakeModel.domain


def interpolate(ptv, grid):
    """Linear on triangles, and the nearest particle outside them."""
    values, points = np.empty_like(grid.values), grid.points
    for k, rows in enumerate(ptv.snapshot_rows):
        found = LinearNDInterpolator(ptv.points[rows], ptv.values[rows])(points)
        outside = np.isnan(found[:, 0])
        found[outside] = NearestNDInterpolator(ptv.points[rows], ptv.values[rows])(points[outside])
        values[k] = found.reshape(values.shape[1:])
    return replace(grid, values=values)


def errors(field, grid, reference):
    modes, root = modal.pod(field, 6), np.sqrt(grid.space_weights)[..., None]
    spatial = modes.spatial.on_grid(grid.axes).values if callable(modes.spatial) else modes.spatial
    angles = subspace_angles(
        *((root * phi).reshape(6, -1).T for phi in (spatial, reference.spatial))
    )
    worst = np.abs(modes.amplitudes / reference.amplitudes - 1).max()
    return f"{100 * worst:.{1 if worst < 0.1 else 0}f} %, {np.sin(angles.max()):.2f}"


def table(flow, seedings, seed, default_only):
    grid, domain = flow()
    basis, reference = rbf.halton_basis(domain, 400), modal.pod(grid, 6)
    methods = {
        "Default": lambda ptv: rbf.fit(ptv, basis),
        '`prior="ridge"`': lambda ptv: rbf.fit(ptv, basis, prior="ridge"),
        "`max_condition=1e11`": lambda ptv: rbf.fit(ptv, basis, max_condition=1e11),
        "Linear interpolation": lambda ptv: interpolate(ptv, grid),
    }
    names = list(methods)[: 1 if default_only else None]
    print(f"\n{flow.__name__}\n\n| Particles | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    for n in seedings:
        ptv = data.sample_particles(grid, n, seed=seed)
        cells = [errors(methods[name](ptv), grid, reference) for name in names]
        print(f"| {n} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("flows", nargs="*", default=["jet", "wake"])
    parser.add_argument(
        "--particles", nargs="+", type=int, default=[100, 150, 300, 600, 1000, 2000]
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--default-only", action="store_true")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", message=".*(too few|between the) particles")
    for name in options.flows:
        table(
            {"jet": jet, "wake": wake}[name], options.particles, options.seed, options.default_only
        )
