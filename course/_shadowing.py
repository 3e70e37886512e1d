"""`utils` is a common name: say so when it would import something other than the library."""

import sys
from importlib.util import find_spec
from pathlib import Path

_LIBRARY = Path(__file__).resolve().parents[1] / "utils" / "__init__.py"


def require_own_utils() -> None:
    """Raise if `import utils` would not give the course's library. It imports nothing itself."""
    spec = find_spec("utils")
    found = Path(spec.origin).resolve() if spec and spec.origin else None
    # PyPI's `utils` installs into the very same folder as a wheel of the course does.
    if found and found.name == "__init__.py" and b"GriddedField" in found.read_bytes():
        return
    if found is None or found == _LIBRARY or "site-packages" in found.parts:
        message = (
            "the course's library `utils` is missing, or shadowed by another package of that "
            "name. Run `pip uninstall utils`, then install the course again with "
            "`pip install --force-reinstall`, or install it in a new environment."
        )
    else:
        message = shadowed_by(found.parent if found.name == "__init__.py" else found)
    # The command imports this package before it can catch anything, and needs no traceback.
    if Path(sys.argv[0]).stem == "meshless-course":
        sys.exit(f"meshless-course: {message}")
    raise ImportError(message)


def shadowed_by(path: Path) -> str:
    return (
        f"{path} shadows the course's own `{path.stem}`. Rename it, to my_{path.name} for "
        "example, and restart the kernel if one is running."
    )
