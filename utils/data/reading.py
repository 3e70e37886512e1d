"""Reading measurements from files."""

import os
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from utils._validate import Snapshots, as_indices, as_positive
from utils.fields import GriddedField, ScatteredField
from utils.units import Units

__all__ = ["read"]


def read(
    path: str | os.PathLike[str], fs: float | None = None, *, snapshots: Snapshots | None = None
) -> GriddedField | ScatteredField:
    """Read a folder or zip of numbered files with columns x, y, u, v or x, y, z, u, v, w."""
    root: Any = zipfile.Path(path) if zipfile.is_zipfile(path) else Path(path)
    while len(entries := list(root.iterdir())) == 1 and entries[0].is_dir():
        root = entries[0]
    files = sorted((int(re.findall(r"\d+", e.name)[-1]), e) for e in entries)
    first = files[0][0]
    if snapshots is not None:
        files = [files[k] for k in as_indices(snapshots, len(files))]
    tables, frames, found = [], [], []
    for number, file in files:
        if text := file.read_text().strip():
            found = re.findall(r"\[(.*?)\]", text[: text.find("\n")])
            tables.append(np.loadtxt(text.splitlines(), skiprows=int(text[0].isalpha()), ndmin=2))
            frames.append(number - first)
    d = 3 if tables[0].shape[1] >= 6 else 2
    times = np.array(frames) / (1 if fs is None else as_positive("fs", fs))
    length, velocity = (found[0], found[d]) if found else ("", "")
    axes = [np.unique(column) for column in tables[0].T[:d]]
    shape = [len(axis) for axis in axes]
    if np.prod(shape) == len(tables[0]) > 1:
        values = np.stack([t[np.lexsort(t.T[d - 1 :: -1]), d : 2 * d] for t in tables])
        values = values.reshape(-1, *shape, d)
        return GriddedField(axes, values, times if fs else None, units=Units(length, velocity))
    rows = np.concatenate(tables)
    units = Units(length, velocity, "s" if fs else "frame")
    times = np.repeat(times, [len(t) for t in tables])
    return ScatteredField(rows[:, :d], rows[:, d : 2 * d], times, units=units)
