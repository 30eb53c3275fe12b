"""Starts, stops and resumes the board's runs. Each has a process of its own, so that it never holds up an edit."""

import fcntl
import os
import secrets
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from orchestrator.board.errors import Conflict
from orchestrator.board.folder import OWN
from orchestrator.board.plan_files import keep_copy
from orchestrator.board.plans import Plans
from orchestrator.board.run_list import Run, RunList
from orchestrator.board.run_records import (
    PLAN,
    REQUEST,
    RUNS,
    STOP,
    RunRequest,
    RunStatus,
    out_path,
    run_path,
    write_status,
)
from orchestrator.cluster.embedded import python_environment
from orchestrator.files import write_files, writing
from solvers.errors import SystemFailure
from workers import logs

MOST_AT_ONCE = 4
STOP_SECONDS = 30  # that the runs get to write their plans, when the server ends


class ClusterOptions(msgspec.Struct, frozen=True):
    """Where the board's runs do their work, as the cluster options of the commands say."""

    workers: int | None = None
    broker: str | None = None
    metrics_port: int | None = None
    metrics_host: str = "127.0.0.1"


class Assignment(msgspec.Struct, frozen=True):
    """What a run's process is told. The broker's URL may hold a password, so this is in no file and no argument."""

    folder: str
    run: str
    cluster: ClusterOptions
    logs_as_json: bool


class Runs:
    """The runs of one server.

    Attributes:
        known: All runs of the folder, whoever began them.
    """

    def __init__(self, plans: Plans, cluster: ClusterOptions, on_improved: Callable[[str], None]) -> None:
        self._plans = plans
        self._board = plans.folder
        self._cluster = cluster
        self._on_improved = on_improved
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._serving_metrics: str | None = None
        self._guard = threading.RLock()
        self.known = RunList(self._board)

    def start(self, request: RunRequest, tables: Mapping[str, bytes] | None = None) -> Run:
        """Begin a run. `tables` are files that were typed into a form, by the arguments that they stand for."""
        run = secrets.token_hex(8)
        path = run_path(self._board, run)
        tables = tables or {}
        with self._guard, ExitStack() as undo:
            self._require_room()
            undo.callback(shutil.rmtree, path, ignore_errors=True)
            if request.plan is not None:
                with self._plans.held(request.plan) as plan:
                    if request.kind == "improve":
                        plan.require_draft(request.revision)
                        self.require_idle(plan.name)
                    keep_copy(plan.path, path / PLAN)
                    request = replace(request, revision=plan.revision)
            if request.has_own_folder:
                undo.callback(_remove_if_empty, self._board.reserve(request.name))
            typed = {name: f"{OWN}/{RUNS}/{run}/{name}.csv" for name in tables}
            request = replace(request, files=request.files | typed)
            write_files(path, {f"{name}.csv": data for name, data in tables.items()})
            self._launch(run, request)
            undo.pop_all()
        return self.known.described(run, request)

    def stop(self, run: str) -> Run:
        """Ask a run to stop and keep its best plan."""
        request = self.known.request(run)
        if self.known.is_alive(run):
            with writing(path := run_path(self._board, run) / STOP):
                path.touch()
        elif self.known.described(run, request).state == "running":
            raise Conflict("A command has begun this run. Stop it there, or with `pharmsched cancel`.")
        return self.known.described(run, request)

    def resume(self, run: str, by: str) -> Run:
        """Carry on a run from its checkpoint, or from the beginning if it has none."""
        with self._guard:
            request = self.known.request(run)
            if not self.known.described(run, request).can_resume:
                raise Conflict("This run cannot go on: it is running or over, or its plan has been edited or released.")
            self._require_room()
            if request.kind == "improve":
                self.require_idle(request.name)
            with writing(out := out_path(self._board, run, request)):
                out.mkdir(parents=True, exist_ok=True)
            self._launch(run, replace(request, by=request.by or by))
        return self.known.described(run, self.known.request(run))

    def require_idle(self, plan: str) -> None:
        """Raise Conflict if a search is improving this draft."""
        for run, request in self.known.recorded().items():
            if request.kind == "improve" and request.name == plan and self.known.is_alive(run):
                raise Conflict(f"A search is improving {plan!r}. Wait for it, or stop it.")

    def close(self) -> None:
        """Interrupt the runs, and wait until they have written their plans."""
        with self._guard:
            processes = list(self._processes.values())
        for process in processes:
            _hang_up(process)
        until = time.monotonic() + STOP_SECONDS
        for process in processes:
            try:
                process.wait(max(0, until - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()

    def _require_room(self) -> None:
        if sum(map(self.known.is_alive, self._processes)) >= MOST_AT_ONCE:
            raise Conflict(f"{MOST_AT_ONCE} runs are under way. Wait for one, or stop it.")

    def _launch(self, run: str, request: RunRequest) -> None:
        """The process inherits the lock of the record, so the run never seems dead before it has started."""
        path = run_path(self._board, run)
        with writing(path):
            path.mkdir(parents=True, exist_ok=True)
            lock = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            (path / STOP).unlink(missing_ok=True)
            write_status(path, RunStatus(updated=time.time()))
            write_files(path, {REQUEST: msgspec.json.encode(request)})
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "orchestrator.board.runner"],
                stdin=subprocess.PIPE,
                bufsize=0,
                pass_fds=[lock],
                env=python_environment(),
                start_new_session=True,  # out of reach of the terminal's Ctrl-C
            )
            assert process.stdin
            process.stdin.write(msgspec.json.encode(self._assignment(run)) + b"\n")
        except OSError as error:
            raise SystemFailure(f"The run cannot be started: {error}") from None
        finally:
            os.close(lock)
        self._processes[run] = process
        threading.Thread(target=self._wait_for, args=(run, request, process), daemon=True).start()

    def _assignment(self, run: str) -> Assignment:
        """Only one run at a time can serve its metrics on the port."""
        cluster = self._cluster
        if self._serving_metrics not in (None, run) and self.known.is_alive(self._serving_metrics or ""):
            cluster = replace(cluster, metrics_port=None)
        else:
            self._serving_metrics = run
        return Assignment(str(self._board.root), run, cluster, logs.style.as_json)

    def _wait_for(self, run: str, request: RunRequest, process: "subprocess.Popen[bytes]") -> None:
        process.wait()
        _hang_up(process)
        with self._guard:
            if self._processes.get(run) is process:
                del self._processes[run]
        if request.kind == "improve":
            self._on_improved(request.name)


def _hang_up(process: "subprocess.Popen[bytes]") -> None:
    if process.stdin:
        process.stdin.close()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
