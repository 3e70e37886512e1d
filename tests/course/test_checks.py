"""What `check` accepts and refuses, whatever the task."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from course import check
from course.checks import CheckFailed
from utils import rbf


def design(points, centres, shapes):
    return np.exp(-((shapes * cdist(points, centres)) ** 2))


def from_the_library(points, centres, shapes):
    box = rbf.Box(*np.outer([-1, 1], np.ones(points.shape[1])))
    return rbf.GaussianBasis(centres, shapes, box)(points)


def spoils_its_input(points, centres, shapes):
    result = design(points, centres, shapes).tolist()
    points[:] = 0
    return result


@pytest.mark.parametrize("function", [design, spoils_its_input])
def test_other_right_answers_pass(function, capsys):
    check("4.1", function)
    assert "passed" in capsys.readouterr().out


def test_a_mode_may_have_either_sign_and_come_from_an_svd(capsys):
    def by_svd(snapshots, shares, n):
        u, s, _ = np.linalg.svd(snapshots * np.sqrt(shares / len(snapshots)))
        return s[:n], -np.sqrt(len(snapshots)) * u[:, :n]

    check("6.1", by_svd)
    assert "passed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (from_the_library, "write this one yourself, without calling utils"),
        (lambda *case: None, "returned nothing"),
        (lambda *case: "words", "must be a number or an array"),
        (lambda *case: design(*case).ravel(), r"shape \(60,\), where \(12, 5\)"),
        (lambda *case: design(*case) * np.nan, "holds NaN"),
        (lambda *case: design(*case) * 1.001, "off by"),
        (lambda *case: 1 / 0, "raised ZeroDivisionError on line"),
        (np.ones(3), "no brackets"),
    ],
)
def test_wrong_answers_say_what_is_wrong(function, message):
    with pytest.raises(CheckFailed, match=message):
        check("4.1", function)


def test_a_private_seed_changes_the_inputs(monkeypatch):
    seen = []
    for seed in ("", "", "private"):
        monkeypatch.setenv("COURSE_SEED", seed)
        check("4.1", lambda *case: seen.append(case[0][0, 0]) or design(*case))
    first, again, private = np.reshape(seen, (3, -1))
    assert (first == again).all()
    assert (first != private).all()


@pytest.mark.parametrize("task_id", ["4.9", "99.1", "", 4.1])
def test_an_unknown_task_is_an_error(task_id):
    with pytest.raises(ValueError, match="there is no task"):
        check(task_id, design)
