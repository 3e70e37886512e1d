import os

import pytest
from playwright.sync_api import expect

from course.build import read_solution
from course.task import all_tasks
from tests.browser.lab import CHROMIUM, PATIENCE, open_lab


def test_a_student_runs_the_lesson_moves_a_slider_and_solves_the_task(root, tmp_path):
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("COURSE_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("there is no chromium on the PATH, and COURSE_BROWSER names no other")
    function = all_tasks()["0.1"].function
    cells = read_solution(root / "solutions" / "00_start_here.py").cells
    solution = next(cell.source for cell in cells if f"def {function}(" in cell.source)

    with open_lab(tmp_path) as lab:
        lab.run_all()
        answer, check = lab.cell(f"def {function}("), lab.cell('check("0.1"')
        expect(check).to_contain_text("not attempted yet", timeout=PATIENCE)
        lab.drag(lab.sliders.first)
        assert lab.errors.all_inner_texts() == []
        assert lab.broken_maths() == []

        for source, verdict in [(f"def {function}(*_): return -1", "✗"), (solution, "✓")]:
            lab.type_into(answer, source)
            lab.run(answer)
            lab.run(check)
            expect(check).to_contain_text(f"{verdict} Task 0.1", timeout=PATIENCE)
            assert lab.errors.count() == (verdict == "✗")
        lab.save()

    for twin in ("00_start_here.ipynb", "00_start_here.py"):
        assert "# BEGIN SOLUTION" in (tmp_path / twin).read_text(encoding="utf-8")
