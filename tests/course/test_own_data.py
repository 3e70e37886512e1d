"""Lesson 11 under nbval, with nothing changed but its input."""

import subprocess
import sys

import nbformat
import pytest


@pytest.mark.parametrize(
    "name", ["impinging_jet.zip", "orifice.zip", "simulated tracks", "simulated jet"]
)
def test_the_project_lesson_runs_on_other_inputs(name, root, tmp_path, request):
    source = str(request.getfixturevalue("measured") / name) if name.endswith(".zip") else name
    notebook = nbformat.read(root / "lessons" / "11_your_own_data.ipynb", 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert code[0].source.count('INPUT = "simulated export"') == 1
    code[0].source = code[0].source.replace('INPUT = "simulated export"', f"INPUT = {source!r}")
    nbformat.write(notebook, tmp_path / "project.ipynb")
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--nbval-lax",
        "--nbval-current-env",
        "--nbval-cell-timeout=600",
    ]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert f" {len(code)} passed" in run.stdout
