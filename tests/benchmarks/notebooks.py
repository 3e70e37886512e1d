"""Each solution's time and peak memory on one core, and its slowest widget, against the budget.

    python -m tests.benchmarks.notebooks [NN ...]

The notebook runs in a new kernel, pinned to one core, which needs Linux. Then each slider is moved
to each of its ends.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from course.build import read_solution

SECONDS, GIGABYTES, WIDGET_SECONDS = 60, 1.0, 1.0

PROBE = """
import gc as _gc, json as _json, resource as _resource, time as _time
from utils import plots as _plots
_finished, _slowest = _time.time(), 0
for _widget in [o for o in _gc.get_objects() if type(o) is _plots.Explorer]:
    for _control in _widget.controls.values():
        for _index in (0, len(_control.options) - 1):
            _began = _time.perf_counter()
            _control.index = _index
            _slowest = max(_slowest, _time.perf_counter() - _began)
_peak = _resource.getrusage(_resource.RUSAGE_SELF).ru_maxrss * 1024e-9
print(_json.dumps([_finished, _peak, _slowest]))
"""


def measure(source):
    notebook = read_solution(source)
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE))
    began = time.time()
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=600, extra_arguments=["--log-level=ERROR"]).execute(
            cwd=folder
        )
    finished, gigabytes, widget = json.loads(notebook.cells[-1].outputs[-1].text)
    return finished - began, gigabytes, widget


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    solutions = Path(__file__).resolve().parents[2] / "solutions"
    print("| Lesson | Time | Peak memory | Slowest widget |\n|---|---|---|---|")
    missed = False
    for source in sorted(solutions.glob("*.py")):
        if source.name.startswith(tuple(sys.argv[1:]) or ""):
            seconds, gigabytes, widget = measure(source)
            over = seconds > SECONDS or gigabytes > GIGABYTES or widget > WIDGET_SECONDS
            missed |= over
            row = (
                f"{seconds:.0f} s | {gigabytes:.2f} GB | {widget:.1f} s{', MISSED' if over else ''}"
            )
            print(f"| {source.name[:2]} | {row} |", flush=True)
    sys.exit(missed)
