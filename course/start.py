"""Give a student the lessons, and open them in JupyterLab."""

import os
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from course._shadowing import shadowed_by
from utils._files import replacing

_PACKAGE = Path(__file__).resolve().parent
_NOTEBOOKS = "[0-9][0-9]_*.ipynb"
# JupyterLab would otherwise look for news, updates and extensions on the internet.
OFFLINE = (
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)


class StartError(Exception):
    """The lessons cannot be opened as things stand."""


def course_lessons() -> list[Path]:
    """The course's own notebooks, in order: inside the package, or beside it in a checkout."""
    for folder in (_PACKAGE / "lessons", _PACKAGE.parent / "lessons"):
        if notebooks := sorted(folder.glob(_NOTEBOOKS)):
            return notebooks
    raise StartError("this installation has no lessons: install the course again")


def default_folder() -> Path:
    """The lessons that are here, else those of the checkout, else a new folder."""
    here, first = Path.cwd(), course_lessons()[0]
    for folder in (here / "lessons", here):
        if (folder / first.name).exists() and folder.name != "solutions":
            return folder
    return here / "meshless-lessons" if first.parent.parent == _PACKAGE else first.parent


def prepare(folder: Path) -> Iterator[str]:
    """Put a pair that opens in `folder` for every lesson, and yield a line for each change."""
    if folder.exists() and not folder.is_dir():
        raise StartError(f"{folder} is a file: name a folder for the lessons")
    for name in ("utils.py", "utils/__init__.py", "course.py", "course/__init__.py"):
        if (folder / name).exists() and folder.resolve() != _PACKAGE.parent:
            raise StartError(shadowed_by(folder / Path(name).parts[0]))
    folder.mkdir(parents=True, exist_ok=True)
    for original in course_lessons():
        notebook = folder / original.name
        script = notebook.with_suffix(".py")
        if not notebook.exists() and not script.exists():
            for path in (notebook, script):
                _write(path, original.with_suffix(path.suffix).read_bytes())
            yield f"copied {notebook.stem}"
            continue
        try:
            yield from _mend_pair(notebook, script, original)
        except _Unreadable as error:
            yield f"{error} cannot be read, and is left as it is: move it away, then start again"


def open_lab(folder: Path, arguments: Sequence[str] = ()) -> None:
    """Run JupyterLab on the first lesson until the student stops it."""
    from jupyterlab.labapp import main

    folder = folder.resolve()
    # In a checkout, the library and the manual can be opened beside a lesson.
    root = folder.parent if (folder.parent / "utils" / "fields.py").exists() else folder
    first = (folder / course_lessons()[0].name).relative_to(root).as_posix()
    # Otherwise a `python3` kernel in the user's own folder wins over this environment's.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    options = [f"--ServerApp.root_dir={root}", f"--LabApp.default_url=/lab/tree/{first}", *OFFLINE]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")  # Containers often have no other user.
    given = {argument.partition("=")[0] for argument in arguments}
    main([*(option for option in options if option.partition("=")[0] not in given), *arguments])


class _Unreadable(Exception):
    pass


def _mend_pair(notebook: Path, script: Path, original: Path) -> Iterator[str]:
    """Jupytext shows the script's cells, and refuses a pair whose notebook is the newer file.

    So the file that holds the student's work must become the script, or be the script already.
    """
    for lost, left in ((notebook, script), (script, notebook)):
        if not lost.exists():
            _convert(left, lost)
            yield f"made {lost.name} from your {left.name}"
    in_notebook, in_script = _cells(notebook), _cells(script)
    untouched = None if notebook.samefile(original) else _cells(original)
    if in_notebook not in (in_script, untouched):
        if in_script == untouched:
            _convert(notebook, script)
            yield f"brought {script.name} up to date with your {notebook.name}"
        elif notebook.stat().st_mtime > script.stat().st_mtime + 1:  # Jupytext's own margin.
            backup = _back_up(script)
            _convert(notebook, script)
            yield f"remade {script.name} from the newer notebook; the old one is {backup}"
        else:
            yield f"{script.name} will replace its notebook, which is kept as {_back_up(notebook)}"
    saved = notebook.stat().st_mtime_ns
    if saved > script.stat().st_mtime_ns:
        os.utime(script, ns=(saved, saved))


def _read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except Exception as error:  # JSON, YAML, Unicode and nbformat each have errors of their own.
        raise _Unreadable(path) from error


def _cells(path: Path) -> list[tuple[str, str]]:
    return [(cell.cell_type, cell.source.strip()) for cell in _read(path).cells]


def _convert(source: Path, target: Path) -> None:
    form = "py:percent" if target.suffix == ".py" else "ipynb"
    _write(target, jupytext.writes(_read(source), fmt=form).encode())


def _back_up(path: Path) -> str:
    content = path.read_bytes()
    backup = path.with_name(f"{path.name}.{zlib.crc32(content):08x}.bak")
    _write(backup, content)
    return backup.name


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
