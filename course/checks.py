"""`check`: run a student's function against its task and say what is wrong."""

import copy
import os
import sys
import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

import numpy as np

from course.task import Case, Task, lesson_tasks


class CheckFailed(AssertionError):
    """A task's answer is wrong, or missing in strict mode."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through the checker's own code.
        return [f"✗ {self}"]


def check(task_id: str, function: Callable[..., Any]) -> None:
    """Test `function` on generated inputs, and raise `CheckFailed` if it is wrong.

    A task not yet attempted prints a notice, or fails if the environment has `COURSE_STRICT=1`.
    `COURSE_SEED`, any text, changes the inputs.
    """
    task = _find(task_id)
    try:
        n_cases = verify(task, function, os.environ.get("COURSE_SEED", ""))
    except NotImplementedError:
        notice = f"Task {task.id} is not attempted yet: write {task.function}, then run this again."
        if os.environ.get("COURSE_STRICT") == "1":
            raise CheckFailed(notice) from None
        print(f"○ {notice}")
    else:
        print(f"✓ Task {task.id} passed on {n_cases} inputs.")


def verify(task: Task, function: Callable[..., Any], seed: str = "") -> int:
    """Return the number of inputs passed. Raises `CheckFailed`, or a stub's own error."""
    if not callable(function):
        raise CheckFailed(
            f"Task {task.id}: pass {task.function} itself, with no brackets after it."
        )
    cases = list(task.cases(np.random.default_rng(zlib.crc32(f"{seed}/{task.id}".encode()))))
    results = [_call(task, function, case) for case in cases]
    for case, result in zip(cases, results, strict=True):
        fault = _fault(task, case, result, task.reference(*copy.deepcopy(case)))
        if fault:
            likely = _known_mistake(task, cases, results)
            raise CheckFailed(f"Task {task.id}: {likely or fault}.\n  Input: {_show(task, case)}")
    return len(cases)


def _find(task_id: str) -> Task:
    lesson = str(task_id).partition(".")[0]
    tasks = lesson_tasks(int(lesson)) if lesson.isdecimal() else {}
    if task_id not in tasks:
        known = f"; this lesson has {', '.join(tasks)}" if tasks else ""
        raise ValueError(f'there is no task {task_id!r}: an id is text such as "4.1"{known}')
    return tasks[task_id]


def _call(task: Task, function: Callable[..., Any], case: Case) -> Any:
    """Call the student's function on a copy of the input, watching what it calls in turn."""
    banned = tuple(f"{module}." for module in ("utils", "course.tasks", *task.forbidden))
    borrowed: list[str] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        module = f"{frame.f_globals.get('__name__')}."
        if event == "call" and module.startswith(banned):
            borrowed.append(module + frame.f_code.co_name)

    arguments, previous = copy.deepcopy(case), sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*arguments)
    except NotImplementedError:
        raise
    except Exception as error:
        line = ""
        trace = error.__traceback__
        while trace:
            if trace.tb_frame.f_code is getattr(function, "__code__", None):
                line = f" on line {trace.tb_lineno} of its cell"
            trace = trace.tb_next
        raise CheckFailed(
            f"Task {task.id}: your function raised {type(error).__name__}{line}: {error}\n"
            f"  Input: {_show(task, case)}"
        ) from error
    finally:
        sys.setprofile(previous)
    if borrowed:
        raise CheckFailed(
            f"Task {task.id}: write this one yourself, without calling {borrowed[0]}."
        )
    return result


def _fault(task: Task, case: Case, result: Any, expected: Any) -> str | None:
    """How `result` differs from `expected`, if it does."""
    if result is None:
        return "your function returned nothing: end it with a return statement"
    several = isinstance(expected, tuple)
    if several and not (isinstance(result, tuple | list) and len(result) == len(expected)):
        return f"return {len(expected)} results, in the order that the docstring gives"
    wanted = [np.asarray(part) for part in (expected if several else [expected])]
    names = [f"result {i + 1}" for i in range(len(wanted))] if several else ["the result"]
    given = []
    for name, part, want in zip(names, result if several else [result], wanted, strict=True):
        try:
            part = np.ma.filled(part, np.nan) if np.ma.isMaskedArray(part) else part
            given.append(np.asarray(part, dtype=complex if np.iscomplexobj(part) else float))
        except (TypeError, ValueError):
            return f"{name} must be a number or an array, not a {type(part).__name__}"
        if given[-1].shape != want.shape:
            return f"{name} has shape {given[-1].shape}, where {want.shape} is expected"
    if task.canonical is not None:
        given, wanted = (_canonical(task.canonical, case, p, several) for p in (given, wanted))
        names = names if len(names) == len(wanted) else ["the result"] * len(wanted)
    for name, got, want in zip(names, given, wanted, strict=True):
        known = np.isfinite(want)
        if not np.isfinite(got[known]).all():
            return f"{name} holds NaN or infinity where a number is expected"
        if np.isfinite(got[~known]).any():
            return f"{name} holds a number where NaN is expected"
        error = np.abs(got[known] - want[known]).max(initial=0)
        size = np.abs(want[known]).max(initial=0) or 1.0
        if error > task.tolerance * size:
            return f"{name} is off by up to {error:.3g}, on values of up to {size:.3g}"
    return None


def _canonical(form: Callable[..., Any], case: Case, parts: list[Any], several: bool) -> list[Any]:
    with np.errstate(all="ignore"):
        result = form(tuple(parts) if several else parts[0], *case)
    return [np.asarray(part) for part in (result if isinstance(result, tuple) else [result])]


def _known_mistake(task: Task, cases: list[Case], results: list[Any]) -> str | None:
    """The message of the known mistake that gives the student's result on every input."""
    for message, mistake in task.mistakes.items():
        # A wrong method may itself fail on an edge case; it is then not the student's.
        with warnings.catch_warnings(action="ignore"), suppress(ValueError, IndexError):
            if not any(
                _fault(task, case, result, mistake(*copy.deepcopy(case)))
                for case, result in zip(cases, results, strict=True)
            ):
                return message
    return None


def _show(task: Task, case: Case) -> str:
    def brief(value: Any) -> str:
        if isinstance(value, np.ndarray) and value.size > 4:
            return f"<array {value.shape}>"
        if isinstance(value, np.ndarray | float):
            return np.array2string(np.asarray(value), precision=4, separator=", ").replace("\n", "")
        return str(value)

    return f"{task.function}({', '.join(map(brief, case))})"
