"""Inside pytest: log each cell as nbval starts and ends it, for the supervisor to follow."""

import json
import sys
from collections.abc import Generator
from typing import Any

import pytest

from course.grading.results import LOG, Status

# nbval would import this optional checker of web addresses, which doubles the time of a short run.
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

_unsettled: set[str] = set()


def pytest_collection_modifyitems(items: list[Any]) -> None:
    _unsettled.update(item.cell.metadata.task for item in items if item.cell.metadata.task)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    task = item.cell.metadata.task
    if not _unsettled or (task and task not in _unsettled):
        item.options["skip"] = True
        return (yield)
    _log(item, kernel=item.parent.kernel.km.provisioner.pid)
    try:
        yield
    except Exception as error:
        outcome = _failure(item, error)
    else:
        outcome = {"status": Status.PASSED}
    _log(item, outcome=outcome)
    # A name that is still unknown may be defined further down, so that task is checked again.
    if not outcome.get("unknown_name"):
        _unsettled.discard(task)
    if not _unsettled:
        _log(item, finished=True)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item: Any, nextitem: Any) -> None:
    if nextitem is None:
        _log(item, finished=True)


def _failure(item: Any, error: Exception) -> dict[str, str]:
    errors = [output for output in item.test_outputs or [] if output.output_type == "error"]
    if errors and errors[0].ename == "StepFailed":
        return json.loads(errors[0].evalue)
    message = f"{errors[0].ename}: {errors[0].evalue}" if errors else str(error)
    return {"status": Status.ERROR, "message": message[:2000]}


def _log(item: Any, **event: Any) -> None:
    with (item.path.parent / LOG).open("a", encoding="utf-8") as log:
        log.write(json.dumps({"cell": item.cell_num, **event}) + "\n")
