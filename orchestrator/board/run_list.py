"""The runs of a board's folder, as the files tell of them: the board's own, and those that commands have left."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from orchestrator.board.errors import NotFound
from orchestrator.board.folder import OWN, BoardFolder, iso_time
from orchestrator.board.plan_files import DRAFT, SCHEDULE, Draft
from orchestrator.board.run_records import (
    REQUEST,
    RUNS,
    RunProgress,
    RunRequest,
    RunState,
    RunStatus,
    is_locked,
    read_status,
    run_path,
)
from orchestrator.runs.folder import STORES
from orchestrator.runs.manifest import MANIFEST, Manifest
from orchestrator.runs.release import RELEASE
from orchestrator.stored import read_stored
from solvers.errors import InputError

MOST_LISTED = 200
_CLOCK_SLACK = 2  # seconds; a manifest's time is rounded, and a status is written a little after it


@dataclass(frozen=True)
class Run:
    """A search. `name` is its folder, and `plan` the plan that it has made or is about. A command's has no `by`."""

    id: str
    kind: str
    name: str
    by: str
    started: str
    state: RunState
    can_resume: bool
    progress: RunProgress | None
    notices: list[str]
    error: str | None
    details: list[str]
    plan: str | None


class RunList:
    """Reads the state of runs. It keeps nothing that could be out of date, so it is right after any crash."""

    def __init__(self, board: BoardFolder) -> None:
        self._board = board
        self._requests: dict[str, RunRequest] = {}

    def recorded(self) -> dict[str, RunRequest]:
        """The requests of the runs that the board has started or resumed, by id."""
        ids = self._board.own_names(RUNS)
        for run in ids:
            with suppress(InputError):  # a damaged record hides no other run
                if run not in self._requests and (
                    found := read_stored(run_path(self._board, run) / REQUEST, RunRequest)
                ):
                    self._requests[run] = found
        return {run: self._requests[run] for run in ids if run in self._requests}

    def is_alive(self, run: str) -> bool:
        """Whether the board's process of this run lives."""
        return is_locked(self._board.root / OWN / RUNS / run)

    def all(self) -> list[Run]:
        """The runs, the newest first."""
        recorded = self.recorded()
        every = self._of_commands(recorded) | recorded
        runs = []
        for run in sorted(every, key=lambda run: every[run].started, reverse=True)[:MOST_LISTED]:
            with suppress(InputError):
                runs.append(self.described(run, every[run]))
        return runs

    def request(self, run: str) -> RunRequest:
        """What the run with this id was asked."""
        recorded = self.recorded()
        if found := recorded.get(run) or self._of_commands(recorded).get(run):
            return found
        raise NotFound("There is no such run.")

    def described(self, run: str, request: RunRequest) -> Run:
        """A run as the routes give it."""
        is_alive = self.is_alive(run)  # before the status is read, which is final once the lock is free
        status = read_status(run_path(self._board, run))
        folder = self._board.root / request.name
        manifest = self._manifest(request.name) if request.has_own_folder else None
        is_own = manifest is not None and _belongs(manifest, request, status)
        state: RunState = "interrupted" if status.state == "running" else status.state
        if is_alive or (is_own and manifest and manifest.state == "running" and is_locked(folder)):
            state = "running"
        elif is_own and manifest and manifest.state == "finished":
            state = "finished"
        if not request.has_own_folder:
            can_resume = state == "interrupted" or (state == "failed" and request.kind == "improve")
        elif is_own:
            can_resume = state not in ("running", "finished") and _is_untouched(folder)
        else:
            can_resume = state == "interrupted" and _is_vacant(folder)
        made = request.name if request.has_own_folder and is_own and os.path.lexists(folder / SCHEDULE) else None
        return Run(
            id=run,
            kind=request.kind,
            name=request.name,
            by=request.by,
            started=iso_time(request.started),
            state=state,
            can_resume=can_resume,
            progress=status.progress,
            notices=list(status.notices),
            error=status.error if state == "failed" else None,
            details=list(status.details) if state == "failed" else [],
            plan=made if request.has_own_folder else status.plan or request.plan,
        )

    def _of_commands(self, recorded: dict[str, RunRequest]) -> dict[str, RunRequest]:
        """A request for each run folder that the board did not begin."""
        found = {}
        for name in self._board.names():
            if (manifest := self._manifest(name)) is None:
                continue
            with suppress(InputError):
                own = ((run, one) for run, one in recorded.items() if one.has_own_folder and one.name == name)
                if not any(_belongs(manifest, one, read_status(run_path(self._board, run))) for run, one in own):
                    run = hashlib.sha256(f"{name} {manifest.number} {manifest.started}".encode()).hexdigest()[:16]
                    found[run] = RunRequest(kind=manifest.kind, name=name, by="", started=manifest.started.timestamp())
        return found

    def _manifest(self, name: str) -> Manifest | None:
        with suppress(InputError):
            return read_stored(self._board.path(name, MANIFEST), Manifest)
        return None


def _belongs(manifest: Manifest, request: RunRequest, status: RunStatus) -> bool:
    """Whether the latest run in a folder is that of this request. A command may have used the folder since."""
    since = manifest.started.timestamp()
    return request.started - _CLOCK_SLACK <= since <= max(request.started, status.updated) + _CLOCK_SLACK


def _is_untouched(folder: Path) -> bool:
    """Whether a search may replace the plan in a folder: nobody has edited or released it."""
    if os.path.lexists(folder / RELEASE) or (folder / DRAFT).is_symlink():
        return False
    draft = read_stored(folder / DRAFT, Draft)
    return not (draft and draft.undo)


def _is_vacant(folder: Path) -> bool:
    return not os.path.lexists(folder) or (not folder.is_symlink() and folder.is_dir() and _has_only_inputs(folder))


def _has_only_inputs(folder: Path) -> bool:
    """A run that was killed before it had a manifest may have left its store."""
    return all(path.name == STORES or path.name.startswith(".") for path in folder.iterdir())
