"""Keeps the report and the spreadsheets of an edited plan up to date.

Writing them takes many times as long as an edit. So an edit removes them, and they are written again once the plan has
been left alone for a moment, or as soon as somebody wants one.
"""

import logging
import secrets
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from orchestrator.board.errors import NotFound
from orchestrator.board.folder import OWN
from orchestrator.board.plan_files import keep_copy, read_files
from orchestrator.board.plans import OpenPlan, Plans
from orchestrator.board.side_work import SideWork
from orchestrator.files import write_files
from orchestrator.reports.folder import REPORT, REPORT_FILES, report_files
from orchestrator.workflows.stored_plan import read_plan
from solvers.errors import PharmschedError

QUIET_SECONDS = 3.0
QUIET_SECONDS_AN_OPERATION = 0.002  # on top, as a large plan's reports slow the next edits for longer

_log = logging.getLogger(__name__)


class PlanReports:
    """The reports of a board's plans."""

    def __init__(self, plans: Plans, side_work: SideWork) -> None:
        self._plans = plans
        self._side_work = side_work
        self._timers: dict[str, threading.Timer] = {}
        self._guard = threading.Lock()
        self._one_at_a_time = threading.Lock()

    def file(self, name: str, file: str) -> bytes:
        """One of the `REPORT_FILES` of a plan as it is now."""
        if file in REPORT_FILES:
            with self._plans.held(name) as plan:
                files = read_files(plan.path, [file]) if _has_reports(plan) else None
            if (data := (self.write(name) if files is None else files).get(file)) is not None:
                return data
        raise NotFound(f"The plan {name!r} has no file {file!r} to give.")

    def write_soon(self, name: str, operations: int = 0) -> None:
        """Write the reports of a plan with so many operations when its edits pause."""
        timer = threading.Timer(QUIET_SECONDS + QUIET_SECONDS_AN_OPERATION * operations, self._write_if_quiet, [name])
        timer.daemon = True
        with self._guard:
            if earlier := self._timers.get(name):
                earlier.cancel()
            self._timers[name] = timer
        timer.start()

    def write(self, name: str) -> dict[str, bytes]:
        """Write a draft's reports if it lacks them. Returns those that had to be made."""
        staging = self._plans.folder.path(OWN, "staging", secrets.token_hex(8))
        try:
            with self._plans.held(name) as plan:
                if _has_reports(plan):
                    return {}
                keep_copy(plan.path, staging)
            files = self._side_work.call(_rendered, staging)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        with self._plans.held_for_writing(name) as later:
            if later.revision == plan.revision and not later.release:
                write_files(later.path, files)
        return files

    def close(self) -> None:
        """Write the reports that are still owed."""
        for name, timer in list(self._timers.items()):
            timer.cancel()
            with self._one_at_a_time:
                self._write_quietly(name)

    def _write_if_quiet(self, name: str) -> None:
        """Otherwise slow edits would queue up reports that are stale before they begin."""
        with self._one_at_a_time:
            with suppress(PharmschedError), self._plans.held(name):  # waits for an edit that is under way
                if self._timers.get(name) is not threading.current_thread():
                    return
            self._write_quietly(name)

    def _write_quietly(self, name: str) -> None:
        try:
            with suppress(NotFound):
                self.write(name)
        except PharmschedError as error:
            _log.warning("The reports of %r could not be written: %s", name, error)


def _has_reports(plan: OpenPlan) -> bool:
    return (plan.path / REPORT).exists()


def _rendered(folder: Path) -> dict[str, bytes]:
    """The report goes last, since it stands for all."""
    files = report_files(read_plan(folder))
    return {name: files[name] for name in sorted(files, key=REPORT.__eq__)}
