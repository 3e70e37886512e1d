"""Time and peak memory of binless statistics, beside SPICY and at full size, as a Markdown table.

    python -m tests.benchmarks.statistics_speed [--only peer|full|scale|narrow]

"peer" needs the `peers` extra. Each row runs in a fresh process on one thread. Times are CPU time
for the mean and the stresses on a given basis. Memory is the peak of the whole process, with its
imports and its data.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

from utils import ScatteredField, rbf, turbulence
from utils.data.jet import JetModel

JET = JetModel()
CONDITION = 1e11
SPEED_UP, GIGABYTES, AGREEMENT = 5, 1.0, 1e-4


def ensemble(n):
    """n independent vectors with the simulated jet's statistics, which are quick to draw."""
    rng, (points, values) = np.random.default_rng(0), np.empty((2, n, 2))
    for rows in np.array_split(np.arange(n), n // 50_000):
        points[rows] = rng.uniform(JET.domain.lower, JET.domain.upper, (len(rows), 2))
        root = np.linalg.cholesky(JET.stress(points[rows])[:, :2, :2])
        values[rows] = JET.mean(points[rows]) + np.vecdot(root, rng.normal(size=(len(rows), 1, 2)))
    return ScatteredField(points, values, np.arange(n) // 150 / 16, units=JET.units)


def lecture_basis(points, n_bases):
    """Two levels of clusters, with the lecture's overlap and its limits on the radius."""
    sizes = len(points) / n_bases * np.array([1.1, 11])
    return rbf.clustered_basis(JET.domain, points, sizes, overlap=0.9, radius_limits=(5, 80))


def narrow_basis(points, n_bases):
    """Its Gaussians are narrow, which makes Chebyshev nodes costly and strips worthwhile."""
    return rbf.halton_basis(JET.domain, n_bases)


def ours(ptv, basis, where, **options):
    stats = turbulence.binless_statistics(ptv, basis, n_jobs=1, progress=False, **options)
    return stats.mean(where), stats.stress(where)[:, [0, 0, 1], [0, 1, 1]]


def spicy(ptv, basis, where):
    """The lecture's two regressions, on our basis, with the first one's Cholesky factor reused."""
    from spicy_vki import Spicy

    def regress(columns, factor=None):
        model = Spicy(list(columns.T), list(ptv.points.T), model="scalar", verbose=0)
        model.X_C, model.Y_C = basis.centres.T
        model.c_k, model.d_k = basis.shapes, 2 * basis.radii
        model.Assembly_Regression()
        if factor is not None:  # SPICY scales its matrix by the data
            model.L_A = factor.L_A * np.sqrt(factor.scale_U / model.scale_U)
        model.Solve(K_cond=CONDITION)
        return model

    def at(model, points):
        return np.column_stack(model.get_sol(list(points.T)))

    mean = regress(ptv.values)
    fluctuation = ptv.values - at(mean, ptv.points)
    stress = regress(fluctuation[:, [0, 0, 1]] * fluctuation[:, [0, 1, 1]], mean)
    return at(mean, where), at(stress, where)


def measure(work, n, make_basis, n_bases, options):
    with threadpool_limits(1):
        if work is spicy:
            import spicy_vki  # noqa: F401  (not part of the time)
        ptv, where = ensemble(n), JET.grid(0).points
        basis = make_basis(ptv.points[:100_000], n_bases)
        began = time.process_time()
        answer = work(ptv, basis, where, **options)
        seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    return answer, seconds, peak / 1e9, len(basis)


def row(name, work, n, make_basis, n_bases, note, **options):
    """Measure and print one row. `note(answer, seconds, gigabytes)` fills its last cell."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        *outcome, n_bases = pool.submit(measure, work, n, make_basis, n_bases, options).result()
    text = note(*outcome)
    print(
        f"| {name} | {n:,} | {n_bases} | {outcome[1]:.1f} s | {outcome[2]:.2f} GB | {text} |",
        flush=True,
    )
    return (*outcome, "MISSED" in text)


def difference(answer, other):
    return max(
        np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in zip(answer, other, strict=True)
    )


def against_truth(answer, *_):
    where = JET.grid(0).points
    error = difference(answer[:1], [JET.mean(where)])
    return f"mean within {error:.2%} of the truth" + ", MISSED" * int(not error < 0.03)


def within_memory(answer, seconds, gigabytes):
    return f"{against_truth(answer)}; under {GIGABYTES:g} GB" + ", MISSED" * (
        gigabytes >= GIGABYTES
    )


def beside_spicy(make_basis, kind):
    theirs, slow, *_ = row(f"SPICY, {kind}", spicy, 100_000, make_basis, 730, against_truth)

    def faster(answer, seconds, _):
        return f"{slow / seconds:.1f} times faster" + ", MISSED" * (slow / seconds < SPEED_UP)

    def agrees(answer, *cost):
        gap = difference(answer, theirs)
        return f"{faster(answer, *cost)}; differs by {gap:.0e}" + ", MISSED" * int(
            not gap < AGREEMENT
        )

    return [
        row("Ours, same ridge", ours, 100_000, make_basis, 730, agrees, max_condition=CONDITION),
        row("Ours, default", ours, 100_000, make_basis, 730, faster),
    ]


ROWS = {
    "peer": lambda: (
        beside_spicy(lecture_basis, "clustered basis") + beside_spicy(narrow_basis, "Halton basis")
    ),
    "full": lambda: [row("Full size", ours, 750_000, lecture_basis, 3000, within_memory)],
    "scale": lambda: [
        row("Ten times the size", ours, 7_500_000, lecture_basis, 3000, against_truth)
    ],
    "narrow": lambda: [
        row("Full size, Halton basis", ours, 750_000, narrow_basis, 3000, within_memory)
    ],
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=ROWS)
    only = parser.parse_args().only
    print("| Work | Vectors | Bases | Time | Peak memory | Check |\n|---|---|---|---|---|---|")
    results = [result for name in ([only] if only else ROWS) for result in ROWS[name]()]
    sys.exit(any(missed for *_, missed in results))
