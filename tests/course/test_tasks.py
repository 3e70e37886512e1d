"""Every task of every lesson, tried with its solution, its stub and its known mistakes."""

import ast
import re
import types
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from course import check
from course.build import read_solution, student_version
from course.checks import CheckFailed, verify
from course.task import all_tasks

SOLUTIONS = Path(__file__).resolve().parents[2] / "solutions"
TASKS = all_tasks()
each_task = pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)


@cache
def definitions(lesson, *, student):
    """The imports of a lesson and the functions of its tasks, without running the rest."""
    (source,) = SOLUTIONS.glob(f"{lesson:02d}_*.py")
    notebook = student_version(read_solution(source)) if student else read_solution(source)
    names = {task.function for task in TASKS.values() if task.lesson == lesson}
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    body = [
        node
        for node in ast.parse(code).body
        if isinstance(node, ast.Import | ast.ImportFrom) or getattr(node, "name", "") in names
    ]
    namespace = {"__name__": "__main__"}
    exec(compile(ast.Module(body, []), source.name, "exec"), namespace)
    return namespace


@each_task
def test_solution_passes_whatever_the_seed(task):
    for seed in range(10):
        assert verify(task, definitions(task.lesson, student=False)[task.function], str(seed)) >= 2


@each_task
def test_stub_is_noticed_and_fails_only_in_strict_mode(task, monkeypatch, capsys):
    stub = definitions(task.lesson, student=True)[task.function]
    monkeypatch.delenv("COURSE_STRICT", raising=False)
    check(task.id, stub)
    assert "not attempted" in capsys.readouterr().out
    monkeypatch.setenv("COURSE_STRICT", "1")
    with pytest.raises(CheckFailed, match="not attempted"):
        check(task.id, stub)


@each_task
def test_constant_fails(task):
    constant = task.reference(*next(iter(task.cases(np.random.default_rng(0)))))
    with pytest.raises(CheckFailed):
        verify(task, lambda *_: constant)


@each_task
@pytest.mark.filterwarnings("ignore")
def test_each_mistake_gets_its_own_message(task, monkeypatch):
    assert task.mistakes
    # The mistakes are written in the course's own modules, which a student may not call.
    monkeypatch.setattr("course.checks.sys", types.SimpleNamespace(getprofile=list, setprofile=id))
    for seed in ("", "private"):
        for message, mistake in task.mistakes.items():
            with pytest.raises(CheckFailed, match=re.escape(message)):
                verify(task, mistake, seed)


@each_task
def test_calling_the_reference_is_refused(task):
    with pytest.raises(CheckFailed, match="write this one yourself"):
        verify(task, lambda *case: task.reference(*case))


@pytest.mark.parametrize("source", sorted(SOLUTIONS.glob("*.py")), ids=lambda path: path.stem)
def test_each_task_has_hints_and_one_check_cell_after_its_function(source):
    cells = read_solution(source).cells
    tasks = [task for task in TASKS.values() if task.lesson == int(source.name[:2])]
    positions = [i for i, cell in enumerate(cells) if "check" in cell.metadata.get("tags", [])]
    assert [cells[i].source for i in positions] == [f'check("{t.id}", {t.function})' for t in tasks]
    for i, task in zip(positions, tasks, strict=True):
        assert f"def {task.function}(" in cells[i - 1].source
        assert "<summary>Hint" in cells[i - 2].source
