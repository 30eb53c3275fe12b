"""The lock that gives a run folder one writer at a time."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solvers.errors import InputError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Holds the lock of a folder while the block lasts. Raises InputError if another run has it.

    The lock is on the folder itself: it needs no room on the disk, and ends with its process, even by kill -9.
    """
    try:
        handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise InputError(f"{folder}: cannot be opened as a run folder: {error.strerror}") from None
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: is in use by another run; wait for it, or choose another folder") from None
        except OSError:
            pass  # Some network file systems have no locks, which is no reason to have no plan.
        yield
    finally:
        os.close(handle)
