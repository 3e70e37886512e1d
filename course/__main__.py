"""`python -m course` is `meshless-course`, for when scripts are not on the PATH."""

import sys

from course.cli import main

if __name__ == "__main__":
    sys.exit(main())
