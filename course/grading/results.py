"""What the parts of the grader tell each other."""

from dataclasses import dataclass, field
from enum import StrEnum

LOG = "events.jsonl"


class GradingError(Exception):
    """The class cannot be graded as asked."""


class Status(StrEnum):
    """The `status` column. Only `PASSED` scores."""

    PASSED = "passed"
    WRONG = "wrong answer"
    ERROR = "error"
    NOT_ATTEMPTED = "not attempted"
    NOT_DEFINED = "not defined"
    TIMEOUT = "timeout"
    KERNEL_DIED = "kernel died"
    OUT_OF_MEMORY = "out of memory"
    TOO_MUCH_OUTPUT = "too much output"
    UNREADABLE = "unreadable file"
    MISSING = "missing lesson"
    GRADER_ERROR = "grader error"


@dataclass(frozen=True)
class Outcome:
    """How a check or a statement ended. `unknown_name` is the name in a `NameError`."""

    status: Status
    message: str = ""
    unknown_name: str = ""


@dataclass(frozen=True)
class Marks:
    """One student's lesson: an outcome for each task id, and remarks for the feedback page."""

    outcomes: dict[str, Outcome]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Settings:
    """The checks' seed, the seconds for one statement or check, and the GB for one notebook."""

    seed: str
    timeout: float
    memory: float
