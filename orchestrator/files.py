"""Write files so that a crash or a full disk leaves the old ones whole."""

import errno
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers.errors import InputError, SystemFailure


class DiskFailure(SystemFailure):
    """A file cannot be written, most often because the disk is full."""


def require_writable(folder: Path) -> None:
    """Raise if files cannot be written into the folder, so that this shows before the search and not after it.

    The folder need not exist yet. Nothing is left behind.
    """
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{folder}: cannot be the output folder, as {nearest} is not a folder")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        kind = DiskFailure if error.errno in (errno.ENOSPC, errno.EDQUOT) else InputError
        raise kind(f"{folder}: cannot be written to: {error.strerror}") from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an OSError raised inside into a DiskFailure that names the path."""
    try:
        yield
    except OSError as error:
        raise DiskFailure(f"{path}: cannot be written: {error.strerror}") from error


def write_files(folder: Path, contents: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Write files into a folder, by name, and remove those named in `stale`.

    Each is first written as a draft. Nothing is replaced or removed until every draft is safely on the disk.
    """
    drafts = {folder / f".pharmsched-{os.getpid()}-{n}.draft": folder / name for n, name in enumerate(contents)}
    try:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        for draft, target in drafts.items():
            with writing(target), draft.open("wb") as file:
                file.write(contents[target.name])
                file.flush()
                os.fsync(file.fileno())
        for name in stale:
            with writing(folder / name):
                (folder / name).unlink(missing_ok=True)
        for draft, target in drafts.items():
            with writing(target):
                draft.replace(target)
    except BaseException:
        _remove(drafts)
        raise
    sync_folder(folder)


def remove_drafts(folder: Path) -> None:
    """Remove the drafts that a killed process left. Only the folder's one writer may call this."""
    _remove(folder.glob(".pharmsched-*.draft"))


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def sync_folder(folder: Path) -> None:
    """Make the renames and links in a folder outlast a power cut, where the file system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
