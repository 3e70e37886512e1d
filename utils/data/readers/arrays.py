"""Named arrays in .npz and .mat files. Nothing in them is unpickled or run."""

import io
import struct
import zipfile
import zlib
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from utils._validate import Array, require_memory
from utils.data.readers.columns import Columns, Table, assign, make_table
from utils.data.readers.files import check_expansion
from utils.data.readers.programs import guess_labels

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, MatReadError, EOFError, OSError)


def read_arrays(raw: bytes, name: str, columns: Columns) -> list[Table]:
    """The tables of an .npz or .mat file, one for each snapshot where its arrays have several."""
    try:
        arrays = _npz(raw, name) if name.lower().endswith(".npz") else _mat(raw, name)
    except (*_DAMAGE, IndexError, TypeError) as error:
        raise ValueError(f"{name} is truncated or damaged ({error}): save it again") from None
    if len(arrays) == 1 and np.ndim(matrix := next(iter(arrays.values()))) == 2:
        labels = guess_labels(matrix, name) if columns is None else [""] * matrix.shape[1]
        contents = list(matrix.T)
    else:
        labels, contents = list(arrays), list(arrays.values())
    roles = assign(labels, columns, name)
    data = {role: contents[i] for role, (i, _) in roles.items()}
    units = {role: unit for role, (_, unit) in roles.items()}
    if refused := [labels[i] for i, _ in roles.values() if contents[i] is None]:
        raise ValueError(
            f"{name}: {', '.join(refused)} must hold real numbers; Python objects are never "
            "loaded, as a pickle can run code: save plain arrays"
        )
    notes: list[str] = []
    tables = []
    for number, snapshot in enumerate(_snapshots(data, name, notes)):
        flat = {role: np.ravel(array).astype(float) for role, array in snapshot.items()}
        tables.append(make_table(name, flat, units))
        tables[-1].number = number
        tables[-1].notes += notes
        if number and np.array_equal(tables[-1].points, tables[0].points):
            tables[-1].points = tables[0].points  # one copy serves every snapshot
    return tables


def _npz(raw: bytes, name: str) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(name, len(raw), sum(member.file_size for member in archive.filelist))
        for member in archive.namelist():
            try:
                with archive.open(member) as stream:
                    array = _numeric(np.lib.format.read_array(stream, allow_pickle=False))
            except (ValueError, MemoryError, RuntimeError) as error:
                if "pickle" not in str(error):
                    raise zipfile.BadZipFile(error) from None
                array = None
            arrays[member.removesuffix(".npy")] = array
    return arrays


def _mat(raw: bytes, name: str) -> dict[str, Any]:
    if b"MATLAB 7.3" in raw[:128]:
        raise ValueError(f"{name} is a version 7.3 MAT-file: save it with save(..., '-v7')")
    order, start, unpacked = "<" if raw[126:128] == b"IM" else ">", 128, 0
    while raw[126:128] in (b"IM", b"MI") and start + 8 <= len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, start)
        # A compressed variable (kind 15) begins by stating its full size.
        tag = (
            zlib.decompressobj().decompress(raw[start + 8 : start + 999], 8) if kind == 15 else b""
        )
        unpacked += struct.unpack(f"{order}II", tag)[1] if tag else size
        start += 8 + size
    _check_size(name, len(raw), unpacked)
    try:
        loaded = loadmat(io.BytesIO(raw), simplify_cells=True)
    except ValueError as error:
        raise MatReadError(error) from None
    variables = {key: value for key, value in loaded.items() if not key.startswith("__")}
    if len(variables) == 1 and isinstance(fields := next(iter(variables.values())), dict):
        variables = fields
    arrays = {key: _numeric(value, cells=True) for key, value in variables.items()}
    # PIVlab leaves u_filtered empty until the vectors are validated.
    return {
        key: a for key, a in arrays.items() if a is None or any(np.size(part) for part in a[:1])
    }


def _check_size(name: str, packed: int, unpacked: int) -> None:
    check_expansion(name, packed, unpacked)
    if unpacked > 1e7:
        require_memory(3 * unpacked, f"reading {name}", "save fewer snapshots in each file")


def _numeric(value: Any, *, cells: bool = False) -> Any:
    """An array of real numbers, a list of them for a cell array, or None for anything else."""
    array = np.atleast_1d(value) if not isinstance(value, list) else np.array([None])
    if cells and array.dtype == object and array.ndim == 1:
        parts = [_numeric(part) for part in array]
        return None if any(part is None for part in parts) else parts
    return array if array.dtype.kind in "biuf" else None


def _snapshots(data: dict[str, Any], name: str, notes: list[str]) -> list[dict[str, Array]]:
    """Give every array of each snapshot the same shape."""
    shapes = ", ".join(
        f"{role} {f'{len(a)} cells' if isinstance(a, list) else a.shape}"
        for role, a in data.items()
    )
    mismatch = ValueError(
        f"{name}: the shapes do not fit together in one way only ({shapes}): save x and y as "
        "grids from meshgrid, and u and v with that shape after one axis of time"
    )
    clocks: list[str] = [role for role in ("t", "frame") if role in data]
    if not isinstance(data["u"], list):
        data = _time_first(data, clocks, name, notes)
        if not data:
            raise mismatch
    n_t = len(data["u"])
    snapshots = []
    for k in range(n_t):
        snapshot = {}
        for role, array in data.items():
            shape = data["u"][k].shape
            each = isinstance(array, list) or array.shape == (n_t, *shape)
            each = each or (role in clocks and array.shape == (n_t,))
            if each and len(array) != n_t:
                raise mismatch
            part = array[k] if each else array
            if part.shape != shape and (part.size != 1 or role in "uvw"):
                raise mismatch
            snapshot[role] = np.broadcast_to(part, shape)
        snapshots.append(snapshot)
    return snapshots


def _time_first(
    data: dict[str, Any], clocks: list[str], name: str, notes: list[str]
) -> dict[str, Any]:
    """Put an axis of time in front of the values, and grids in place of axes; {} if unclear."""
    if any(isinstance(array, list) for array in data.values()):
        return {}
    u, x = data["u"], data["x"]
    space = [role for role in "xyz" if role in data and data[role].size > 1]
    candidates = {"none": u.shape, "first": u.shape[1:], "last": u.shape[:-1]}
    paired = all(data[role].shape == x.shape for role in space)
    # Equally long x and y are the axes of a square grid if u has that length twice.
    if paired and not (x.ndim == 1 and u.shape.count(len(x)) >= len(space) > 1):
        fits = [time for time, shape in candidates.items() if shape == x.shape]
        if fits == ["none"] and u.ndim > 1 and any(data[c].size < u.size for c in clocks):
            n_t = data[clocks[0]].size  # positions are given for every snapshot
            ends = [time for time, i in (("first", 0), ("last", -1)) if u.shape[i] == n_t]
            fits = ends if n_t > 1 else fits
        elif fits == ["none"] and u.ndim > len(space):
            fits = ["first" if (x == x[:1]).all() else "last"]
    elif all(data[role].ndim == 1 for role in space):
        orders = dict.fromkeys([(*space[1::-1], *space[2:]), (*space[::-1],), (*space,)])
        options = [
            (time, order)
            for order in orders
            for time, shape in candidates.items()
            if shape == tuple(len(data[role]) for role in order)
        ]
        fits = list({time for time, _ in options})
        if len(fits) == 1:
            order = options[0][1]
            grids = np.meshgrid(*(data[role] for role in order), indexing="ij")
            data = data | dict(zip(order, grids, strict=True))
            if len(options) > 1:
                notes.append(
                    f"{name} has equally long axes, and its arrays are taken to be indexed "
                    f"[{', '.join(order)}], as meshgrid makes them: to be sure, save those grids"
                )
    else:
        fits = []
    if len(fits) != 1:
        return {}
    move = {
        "none": lambda a: a[None],
        "first": lambda a: a,
        "last": lambda a: np.moveaxis(a, -1, 0),
    }
    return {role: move[fits[0]](a) if a.shape == u.shape else a for role, a in data.items()}
