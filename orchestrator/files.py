"""Write files so that a crash or a full disk leaves the old ones whole."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from solvers.errors import InputError, SystemFailure


def require_writable(folder: Path) -> None:
    """Find out before the search, not after it. Creates nothing that stays."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{folder}: cannot be the output folder, as {nearest} is not a folder")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from error


def write_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Nothing is replaced until every file is safely on the disk."""
    drafts = {folder / f".{name}.{os.getpid()}.draft": folder / name for name in contents}
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for draft, target in drafts.items():
            with draft.open("wb") as file:
                file.write(contents[target.name])
                file.flush()
                os.fsync(file.fileno())
        for draft, target in drafts.items():
            draft.replace(target)
    except OSError as error:
        for draft in drafts:
            if os.path.lexists(draft):
                draft.unlink()
        raise SystemFailure(f"{target}: cannot be written: {error.strerror}") from error
