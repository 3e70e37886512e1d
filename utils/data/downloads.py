"""Fetching a published archive once, and keeping a compact copy that opens quickly."""

import hashlib
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pooch
from tqdm.auto import tqdm

from utils._files import replacing
from utils._validate import Array
from utils.data.readers.files import open_zip

Archive = str | os.PathLike[str] | None
MAX_DOWNLOAD_BYTES = 20e9


@dataclass(frozen=True)
class Dataset:
    """A published archive, and `convert`, which yields the named arrays to keep from it."""

    name: str
    url: str
    credit: str
    convert: Callable[[Path], Iterator[tuple[str, Array]]]


def cache_folder() -> Path:
    """Where datasets are kept: $MESHLESS_COURSE_CACHE, or the system's folder for caches."""
    chosen = os.environ.get("MESHLESS_COURSE_CACHE")
    return Path(chosen).expanduser() if chosen else Path(pooch.os_cache("meshless-course"))


@contextmanager
def opened(dataset: Dataset, archive: Archive) -> Iterator[Any]:
    """Yield the dataset's cached arrays, each read from disk only when it is asked for."""
    source = None if archive is None else Path(archive).expanduser()
    tag = "" if source is None else f"-{_fingerprint(source)}"
    cache = cache_folder() / f"{dataset.name}{tag}.v1.npz"
    if not zipfile.is_zipfile(cache):
        _prepare(dataset, source, cache)
    try:
        with np.load(cache, allow_pickle=False) as arrays:
            yield arrays
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        cache.unlink(missing_ok=True)
        raise OSError(f"{cache} was damaged ({error}) and is now deleted: run this again") from None


def _fingerprint(source: Path) -> str:
    """A name for the archive's content, from the checksums that a zip keeps of its members."""
    if not source.is_file():
        raise FileNotFoundError(f"archive must be the dataset's zip, and {source} is not a file")
    with open_zip(source) as archive:
        contents = sorted((m.filename, m.CRC, m.file_size) for m in archive.filelist)
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:12]


def _prepare(dataset: Dataset, source: Path | None, cache: Path) -> None:
    try:
        cache.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"{error}: set MESHLESS_COURSE_CACHE to a folder you can write to") from None
    path = source or cache.with_name(f"{dataset.name}.zip")
    if fetched := not path.exists():
        _download(dataset, path)
    try:
        with (
            replacing(cache) as scratch,
            zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as kept,
        ):
            for key, array in dataset.convert(path):
                with kept.open(f"{key}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    except (ValueError, FileNotFoundError) as error:
        # A sound zip in another layout was a long download: it is kept, out of the next try's way.
        path = path.replace(path.with_suffix(".unexpected.zip")) if fetched else path
        raise ValueError(
            f"{path} is not the {dataset.name} archive as expected: {error}. Replace it with the "
            f"file at {dataset.url}, or open it with data.read"
        ) from None
    if fetched:
        path.unlink(missing_ok=True)
    print(f"Measured data: {dataset.credit}", file=sys.stderr)


def _download(dataset: Dataset, target: Path) -> None:
    mirror = os.environ.get("MESHLESS_COURSE_MIRROR")
    url = f"{mirror.rstrip('/')}/{target.name}" if mirror else dataset.url
    try:
        with replacing(target) as scratch, _Progress(dataset.name) as bar:
            pooch.HTTPDownloader(progressbar=bar, chunk_size=2**16)(url, scratch, None)
            # No checksum is published, so the zip's own are what detects a corrupt download.
            with open_zip(scratch) as archive:
                if damaged := archive.testzip():
                    raise ValueError(f"{damaged} is corrupt")
    except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        cause = str(error).replace(str(scratch), "what arrived")
        raise ConnectionError(
            f"could not download {url}. Try again, or fetch it in a browser and save it as "
            f"{target}, or pass its path as archive=. The cause: {cause}"
        ) from None


class _Progress(tqdm):
    """A progress bar that also stops a download at the size limit."""

    def __init__(self, name: str) -> None:
        super().__init__(desc=name, total=1, unit="B", unit_scale=True, mininterval=0.5)

    def update(self, n: float = 1) -> None:
        if max(self.total, self.n + n) > MAX_DOWNLOAD_BYTES:
            raise ValueError(f"it is past the limit of {MAX_DOWNLOAD_BYTES / 1e9:g} GB")
        super().update(n)
