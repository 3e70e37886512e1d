"""Find each student's files, and tell which lesson each one is."""

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import jupytext

from course.grading.notebook import Cell, mentions_def, parse_cell
from course.grading.results import GradingError
from course.task import lesson_tasks

# Browsers and learning platforms add .json or .txt to a notebook's name, or drop its ending.
_ENDINGS = (".ipynb", ".py", ".json", ".txt", "")
# A student who hands in a whole checkout is graded on lessons/ alone.
_NOT_WORK = ("solutions", "course", "tests", "utils", "venv", "__MACOSX", "__pycache__")
_LARGEST = 200 * 10**6


@dataclass(frozen=True)
class Submission:
    """A file's code cells, or why it cannot be read. `name` is its path in the student's folder."""

    name: str
    cells: tuple[Cell, ...] = ()
    fault: str = ""


@dataclass
class Student:
    """The files for each lesson number, the likeliest first, and remarks on the other files."""

    name: str
    files: dict[int, list[Submission]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_students(folder: Path, lessons: Mapping[int, str]) -> list[Student]:
    """One student for each folder in `folder`. `lessons` maps numbers to names."""
    if not folder.is_dir():
        raise GradingError(f"{folder} is not a folder")
    students: dict[str, Student] = {}
    for path in sorted(folder.iterdir(), key=lambda path: _readable(path.name).casefold()):
        if path.is_dir() and not path.name.startswith((".", "__MACOSX")):
            name = _readable(path.name)
            while name.casefold() in students:  # Their feedback pages must not share a file.
                name += "_"
            students[name.casefold()] = _read_student(name, path, lessons)
    if not students:
        raise GradingError(f"{folder} must hold a folder for each student, with their notebooks")
    return list(students.values())


def _read_student(name: str, folder: Path, lessons: Mapping[int, str]) -> Student:
    student = Student(name)
    for path in sorted(_files(folder), key=lambda p: (p.stem not in lessons.values(), p)):
        shown = _readable(path.relative_to(folder).as_posix())
        if path.suffix.lower() in (".zip", ".pdf", ".html"):
            student.notes.append(f"{shown} is not graded: only notebooks and their .py twins are.")
        elif path.suffix.lower() in _ENDINGS and (submission := _read(path, shown)):
            lesson = _lesson_of(submission, lessons)
            if lesson is not None:
                student.files.setdefault(lesson, []).append(submission)
            else:
                reason = submission.fault or "it is not one of the lessons"
                student.notes.append(f"{shown} is not graded: {reason}.")
    return student


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and name not in _NOT_WORK]
        paths = (Path(parent, name) for name in names if name[0] != ".")
        yield from (path for path in paths if path.is_file() and not path.is_symlink())


def _read(path: Path, name: str) -> Submission | None:
    """None for a file that is no notebook and does not claim to be one, such as data."""
    claimed = {".ipynb", ".py"} & {suffix.lower() for suffix in path.suffixes}
    try:
        if path.stat().st_size > _LARGEST:
            raise ValueError(f"it is larger than {_LARGEST // 10**6} MB")
        content = path.read_bytes()
        text = content.decode(json.detect_encoding(content), errors="replace")
        if text.lstrip().startswith("{"):
            cells = json.loads(text)["cells"]
        elif ".py" in claimed or re.search(r"^# %%", text, re.MULTILINE):
            cells = jupytext.reads(text.replace("\r\n", "\n"), fmt="py:percent").cells
        else:
            raise ValueError("it holds no notebook")
        # Tags, outputs and metadata play no part in a grade, so they need not be valid.
        code = tuple("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        if not code:
            raise ValueError("it holds no code")
    except Exception as error:  # Whatever is wrong with one file, the class goes on.
        fault = f"it cannot be read ({type(error).__name__}: {str(error)[:200]})"
        return Submission(name, fault=fault) if claimed else None
    return Submission(name, tuple(map(parse_cell, code)))


def _lesson_of(submission: Submission, lessons: Mapping[int, str]) -> int | None:
    """By the tasks that the file holds, and by its name where they do not tell."""
    name = re.sub(r"[\W_]+", "_", submission.name.rpartition("/")[2].lower())
    named = next((n for n, lesson in lessons.items() if lesson.lower() in name), None)
    if named is not None and not lesson_tasks(named):
        return named  # A project may well reuse the functions of earlier lessons.
    code = "\n".join(cell.source for cell in submission.cells)
    checked = re.findall(r"""check\(\s*["']([\d.]+)["']""", code)
    evidence = {
        n: sum((t.id in checked) + mentions_def(code, t.function) for t in lesson_tasks(n).values())
        for n in lessons
    }
    if named is not None and evidence[named]:
        return named
    best = max(evidence, key=lambda n: evidence[n])
    return best if evidence[best] else named


def _readable(name: str) -> str:
    """macOS splits accents from their letters, and old zip files hold names that are not UTF-8."""
    raw = os.fsencode(name)
    try:
        return unicodedata.normalize("NFC", raw.decode())
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
