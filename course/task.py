"""What a task is, and how the tasks of all lessons are found."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

import course.tasks

Case = tuple[Any, ...]


@dataclass(frozen=True)
class Task:
    """A function for the student to write, and how to tell whether it is right.

    Attributes
    ----------
    id : "6.2" for the second task of lesson 06. It never changes once released.
    function : the name of the student's function in the notebook.
    cases : yields argument tuples, edge cases included, from a random generator.
    reference : a right answer. It returns an array, a number or a tuple of them.
    mistakes : known wrong answers, each under the message that names it.
    canonical : maps `(result, *arguments)` to a form that all right answers share, such as
        modes with a fixed sign. It sees only results of the right shape.
    tolerance : the largest error, relative to the largest expected magnitude.
    forbidden : modules that would do the task for the student, besides `utils` and `course`.
    """

    id: str
    function: str
    cases: Callable[[np.random.Generator], Iterable[Case]]
    reference: Callable[..., Any]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    canonical: Callable[..., Any] | None = None
    tolerance: float = 1e-7
    forbidden: tuple[str, ...] = ()

    @property
    def lesson(self) -> int:
        return int(self.id.partition(".")[0])


@cache
def lesson_tasks(lesson: int) -> dict[str, Task]:
    """The tasks of one lesson by id, from `course/tasks/lesson_NN.py`."""
    if lesson not in _lessons():
        return {}
    module = importlib.import_module(f"course.tasks.lesson_{lesson:02d}")
    return {task.id: task for task in module.TASKS}


def all_tasks() -> dict[str, Task]:
    """Every task by id, in the order of the course."""
    return {id_: task for lesson in _lessons() for id_, task in lesson_tasks(lesson).items()}


def _lessons() -> list[int]:
    names = (module.name for module in pkgutil.iter_modules(course.tasks.__path__))
    return sorted(int(name[-2:]) for name in names if name.startswith("lesson_"))
