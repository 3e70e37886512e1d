"""A warm-up: the mean distance between particles."""

from collections.abc import Iterator

import numpy as np

from course.task import Case, Task
from utils._validate import Array


def _boxes(rng: np.random.Generator) -> Iterator[Case]:
    for d, n in [(2, 2000), (2, 1), (3, 500), (3, int(rng.integers(2, 100)))]:
        yield n, rng.uniform(5, 60, d)


def _spacing(n_particles: int, sides: Array) -> float:
    return (np.prod(sides) / n_particles) ** (1 / len(sides))


TASKS = [
    Task(
        "0.1",
        "particle_spacing",
        _boxes,
        _spacing,
        mistakes={
            "this is the area or volume for each particle: take its root to get a length": (
                lambda n, sides: np.prod(sides) / n
            ),
            "a square root is right in 2D only: the exponent is 1 / len(sides)": (
                lambda n, sides: np.sqrt(np.prod(sides) / n)
            ),
            "** 1 / d raises to the power 1 and then divides: write ** (1 / d)": (
                lambda n, sides: np.prod(sides) / n / len(sides)
            ),
            "this is upside down: more particles must give a smaller spacing": (
                lambda n, sides: 1 / _spacing(n, sides)
            ),
        },
    ),
]
