"""The `meshless-course` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from course.build import BuildError, build, out_of_step
from course.execute import ExecutionError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="meshless-course")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    builder = commands.add_parser("build", help="regenerate the notebooks from solutions/*.py")
    builder.add_argument("lessons", nargs="*", metavar="NN", help="only these lessons")
    builder.add_argument("--check", action="store_true", help="only compare; write nothing")
    builder.add_argument("--rerun", action="store_true", help="execute unchanged solutions too")
    builder.set_defaults(run=_build)

    options = parser.parse_args(argv)
    try:
        return options.run(options)
    except (BuildError, ExecutionError) as error:
        print(f"meshless-course: {error}", file=sys.stderr)
        return 2


def _build(options: argparse.Namespace) -> int:
    here = Path.cwd()
    root = next((p for p in (here, *here.parents) if (p / "solutions").is_dir()), here)
    if not options.check:
        for path in build(root, options.lessons, rerun=options.rerun):
            print(f"wrote {path.relative_to(root)}")
        return 0
    stale = out_of_step(root, options.lessons)
    for path in stale:
        print(f"out of step: {path.relative_to(root)}")
    print("Run `meshless-course build`." if stale else "Lessons and notebooks are in step.")
    return 1 if stale else 0
