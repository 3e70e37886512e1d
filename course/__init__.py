"""The course's machinery: task checks, the lesson builder, the grader and the command line."""

from course.checks import check

__all__ = ["check"]
