"""The process of one of the board's runs: it calls the Python API, and writes how that goes into the run's record.

The server sends one line on standard input. When that input ends, the server is gone, and the run stops so that it can
be resumed.
"""

import logging
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from orchestrator import api
from orchestrator.board.folder import BoardFolder
from orchestrator.board.run_records import (
    OUT,
    PLAN,
    REQUEST,
    STOP,
    RunProgress,
    RunRequest,
    RunState,
    out_path,
    read_status,
    run_path,
    write_status,
)
from orchestrator.board.run_results import answers_of, deliver_improvement, deliver_plan
from orchestrator.board.runs import Assignment
from orchestrator.board.side_work import NICENESS
from orchestrator.confinement import confined_to
from orchestrator.metrics.records import COMMANDS
from orchestrator.runs.manifest import MANIFEST, read_manifest
from orchestrator.stored import read_stored
from solvers.errors import InputError, PharmschedError
from workers import logs

STATUS_SECONDS = 0.35  # between two reports of progress
MOST_NOTICES = 200
_SCORE = ("overrun", "max_tardiness", "makespan", "late_jobs", "total_tardiness", "setup_time")


class Runner:
    """Carries out the request of one run, or resumes it."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment = assignment
        self._board = BoardFolder(Path(assignment.folder))
        self._path = run_path(self._board, assignment.run)
        request = read_stored(self._path / REQUEST, RunRequest)
        assert request is not None
        self._request = request
        self._out = out_path(self._board, assignment.run, request)
        self._status = read_status(self._path)
        self._guard = threading.RLock()
        self.server_gone = threading.Event()

    def run(self) -> None:
        """Do the work, and record how it has ended."""
        try:
            with confined_to(self._board.root):
                self._update(state=self._work())
        except KeyboardInterrupt:  # a promise that was stopped before its first answer
            self._update(state=self._state(is_cut_short=True))
        except InputError as error:
            self._fail("The input has mistakes, or cannot be planned.", *error.mistakes)
        except PharmschedError as error:
            self._fail(*str(error).splitlines())
        except Exception as error:
            logging.getLogger("pharmsched").exception("The run %s failed", self._assignment.run)
            self._fail(f"pharmsched failed with {type(error).__name__}: {error}")

    def _work(self) -> RunState:
        request = self._request
        result = self._search()
        if isinstance(result, api.PromiseResult):
            self._update(answers=answers_of(result))
        elif isinstance(result, api.ScenarioRanking):
            for warning in result.warnings:
                self._notify(warning)
            return self._state(not result.finished)
        elif isinstance(result, api.TuningResult):
            return self._state(read_manifest(self._out).state != "finished")
        elif request.has_own_folder:
            deliver_plan(self._board, request, self._path / PLAN, result)
            self._update(plan=request.name)
        elif not (result.interrupted and self.server_gone.is_set()):
            self._update(plan=deliver_improvement(self._board, request, self._path, self._notify))
        return self._state(result.interrupted)

    def _search(self) -> api.Plan | api.PromiseResult | api.ScenarioRanking | api.TuningResult:
        request = self._request
        where = self._where()
        if (self._out / MANIFEST).exists():
            if request.kind == "improve" and read_manifest(self._out).state == "finished":
                return api.load_plan(self._out)
            return api.resume(self._out, **where)
        given: dict[str, Any] = {name: self._board.path(file) for name, file in request.files.items()}
        given |= {**request.texts, **where, "time_limit": request.seconds, "out": self._out}
        source = self._path / PLAN
        if request.kind == "solve":
            return api.solve(given.pop("plant"), **given)
        if request.kind == "improve":
            plan = api.load_plan(source)
            return api.solve(plan.problem, start=plan, **given)
        if request.kind == "replan":
            return api.replan(source, **given)
        if request.kind == "promise":
            return api.promise(source, on_answer=self._notify, **given)
        return api.scenarios(**given)

    def _where(self) -> dict[str, Any]:
        """The arguments that say where the work is done, and who hears of it."""
        cluster = self._assignment.cluster
        kind = self._request.kind
        label = kind if kind in COMMANDS else "solve"
        return {
            "workers": cluster.workers,
            "broker": cluster.broker,
            "reporting": api.Reporting(label, self._out, cluster.metrics_port, cluster.metrics_host),
            "progress": self._report,
            "notify": self._notify,
        }

    def _state(self, is_cut_short: bool) -> RunState:
        if not is_cut_short:
            return "finished"
        return "interrupted" if self.server_gone.is_set() else "stopped"

    def _report(self, report: api.ProgressReport) -> None:
        if report.done or time.time() > self._status.updated + STATUS_SECONDS:
            kpis = dict(zip(_SCORE, report.score, strict=False)) if report.score else None
            text = " ".join(report.text.split())
            self._update(progress=RunProgress(report.phase, text, round(report.seconds, 1), report.share, kpis))
        if self.server_gone.is_set() or (self._path / STOP).exists():
            raise StopIteration

    def _notify(self, notice: str) -> None:
        with self._guard:
            if len(self._status.notices) < MOST_NOTICES:
                self._update(notices=(*self._status.notices, self._plainly(notice)))

    def _fail(self, error: str, *details: str) -> None:
        with suppress(OSError):
            self._out.rmdir()  # if it is empty, so that the name is free again
        self._update(state="failed", error=self._plainly(error), details=tuple(map(self._plainly, details)))

    def _plainly(self, message: str) -> str:
        for own in (PLAN, OUT):
            message = message.replace(str(self._path / own), self._request.plan or own)
        return self._board.plainly(message).encode(errors="replace").decode()

    def _update(self, **fields: Any) -> None:
        with self._guard:
            self._status = replace(self._status, updated=time.time(), **fields)
            write_status(self._path, self._status)


def main() -> None:
    """Run the assignment on standard input. It yields the processors to the server, and so do embedded workers."""
    os.nice(NICENESS)
    assignment = msgspec.json.decode(sys.stdin.buffer.readline(), type=Assignment)
    logs.style.as_json = assignment.logs_as_json
    logs.log_to_stderr(str)
    runner = Runner(assignment)

    def watch() -> None:
        with suppress(OSError):
            os.read(sys.stdin.fileno(), 1)
        runner.server_gone.set()

    threading.Thread(target=watch, daemon=True).start()
    runner.run()


if __name__ == "__main__":
    main()
