"""The errors of the three kinds of bin and of binless statistics, as Markdown tables.

    python -m tests.benchmarks.statistics_accuracy [FOLDER]

FOLDER holds impinging_jet.zip and orifice.zip. Bins get the size that suits each quantity best,
found by looking at the answer. Binless statistics run at their defaults.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import distance_transform_edt

from utils import data, rbf, turbulence
from utils.data.jet import JetModel

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"


def simulated_case(n_snapshots):
    """Particles of the simulated jet, the axes of its grid, and the true mean and stresses."""
    jet = JetModel()
    points = jet.grid(0).points
    return (
        jet.particles(range(n_snapshots)),
        jet.axes,
        jet.mean(points),
        jet.stress(points)[:, :2, :2],
    )


def resampled_case(grid):
    """150 particles from each snapshot of a grid, whose own statistics are the truth."""
    truth = turbulence.gridded_statistics(grid)
    return data.sample_particles(grid, 150, seed=0), grid.axes, truth.mean, truth.stress


def window(case):
    return rbf.Box(*np.transpose([axis[[0, -1]] for axis in case[1]]))


def errors(stats, mean, stress):
    """The norm of the error over that of the truth, for the mean and for the stresses."""
    pairs = (stats.mean, mean), (stats.stress, stress)
    return np.array([np.linalg.norm(a.ravel() - b.ravel()) / np.linalg.norm(b) for a, b in pairs])


def best_bins(case, method, steps=range(-4, 14)):
    """The least two errors over sizes of 2^(step/4) grid spacings, and the sizes that give them."""
    ptv, axes, *truth = case
    sizes = np.diff(axes[0]).mean() * 2 ** (np.array(steps) / 4)
    table = [
        errors(turbulence.binned_statistics(ptv, axes, s, method=method), *truth) for s in sizes
    ]
    best = np.nanargmin(table, axis=0)  # a size that leaves a bin empty does not compete
    assert best.min() > 0 and best.max() < len(sizes) - 1, "the best size is outside the range"
    return np.nanmin(table, axis=0), sizes[best]


def binless_errors(case, basis, **options):
    ptv, axes, *truth = case
    stats = turbulence.binless_statistics(ptv, basis, progress=False, **options)
    return errors(stats.on_grid(axes), *truth)


def read_orifice(folder):
    with warnings.catch_warnings(action="ignore"):  # of its empty frames
        return data.read(folder / "orifice.zip")


def held_out(ptv):
    """The record without its third and eighth tenths, and those two tenths."""
    tenth = np.unique(ptv.times, return_inverse=True)[1] * 10 // ptv.n_snapshots
    return ptv.take(tenth % 5 != 2), ptv.take(tenth % 5 == 2)


def flux_basis(ptv):
    """1000 bases on particles drawn by their speed, since a slow one is recorded more often."""
    speed = np.linalg.norm(ptv.values, axis=1)
    points = np.random.default_rng(0).choice(ptv.points, 100_000, p=speed / speed.sum())
    return rbf.clustered_basis(rbf.Box(ptv.lower, ptv.upper), points, 100)


def prediction_error(predicted, unseen):
    return np.sqrt(np.mean(np.sum((predicted - unseen.values) ** 2, axis=1)))


def binned_prediction_error(seen, unseen, size, method="top-hat"):
    """Adjacent bins, each empty one filled from the nearest, and interpolated linearly."""
    axes = [
        np.arange(a - size, b + 2 * size, size) for a, b in zip(seen.lower, seen.upper, strict=True)
    ]
    mean = turbulence.binned_statistics(seen, axes, method=method).mean
    nearest = distance_transform_edt(np.isnan(mean[..., 0]), return_indices=True)[1]
    field = RegularGridInterpolator(axes, mean[*nearest], bounds_error=False, fill_value=None)
    return prediction_error(field(unseen.points), unseen)


def table(title, case):
    print(
        f"\n{title}: {len(case[0].points):,} vectors\n\n| Method | Mean | Stresses |\n|---|---|---|"
    )
    for method in ("top-hat", "gaussian", "polynomial"):
        least, sizes = best_bins(case, method)
        cells = [f"{100 * e:.2f} % at {size:.1f} mm" for e, size in zip(least, sizes, strict=True)]
        print(f"| {method} bins | {cells[0]} | {cells[1]} |", flush=True)
    domain = window(case)
    regular = rbf.regular_basis(domain, 700)
    for name, basis, options in [
        ("regular basis", regular, {}),
        ("regular basis, `max_condition=1e11`", regular, {"max_condition": 1e11}),
        ("Halton basis, `overlap=0.9`", rbf.halton_basis(domain, 700, overlap=0.9), {}),
        ("Halton basis, `overlap=0.8`", rbf.halton_basis(domain, 700), {}),
    ]:
        mean, stress = 100 * binless_errors(case, basis, **options)
        print(f"| binless, {name} | {mean:.2f} % | {stress:.2f} % |", flush=True)


def orifice_table(ptv):
    seen, unseen = held_out(ptv)
    print(f"\nOrifice: {len(unseen.points):,} vectors held out\n")
    print("| Method | Error (mm/s) |\n|---|---|")
    print(f"| one mean vector | {1e3 * prediction_error(seen.values.mean(axis=0), unseen):.1f} |")
    for size in (0.18, 0.25, 0.3, 0.35, 0.5, 1.0):
        error = binned_prediction_error(seen, unseen, size / 1e3)
        print(f"| top-hat bins of {size} mm | {1e3 * error:.1f} |", flush=True)
    by_flux = flux_basis(seen)
    by_count = rbf.clustered_basis(by_flux.domain, seen.points, len(seen.points) / 1000)
    shuffled = replace(seen, times=np.random.default_rng(0).permutation(seen.times))
    for name, vectors, basis, options in [
        ("bases by speed", seen, by_flux, {}),
        ("bases by speed, times shuffled", shuffled, by_flux, {}),
        ("bases by speed, `max_condition=1e11`", seen, by_flux, {"max_condition": 1e11}),
        ("bases by density", seen, by_count, {}),
    ]:
        stats = turbulence.binless_statistics(vectors, basis, progress=False, **options)
        error = prediction_error(stats.mean(unseen.points), unseen)
        print(f"| binless, {name} | {1e3 * error:.1f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER)
    folder = parser.parse_args().folder
    table("Simulated jet, 1000 snapshots", simulated_case(1000))
    table("Simulated jet, 5000 snapshots", simulated_case(5000))
    jet = data.read(folder / "impinging_jet.zip", fs=2000.0)
    table("Measured impinging jet", resampled_case(jet.crop(y=jet.axes[1][[2, -3]])))
    orifice_table(read_orifice(folder))
