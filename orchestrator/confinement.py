"""Keep the files that somebody else names inside one folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from solvers.errors import InputError

_root: ContextVar[Path | None] = ContextVar("root", default=None)


@contextmanager
def confined_to(root: Path) -> Iterator[None]:
    """While the block lasts, each `named_path` counts from this folder and must lie in it."""
    token = _root.set(root)
    try:
        yield
    finally:
        _root.reset(token)


def named_path(folder: Path, written: str) -> Path:
    """The path that a file in `folder` names. Raises InputError if it leaves the folder of `confined_to`."""
    if (root := _root.get()) is None:
        return folder / written
    path = Path(os.path.normpath(root / written))
    if not path.is_relative_to(root):
        raise InputError(f"{written!r} lies outside the board's folder")
    require_no_links(root, path)
    return path


def require_no_links(root: Path, path: Path) -> None:
    """Raise InputError if there is a symbolic link on the way from `root` to the path, or anywhere below that."""
    parts = path.relative_to(root).parts
    way = (root.joinpath(*parts[:count]) for count in range(1, len(parts) + 1))
    if link := next(filter(os.path.islink, way), None) or next(_links_below(path), None):
        raise InputError(f"{link.relative_to(root)}: is a symbolic link, and the board follows none")


def _links_below(folder: Path) -> Iterator[Path]:
    try:
        entries = list(os.scandir(folder))
    except OSError:
        return
    for entry in entries:
        if entry.is_symlink():
            yield Path(entry.path)
        elif entry.is_dir():
            yield from _links_below(Path(entry.path))
