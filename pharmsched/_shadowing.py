"""Finds a user's file that Python would import in place of a package that pharmsched needs."""

import sys
from importlib.util import find_spec
from pathlib import Path

OWN_PACKAGES = ("orchestrator", "solvers", "workers")
# Those that the caller's process imports. Celery is not among them: only workers import it, without the user's folder.
LIBRARIES = ("jinja2", "llvmlite", "msgpack", "msgspec", "numba", "numpy", "optuna", "redis", "xlsxwriter")


def require_unshadowed() -> None:
    """Raise ImportError with the files to rename, if there are any."""
    root = Path(__file__).resolve().parents[1]
    mistakes = []
    for name in (*OWN_PACKAGES, *LIBRARIES):
        if (source := _source_of(name)) is None:
            continue
        is_package = source.stem == "__init__"
        found = source.parent if is_package else source
        is_right = found.resolve() == (root / name).resolve() if name in OWN_PACKAGES else is_package
        if not is_right:
            mistakes.append(f"{found} hides the package {name!r}, which pharmsched needs. Rename it.")
    if mistakes:
        raise ImportError("\n".join(mistakes), name="pharmsched")


def _source_of(name: str) -> Path | None:
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        spec = find_spec(name)
        origin = spec.origin if spec else None
    return Path(origin) if origin else None
