"""Mark one notebook: choose what to run, and go round whatever has to be stopped."""

from collections.abc import Sequence
from threading import Event

from course.grading.notebook import (
    Cell,
    assigns,
    defines,
    is_declaration,
    is_unwanted,
    mentions_def,
)
from course.grading.results import Marks, Outcome, Settings, Status
from course.grading.supervisor import Step, run_steps
from course.task import Task

# Each stopped statement costs a timeout and a new kernel, so one notebook may have only so many.
_MOST_STOPS = 5
_DOUBTFUL = (Status.WRONG, Status.ERROR, Status.NOT_DEFINED)


def mark(cells: Sequence[Cell], tasks: Sequence[Task], settings: Settings, cancel: Event) -> Marks:
    """Check the last definition of each task's function, right after the cell that holds it.

    Most answers need only the notebook's imports and definitions, which run in seconds. An answer
    that fails so may rely on something else, and is checked again with every statement run.
    """
    sources = [cell.source if cell.statements else "" for cell in cells]
    outcomes: dict[str, Outcome] = {}
    faults: dict[Step, Outcome] = {}
    stopped: set[Step] = set()
    for everything in (False, True):
        # If a definition failed, the stub that was checked may not be the student's last word.
        doubtful = (*_DOUBTFUL, Status.NOT_ATTEMPTED) if faults else _DOUBTFUL
        pending = [t for t in tasks if t.id not in outcomes or outcomes[t.id].status in doubtful]
        while pending and len(stopped) < _MOST_STOPS:
            steps = [step for step in _plan(cells, pending, everything) if step not in stopped]
            run = run_steps(sources, steps, tasks[0].lesson, settings, cancel)
            checked = {step.task: outcome for step, outcome in run.outcomes.items() if step.task}
            outcomes |= checked
            faults |= {step: outcome for step, outcome in run.outcomes.items() if not step.task}
            faults = {step: f for step, f in faults.items() if f.status != Status.PASSED}
            if run.stopped is None:
                break
            if not run.stopped.task:
                stopped.add(run.stopped)
            pending = [t for t in pending if t.id not in checked or checked[t.id].unknown_name]
    return Marks(
        {task.id: _root_cause(outcomes.get(task.id), cells, faults) for task in tasks},
        _notes(cells, tasks, faults),
    )


def _definitions(cells: Sequence[Cell], task: Task) -> list[int]:
    """The cell of each definition of the task's function."""
    return [i for i, cell in enumerate(cells) for s in cell.statements if defines(s, task.function)]


def _plan(cells: Sequence[Cell], tasks: Sequence[Task], everything: bool) -> list[Step]:
    """A task's check follows every cell from its definition on; the first that can tell counts."""
    first = {task.id: max(_definitions(cells, task), default=0) for task in tasks}
    steps = []
    for i, cell in enumerate(cells):
        chosen = [
            Step(i, j)
            for j, statement in enumerate(cell.statements)
            if (everything and not is_unwanted(statement))
            or is_declaration(statement)
            or any(defines(statement, task.function) for task in tasks)
        ]
        if chosen or i == len(cells) - 1:
            steps += chosen + [Step(i, task=task.id) for task in tasks if i >= first[task.id]]
    return steps


def _root_cause(
    outcome: Outcome | None, cells: Sequence[Cell], faults: dict[Step, Outcome]
) -> Outcome:
    """A name is often unknown because the code that should have made it failed: say that."""
    if outcome is None:
        last = [*faults.values()][-1]
        return Outcome(last.status, "Too many statements had to be stopped before this task.")
    if name := outcome.unknown_name:
        for step, fault in faults.items():
            statement = cells[step.cell].statements[step.statement]
            if assigns(statement, name) or defines(statement, name):
                return Outcome(fault.status, f"{name} is not made. {_at(step, cells, fault)}")
        for i, cell in enumerate(cells):
            if cell.syntax_error and mentions_def(cell.source, name):
                return Outcome(Status.ERROR, f"Code cell {i + 1}: {cell.syntax_error}")
    return outcome


def _notes(cells: Sequence[Cell], tasks: Sequence[Task], faults: dict[Step, Outcome]) -> list[str]:
    notes = [
        f"{task.function} is defined {len(found)} times. The last, in code cell {found[-1] + 1}, "
        "is the one graded."
        for task in tasks
        if len(found := _definitions(cells, task)) > 1
    ]
    notes += [f"Code cell {i + 1}: {c.syntax_error}" for i, c in enumerate(cells) if c.syntax_error]
    return notes + [_at(step, cells, fault) for step, fault in faults.items()][:10]


def _at(step: Step, cells: Sequence[Cell], fault: Outcome) -> str:
    line = cells[step.cell].statements[step.statement].lineno
    return f"Code cell {step.cell + 1}, line {line} ({fault.status}): {fault.message}"
