"""Listing the files of a folder, glob or zip, in natural order and within the size limits."""

import glob
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

import numpy as np

from utils._validate import Array

MAX_FILES = 1_000_000
MAX_FILE_BYTES = 8e9
MAX_TOTAL_BYTES = 500e9
MAX_EXPANSION = 200  # measurements compress 2 to 20 times
_HARMLESS_BYTES = 50e6  # below this, any expansion is allowed

_NOT_DATA = re.compile(
    r"(^|/)(\.[^./]|~\$|__MACOSX/)|(^|/)(readme|licen[cs]e|thumbs\.db)[^/]*$"
    r"|\.(png|jpe?g|tiff?|bmp|gif|avi|mp4|pdf|md|py|m|ipynb|ini|log|xml|json|ya?ml|set|bak)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. Members of a zip are read in memory, never unpacked."""

    name: str
    size: int
    read: Callable[[], bytes]


@contextmanager
def listing(path: Path) -> Iterator[list[File]]:
    """Yield the data files at `path` in natural order: 2 comes before 10."""
    if path.is_file() and (
        path.suffix.lower() == ".zip" or (not path.suffix and zipfile.is_zipfile(path))
    ):
        with open_zip(path) as archive:
            members = [m for m in archive.infolist() if not m.is_dir()]
            files = [
                File(m.filename.replace("\\", "/"), m.file_size, partial(_inflate, archive, m))
                for m in members
            ]
            yield _ordered([f for f in files if not _NOT_DATA.search(f.name)], path)
    elif path.is_file():
        yield _ordered([File(path.name, path.stat().st_size, path.read_bytes)], path)
    else:
        yield _ordered(_on_disk(path), path)


def open_zip(path: Path) -> zipfile.ZipFile:
    """Open a zip whose table of contents is within the limits."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError):
        raise ValueError(f"{path} is not a complete zip: copy or download it again") from None
    try:
        check_expansion(path.name, path.stat().st_size, sum(m.file_size for m in archive.filelist))
    except ValueError:
        archive.close()
        raise
    return archive


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    """Refuse compressed data that expands as no measurement does."""
    if unpacked > max(_HARMLESS_BYTES, MAX_EXPANSION * packed):
        raise ValueError(
            f"{name} expands from {packed / 1e6:,.1f} to {unpacked / 1e6:,.0f} MB, past the limit "
            f"of {MAX_EXPANSION} times: if you trust it, unpack it or save it uncompressed"
        )


def series(files: list[File], pattern: str | None, notes: list[str]) -> list[File]:
    """Keep the files that form one series: those whose names differ only by numbers."""
    if pattern is not None:
        chosen = [f for f in files if fnmatch(f"/{f.name}".lower(), f"*/{pattern}".lower())]
        if not chosen:
            raise FileNotFoundError(f"no file matches pattern={pattern!r}: found {names(files)}")
        files = chosen
    groups = defaultdict(list)
    for file in files:
        groups[_stencil(file)].append(file)
    numbered = [group for group in groups.values() if len(group) > 1]
    if len(numbered) > 1 or (not numbered and len({PurePosixPath(g).suffix for g in groups}) > 1):
        raise ValueError(
            f"these files form several series ({', '.join(islice(groups, 5))}): choose one, as "
            f"with pattern={next(iter(groups))!r}"
        )
    if numbered and len(groups) > 1:
        others = [group[0] for group in groups.values() if len(group) == 1]
        notes.append(f"left out {names(others)}: not named like {numbered[0][0].name}")
    return numbered[0] if numbered else files


def numbering(files: list[File], notes: list[str]) -> Array:
    """Each file's number, counted from the first file's."""
    if len(files) > 1 and len({_stencil(file) for file in files}) == 1:
        for counter in zip(*(re.findall(r"\d+", file.name) for file in files), strict=True):
            numbers = np.array([int(n) - int(counter[0]) for n in counter], dtype=float)
            if (np.diff(numbers) > 0).all():
                _report_gaps(files, np.diff(numbers), notes)
                return numbers
    if len(files) > 1:
        notes.append(
            f"no one number counts through the names {names(files)}: they are taken as "
            "consecutive snapshots in that order. If they are not, choose some with pattern="
        )
    return np.arange(len(files), dtype=float)


def names(files: list[File]) -> str:
    """The first few names, for a message."""
    more = f" and {len(files) - 3} more" if len(files) > 3 else ""
    return ", ".join(file.name for file in files[:3]) + more


def _report_gaps(files: list[File], steps: Array, notes: list[str]) -> None:
    if len(steps) > 1 and steps.min() == steps.max() > 1:
        notes.append(
            f"the files' numbers go up by {steps[0]:.0f}, and times follow them: fs must be the "
            f"rate of the numbers, {steps[0]:.0f} times that of the files"
        )
    elif (gaps := np.flatnonzero(steps > 1)).size:
        notes.append(
            f"there is a gap in the numbering between {files[gaps[0]].name} and "
            f"{files[gaps[0] + 1].name} ({(steps - 1).sum():.0f} missing in all): times follow "
            "the numbers, so the snapshots are unevenly spaced"
        )


def _stencil(file: File) -> str:
    return re.sub(r"\d+", "*", file.name.lower())


def _on_disk(path: Path) -> list[File]:
    if path.is_dir():
        root, found = path, path.rglob("*")
    else:
        root = next((parent for parent in path.parents if parent.is_dir()), Path())
        tail = str(path.relative_to(root))
        found = (root / name for name in glob.iglob(tail, root_dir=root, recursive=True))
    paths = {p.relative_to(root).as_posix(): p for p in islice(found, MAX_FILES + 1)}
    if not paths and not path.is_dir():
        raise FileNotFoundError(f"nothing is at {path.absolute()}: check the path")
    _check_count(len(paths), path)
    return [
        File(name, p.stat().st_size, p.read_bytes)
        for name, p in paths.items()
        if p.is_file() and not _NOT_DATA.search(name)
    ]


def _check_count(count: int, path: Path) -> None:
    if count > MAX_FILES:
        raise ValueError(f"{path} holds more than the limit of {MAX_FILES:,} files: read a part")


def _ordered(files: list[File], path: Path) -> list[File]:
    if not files:
        raise FileNotFoundError(f"{path} holds no data files: export the vectors as text into it")
    _check_count(len(files), path)
    sizes = [file.size for file in files]
    if max(sizes) > MAX_FILE_BYTES or sum(sizes) > MAX_TOTAL_BYTES:
        raise ValueError(
            f"{path} is past the limit of {MAX_FILE_BYTES / 1e9:g} GB a file and "
            f"{MAX_TOTAL_BYTES / 1e9:g} GB in all: split it"
        )

    def natural(file: File) -> list[int | str]:
        parts = re.split(r"(\d+)", file.name.lower())
        return [int(part) if i % 2 else part for i, part in enumerate(parts)]

    return sorted(files, key=natural)


def _inflate(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Other methods cannot be stopped at the size that the zip declares.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{member.filename} is compressed in an unusual way: unpack the zip first")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise ValueError(
            f"{member.filename} is damaged or encrypted in the zip ({error}): copy or download "
            "the zip again, or unpack it first"
        ) from None
