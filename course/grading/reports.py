"""The tables for the instructor and a page for each student."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from course.grading.results import Outcome, Status
from course.task import Task
from utils._files import replacing

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Feedback for {name}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse; width: 100% }}
th, td {{ text-align: left; vertical-align: top; padding: .3em .6em; white-space: nowrap }}
td {{ border-top: 1px solid #ccc }}
td:last-child, li {{ white-space: pre-wrap; overflow-wrap: anywhere }}
td:last-child {{ width: 100% }}
.passed {{ color: #17692d }}
.failed {{ color: #b3261e }}
</style>
<h1>{name}: {score}</h1>
{body}
</html>
"""


@dataclass(frozen=True)
class Grade:
    """One row of `grades.csv`."""

    lesson: str
    task: Task
    outcome: Outcome
    max_points: float

    @property
    def points(self) -> float:
        return self.max_points if self.outcome.status == Status.PASSED else 0


@dataclass(frozen=True)
class Report:
    """A student's grades, and remarks by lesson name. Those under "" concern no one lesson."""

    student: str
    grades: list[Grade]
    notes: Mapping[str, list[str]]

    def by_lesson(self) -> dict[str, list[Grade]]:
        return {g.lesson: [h for h in self.grades if h.lesson == g.lesson] for g in self.grades}


def write_reports(reports: Sequence[Report], out: Path) -> None:
    _write_table(
        out / "grades.csv",
        ["student", "lesson", "task", "points", "max_points", "status"],
        (
            [r.student, g.lesson, g.task.id, *_totals([g]), g.outcome.status]
            for r in reports
            for g in r.grades
        ),
    )
    _write_table(
        out / "totals.csv",
        ["student", *reports[0].by_lesson(), "points", "max_points"],
        (
            [r.student, *(_totals(g)[0] for g in r.by_lesson().values()), *_totals(r.grades)]
            for r in reports
        ),
    )
    for report in reports:
        with replacing(out / "feedback" / f"{report.student}.html") as scratch:
            scratch.write_text(_page(report), encoding="utf-8", errors="replace")


def _totals(grades: Sequence[Grade]) -> tuple[str, str]:
    return f"{sum(g.points for g in grades):.10g}", f"{sum(g.max_points for g in grades):.10g}"


def _write_table(path: Path, header: list[str], rows: Iterable[list[str]]) -> None:
    # Excel reads UTF-8 only after a byte-order mark.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([header, *([_as_text(value) for value in row] for row in rows)])


def _as_text(value: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _page(report: Report) -> str:
    body = [_list(report.notes[""])]
    for lesson, grades in report.by_lesson().items():
        body += [
            f"<h2>{escape(lesson)}: {' of '.join(_totals(grades))}</h2>",
            "<table><tr><th>Task<th>Function<th>Points<th>Status<th>Why",
            *map(_row, grades),
            "</table>",
            _list(report.notes[lesson]),
        ]
    score = " of ".join(_totals(report.grades))
    return _PAGE.format(name=escape(report.student), score=score, body="\n".join(body))


def _row(grade: Grade) -> str:
    status = grade.outcome.status
    return (
        f"<tr><td>{grade.task.id}<td><code>{grade.task.function}</code>"
        f"<td>{' of '.join(_totals([grade]))}"
        f'<td class="{"passed" if status == Status.PASSED else "failed"}">{status}'
        f"<td>{escape(grade.outcome.message)}</tr>"
    )


def _list(notes: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>" if notes else ""
