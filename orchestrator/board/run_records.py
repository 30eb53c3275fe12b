"""What the board keeps of each of its runs, in .board/runs/ID.

    request.json    what was asked
    status.json     how far it has come
    stop            there if somebody has asked it to stop
    plan/           the plan that it began from, as that was then
    out/            the plan of an `improve`, or the answers of a `promise`

The folder is locked for as long as the run's process lives.
"""

import fcntl
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec

from orchestrator.board.folder import OWN, BoardFolder
from orchestrator.files import write_files
from orchestrator.stored import Stored, read_stored

RUNS = "runs"
REQUEST = "request.json"
STATUS = "status.json"
STOP = "stop"
PLAN = "plan"
OUT = "out"

RunState = Literal["running", "finished", "stopped", "interrupted", "failed"]


class RunRequest(Stored, frozen=True, kw_only=True, tag="pharmsched-board-run/1"):
    """What a run is to do.

    Attributes:
        kind: solve, improve, replan, promise, scenarios or tune.
        name: The folder that it writes. For an `improve` or a `promise`, the plan.
        by: The name that the person gave.
        started: When it was asked for, in seconds since 1970.
        reason: Why, if the person said.
        seconds: The time limit of its search.
        plan: The plan that it begins from, if any.
        revision: That plan's revision.
        texts: Arguments of the API's function, such as `now`.
        files: Those that are files, each relative to the board's folder.
        entered: What the planner has entered in a form or uploaded, in words for the log.
    """

    kind: str
    name: str
    by: str
    started: float
    reason: str = ""
    seconds: float = 0
    plan: str | None = None
    revision: str = ""
    texts: dict[str, str] = msgspec.field(default_factory=dict)
    files: dict[str, str] = msgspec.field(default_factory=dict)
    entered: str = ""

    @property
    def has_own_folder(self) -> bool:
        """Whether it writes a subfolder of the board's folder, like the command."""
        return self.kind not in ("improve", "promise")


@dataclass(frozen=True)
class RunProgress:
    """How far a search has come. `share` goes from 0 to 1, and `kpis` are those of its best plan so far."""

    phase: str
    text: str
    seconds: float
    share: float
    kpis: dict[str, int] | None


@dataclass(frozen=True)
class Finish:
    """When a new order ends in an answer, and when it was wanted."""

    order: str
    finish: int
    wanted: int | None


@dataclass(frozen=True)
class OrderSlip:
    """The minutes by which an answer makes another order later than it was promised."""

    order: str
    minutes: int


@dataclass(frozen=True)
class PromiseAnswer:
    """One way to take the new orders, with its extra minutes of cleaning and the number of runs that it moves."""

    answer: int
    finishes: list[Finish]
    slips: list[OrderSlip]
    cleaning: int
    moved: int


class RunStatus(Stored, frozen=True, tag="pharmsched-board-status/1"):
    """What a run's process has last said. `updated` is in seconds since 1970, and `plan` names the plan it made."""

    state: RunState = "running"
    updated: float = 0
    progress: RunProgress | None = None
    notices: tuple[str, ...] = ()
    error: str | None = None
    details: tuple[str, ...] = ()
    plan: str | None = None
    answers: tuple[PromiseAnswer, ...] = ()


def run_path(board: BoardFolder, run: str) -> Path:
    """The folder of the record of the run with this id."""
    return board.path(OWN, RUNS, run)


def out_path(board: BoardFolder, run: str, request: RunRequest) -> Path:
    """The folder that a run writes its results into."""
    return board.path(request.name) if request.has_own_folder else run_path(board, run) / OUT


def read_status(path: Path) -> RunStatus:
    """The status in a run's record."""
    return read_stored(path / STATUS, RunStatus) or RunStatus()


def write_status(path: Path, status: RunStatus) -> None:
    """Replace the status in a run's record."""
    write_files(path, {STATUS: msgspec.json.encode(status)})


def is_locked(folder: Path) -> bool:
    """Whether a process holds the lock of a folder."""
    try:
        handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError:
        return False
    try:
        fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(handle)
    return False
