"""Grade every student's lessons in parallel."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event

import joblib
import psutil
from tqdm import tqdm

from course.grading.marking import mark
from course.grading.reports import Grade, Report, write_reports
from course.grading.results import GradingError, Marks, Outcome, Settings, Status
from course.grading.submissions import Student, Submission, find_students
from course.start import course_lessons
from course.task import all_tasks, lesson_tasks

_MOST_VERSIONS = 4


def grade_class(
    folder: Path,
    out: Path,
    settings: Settings,
    *,
    lessons: Sequence[int] = (),
    points: Mapping[str, float] | None = None,
    n_jobs: int | None = None,
) -> list[Report]:
    """Grade `folder/<student>/<lesson>.ipynb`, and write the tables and feedback to `out`.

    Without `lessons`, every lesson that anyone handed in is graded. A task that is not in `points`
    is worth 1.
    """
    names = {int(path.name[:2]): path.stem for path in course_lessons()}
    if unknown := sorted(set(points or ()) - set(all_tasks())):
        raise GradingError(f"there is no task {unknown[0]}; there are {', '.join(all_tasks())}")
    worth = dict.fromkeys(all_tasks(), 1.0) | dict(points or {})
    students = find_students(folder, names)
    chosen = _choose(lessons, students)
    _prepare(out, folder)

    cancel = Event()
    fit_in_memory = int(psutil.virtual_memory().available / (settings.memory * 1e9))
    with ThreadPoolExecutor(n_jobs or max(1, min(joblib.cpu_count(), fit_in_memory))) as pool:
        jobs = {
            (s.name, n): pool.submit(_mark_lesson, s.files.get(n, []), n, worth, settings, cancel)
            for s in students
            for n in chosen
        }
        try:
            for job in tqdm(as_completed(jobs.values()), "Grading", len(jobs), disable=None):
                job.result()
        finally:  # On Ctrl-C, each running job must end its kernel.
            cancel.set()
            pool.shutdown(cancel_futures=True)

    reports = [
        _report(student, {n: jobs[student.name, n].result() for n in chosen}, names, worth)
        for student in students
    ]
    write_reports(reports, out)
    return reports


def _choose(lessons: Sequence[int], students: Sequence[Student]) -> list[int]:
    for lesson in lessons:
        if not lesson_tasks(lesson):
            raise GradingError(f"lesson {lesson:02d} has no tasks to grade")
    handed_in = {n for student in students for n in student.files if lesson_tasks(n)}
    if not lessons and not handed_in:
        raise GradingError("found no lesson with tasks: expected FOLDER/<student>/<lesson>.ipynb")
    return sorted(set(lessons) or handed_in)


def _prepare(out: Path, folder: Path) -> None:
    """Find out now, rather than after the whole class, whether the results can be written."""
    if out.resolve().is_relative_to(folder.resolve()):
        raise GradingError(f"{out} is among the submissions: choose an --out outside {folder}")
    (out / "feedback").mkdir(parents=True, exist_ok=True)
    for table in (out / "grades.csv", out / "totals.csv"):
        if table.exists():
            table.open("ab").close()  # Excel locks a file that it has open.


def _mark_lesson(
    files: Sequence[Submission],
    lesson: int,
    worth: Mapping[str, float],
    settings: Settings,
    cancel: Event,
) -> Marks:
    """Of twins or copies that differ, the best counts: file times do not survive an upload."""
    tasks = lesson_tasks(lesson)

    def all_fail(status: Status, message: str) -> Marks:
        return Marks(dict.fromkeys(tasks, Outcome(status, message)))

    def merit(marks: Marks) -> tuple[float, int]:
        statuses = {id_: outcome.status for id_, outcome in marks.outcomes.items()}
        score = sum(worth[id_] for id_, status in statuses.items() if status == Status.PASSED)
        return score, sum(status != Status.NOT_ATTEMPTED for status in statuses.values())

    if not files:
        return all_fail(Status.MISSING, "No file of this lesson was found.")
    notes = [f"{file.name}: {file.fault}." for file in files if file.fault]
    versions: dict[tuple[str, ...], Submission] = {}
    for file in files:
        if not file.fault:
            versions.setdefault(tuple(cell.source.strip() for cell in file.cells), file)
    if not versions:
        return all_fail(Status.UNREADABLE, notes[0])

    marked: dict[str, Marks] = {}
    for file in [*versions.values()][:_MOST_VERSIONS]:
        try:
            marks = mark(file.cells, [*tasks.values()], settings, cancel)
        except Exception as error:  # Nothing in one notebook may stop the class.
            return all_fail(Status.GRADER_ERROR, f"{file.name}: {error}")
        marked[file.name] = marks
        if all(outcome.status == Status.PASSED for outcome in marks.outcomes.values()):
            break
    best = max(marked, key=lambda name: merit(marked[name]))
    among = f", the best of {', '.join(marked)}" if len(marked) > 1 else ""
    return Marks(marked[best].outcomes, [f"Graded {best}{among}.", *notes, *marked[best].notes])


def _report(
    student: Student,
    marks: Mapping[int, Marks],
    names: Mapping[int, str],
    worth: Mapping[str, float],
) -> Report:
    grades = [
        Grade(names[n], task, marks[n].outcomes[task.id], worth[task.id])
        for n in marks
        for task in lesson_tasks(n).values()
    ]
    by_hand = [
        f"{files[0].name} has no automatic checks, and is not in these points."
        for n, files in student.files.items()
        if not lesson_tasks(n)
    ]
    notes = {"": student.notes + by_hand} | {names[n]: marks[n].notes for n in marks}
    return Report(student.name, grades, notes)
