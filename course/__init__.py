"""The course's machinery: task checks, the lesson builder, the grader and the command line."""

from course._shadowing import require_own_utils
from course.checks import check

require_own_utils()

__all__ = ["check"]
