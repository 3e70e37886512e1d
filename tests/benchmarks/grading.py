"""Grade a made-up class of 30 on whole lessons, verify every grade and print the time.

python -m tests.benchmarks.grading [NN ...]
"""

import sys
import tempfile
import time
from pathlib import Path

import joblib

from course.cli import main
from tests.course.made_up_class import FAULTS, read_table, right, statuses, write_class

ROOT = Path(__file__).resolve().parents[2]


def benchmark(lessons):
    sources = [next(ROOT.glob(f"solutions/{lesson}_*.py")) for lesson in lessons]
    students = FAULTS | {f"student {n}": right for n in range(len(FAULTS), 30)}
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "class"), Path(scratch, "out")
        expected = write_class(folder, sources, students, short=False)
        began = time.perf_counter()
        main(["grade", str(folder), "--out", str(out), "--seed", "benchmark"])
        seconds = time.perf_counter() - began
        found, rows = statuses(out), read_table(out / "grades.csv")
    faults = [
        f"{key}: {found.get(key)}, not {expected.get(key)}"
        for key in expected | found
        if found.get(key) != expected.get(key)
    ]
    faults += [str(r) for r in rows if r["points"] != str(int(r["status"] == "passed"))]
    print(*faults, sep="\n")
    print(
        f"{len(students)} students, lessons {' '.join(lessons)}: {len(expected)} grades, "
        f"{len(faults)} wrong, in {seconds:.0f} s on {joblib.cpu_count()} cores"
    )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(benchmark(sys.argv[1:] or ["04"]))
