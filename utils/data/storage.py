"""Keep fields and fits in `.npz` files that every later release can open.

The keys are listed in `course/saving.md`. A change to them needs a new `_FORMAT`, with the old
one still read.
"""

import json
import zipfile
import zlib
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from utils import rbf
from utils._files import replacing
from utils._validate import Array, require_memory
from utils.fields import GriddedField, ScatteredField
from utils.units import Units

Stored = GriddedField | ScatteredField | rbf.RBFField | rbf.MultiBasisField

_KEY = "meshless_course_format"
_FORMAT = 1


def save(field: Stored, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a field or a fit to `path`, with ".npz" added if it is missing, and return that path.

    An existing file is replaced only with `overwrite`, and only once the new one is complete.
    """
    arrays = _to_arrays(field)
    path = _with_suffix(path)
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists: choose another name, or pass overwrite=True")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {path.parent}: create it first")
    arrays |= {_KEY: _FORMAT, "units": json.dumps(asdict(field.units)), "times": field.times}
    with replacing(path) as scratch:
        np.savez(scratch, **{key: value for key, value in arrays.items() if value is not None})
    return path


def load(path: str | PathLike[str]) -> Any:
    """Read back what `save` wrote, as the same kind of field. No pickle is ever loaded."""
    path = Path(path) if Path(path).is_file() else _with_suffix(path)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        require_memory(size, f"loading {path.name}", "open it on a larger machine")
        with np.load(path, allow_pickle=False) as file:
            arrays = dict(file) if _KEY in file else {}
        version = int(arrays.get(_KEY, 0))
        if version == _FORMAT:
            return _from_arrays(arrays)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise ValueError(
            f"{path} is damaged or was not written by data.save ({error}): copy or save it again"
        ) from None
    if version > _FORMAT:
        raise ValueError(f"{path} has format {version}, from a later release: upgrade the course")
    raise ValueError(f"{path} was not written by data.save: open it with data.read")


def _with_suffix(path: str | PathLike[str]) -> Path:
    path = Path(path)
    return path if path.suffix.lower() == ".npz" else path.with_name(f"{path.name}.npz")


def _to_arrays(field: Stored) -> dict[str, Any]:
    if isinstance(field, GriddedField):
        axes = dict(zip("xyz", field.axes, strict=False))
        return {"kind": "gridded", **axes, "values": field.values, "mask": field.mask}
    if isinstance(field, ScatteredField):
        return {"kind": "scattered", "points": field.points, "values": field.values}
    if not isinstance(field, rbf.RBFField | rbf.MultiBasisField):
        raise TypeError(
            f"data.save takes a GriddedField, a ScatteredField or a fit, then a path, not a "
            f"{type(field).__name__}: of a decomposition or statistics, save the parts you need"
        )
    parts = [field] if isinstance(field, rbf.RBFField) else field.parts
    arrays = {
        "kind": "rbf",
        "domain": json.dumps(_describe(field.domain)),
        "centres": np.concatenate([part.basis.centres for part in parts]),
        "shapes": np.concatenate([part.basis.shapes for part in parts]),
        "weights": np.concatenate([part.weights for part in parts], axis=-2),
    }
    if isinstance(field, rbf.MultiBasisField):
        sizes = [len(part.basis) for part in parts]
        return {**arrays, "kind": "multi_basis", "sizes": sizes, "mixing": field.mixing}
    return arrays


def _from_arrays(arrays: dict[str, Array]) -> Stored:
    kind, times = str(arrays["kind"]), arrays.get("times")
    units = Units(**json.loads(str(arrays["units"])))
    if kind == "gridded":
        axes = [arrays[name] for name in "xyz" if name in arrays]
        return GriddedField(axes, arrays["values"], times, units=units, mask=arrays.get("mask"))
    if kind == "scattered":
        return ScatteredField(arrays["points"], arrays["values"], times, units=units)
    domain = _domain(json.loads(str(arrays["domain"])))
    if kind == "rbf":
        basis = rbf.GaussianBasis(arrays["centres"], arrays["shapes"], domain)
        return rbf.RBFField(basis, arrays["weights"], times, units=units)
    cuts = np.cumsum(arrays["sizes"])[:-1]
    pieces = (np.split(arrays[key], cuts) for key in ("centres", "shapes", "weights"))
    parts = tuple(
        rbf.RBFField(rbf.GaussianBasis(centres, shapes, domain), weights, units=units)
        for centres, shapes, weights in zip(*pieces, strict=True)
    )
    return rbf.MultiBasisField(parts, arrays["mixing"], times, units)


def _describe(domain: rbf.Domain) -> list[Any]:
    match domain:
        case rbf.Box():
            return ["box", domain.lower.tolist(), domain.upper.tolist()]
        case rbf.Ball():
            return ["ball", domain.centre.tolist(), domain.radius]
        case rbf.Polygon():
            return ["polygon", domain.vertices.tolist()]
        case rbf.Prism():
            return ["prism", _describe(domain.base), [float(z) for z in domain.z]]
        case rbf.Perforated():
            return ["perforated", *map(_describe, (domain.outline, *domain.holes))]
    raise TypeError(f"a {type(domain).__name__} cannot be saved: build the domain from rbf's own")


def _domain(description: list[Any]) -> rbf.Domain:
    kind, *parts = description
    if kind == "prism":
        return rbf.Prism(_domain(parts[0]), parts[1])
    if kind == "perforated":
        return _domain(parts[0]).without(*map(_domain, parts[1:]))
    return {"box": rbf.Box, "ball": rbf.Ball, "polygon": rbf.Polygon}[kind](*parts)
