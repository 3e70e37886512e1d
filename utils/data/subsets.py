"""Parts of a record: the stretch that spectra can use, and two halves to compare."""

from typing import TypeVar

import numpy as np

from utils.data.outliers import require_field
from utils.fields import GriddedField, ScatteredField

Field = TypeVar("Field", GriddedField, ScatteredField)


def longest_stretch(field: Field) -> Field:
    """The longest run of snapshots whose time steps are all within 5 % of the median step.

    A field without times is returned whole.

    Examples
    --------
    >>> grid = GriddedField(([0, 1], [0, 1]), np.ones((6, 2, 2, 2)), [0, 1, 5, 6, 7, 9])
    >>> longest_stretch(grid).times
    array([5., 6., 7.])
    """
    require_field(field)
    times = field.times if isinstance(field, GriddedField) else field.snapshot_times
    if times is None or len(times) < 3:
        return field
    steps = np.diff(times)
    breaks = np.flatnonzero(np.abs(steps / np.quantile(steps, 0.5, method="lower") - 1) > 0.05)
    return field.select(max(np.split(np.arange(len(times)), breaks + 1), key=len))


def halves(field: Field, seed: int = 0) -> list[Field]:
    """Two halves that share no vector, to test a result by computing it from each.

    A grid is cut in time. Of scattered vectors, each snapshot is dealt at random between the two,
    so both keep every time; a snapshot of one vector is left out.

    Examples
    --------
    >>> ptv = ScatteredField(np.zeros((10, 2)), np.ones((10, 2)), [0] * 4 + [1] * 6)
    >>> [half.counts for half in halves(ptv)]
    [array([2, 3]), array([2, 3])]
    """
    require_field(field)
    if isinstance(field, GriddedField):
        if field.n_snapshots < 2:
            raise ValueError("one snapshot cannot be cut in time: give two or more")
        return [field.select(part) for part in np.array_split(np.arange(field.n_snapshots), 2)]
    rng, valid = np.random.default_rng(seed), field.valid()
    dealt = [rng.permutation(rows) for rows in valid.snapshot_rows if len(rows) > 1]
    if not dealt:
        raise ValueError("no snapshot has two vectors to share out: check the times that were read")
    return [valid.take(np.concatenate([rows[i::2] for rows in dealt])) for i in (0, 1)]
