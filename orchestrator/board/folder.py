"""The folder that a board serves. Every path that a request leads to comes from here."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from orchestrator.board.errors import Conflict, NotFound
from orchestrator.confinement import require_no_links
from orchestrator.files import writing
from orchestrator.inputs.tables.cells import folded
from orchestrator.runs.lock import locked
from orchestrator.workflows.scenarios.folders import folder_name
from solvers.error_collector import shortened
from solvers.errors import InputError

OWN = ".board"  # uploads, and the records of runs
LOG = "board-log.jsonl"
LOCK_SECONDS = 1.0  # another process of the board holds a plan's lock for less; a search holds it for longer


class BoardFolder:
    """A folder whose subfolders are plans and runs.

    Attributes:
        root: Its path, with no symbolic link in it.
    """

    def __init__(self, path: Path) -> None:
        self.root = path.resolve()

    def names(self) -> list[str]:
        """The subfolders that are neither hidden nor links, and whose names are text."""
        with os.scandir(self.root) as entries:
            folders = [entry.name for entry in entries if entry.is_dir(follow_symlinks=False)]
        return [name for name in folders if name.isprintable() and not name.startswith(".")]

    def existing(self, name: str) -> Path:
        """The subfolder of this name."""
        if name not in self.names():
            raise NotFound(f"There is no plan {shortened(name)!r}.")
        return self.path(name)

    def path(self, *parts: str) -> Path:
        """A file or folder inside, which need not exist. Raises InputError if a link could lead out of it."""
        path = Path(os.path.normpath(self.root.joinpath(*parts)))
        if not path.is_relative_to(self.root):
            raise InputError(f"{'/'.join(parts)!r} lies outside the board's folder")
        require_no_links(self.root, path)
        return path

    def own_names(self, kind: str) -> list[str]:
        """The names in one of the board's own folders."""
        path = self.root / OWN / kind
        if os.path.realpath(path) != str(path) or not path.is_dir():
            return []
        return [entry.name for entry in path.iterdir() if not entry.name.startswith(".")]

    def reserve(self, name: str) -> Path:
        """Make the empty folder of a new plan or run. Like Windows and macOS, it ignores letter case."""
        if not name or folder_name(name) != name:
            raise InputError(f"{shortened(name)!r} cannot name a folder; try {folder_name(name) or 'plan'!r}")
        taken = Conflict(f"The name {name!r} is taken. Choose another.")
        if folded(name) in {LOG, *(folded(entry.name) for entry in self.root.iterdir())}:
            raise taken
        with writing(path := self.root / name):
            try:
                path.mkdir()
            except FileExistsError:
                raise taken from None
        return path

    def plainly(self, message: str) -> str:
        """A message with files called as the planner knows them, without the server's folders."""
        root = re.escape(str(self.root))
        return re.sub(rf"{root}/({re.escape(OWN)}/\w+/[\w-]+/)?", "", message)


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Hold the lock that the commands take on a folder too. Raises Conflict if a run has it."""
    until = time.monotonic() + LOCK_SECONDS
    with ExitStack() as stack:
        while True:
            try:
                stack.enter_context(locked(folder))
                break
            except InputError:
                if time.monotonic() > until:
                    raise Conflict(f"A run is writing {folder.name!r}. Wait for it, or stop it.") from None
                time.sleep(0.02)
        yield


def iso_time(timestamp: float | None = None) -> str:
    """A moment, by default the present, in the server's time zone and with its offset."""
    return datetime.fromtimestamp(timestamp or time.time()).astimezone().isoformat(timespec="seconds")
