"""The plans of a board's folder, read once and kept in memory for as long as their files stay the same."""

import os
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.board.errors import Conflict, NotFound
from orchestrator.board.folder import BoardFolder, sole_writer
from orchestrator.board.kernel import load_kernel
from orchestrator.board.plan_files import (
    DRAFT,
    PROBLEM,
    SCHEDULE,
    Draft,
    hashes_of,
    needs_recovery,
    read_files,
    recover,
)
from orchestrator.planning.plan_diff import TOLD
from orchestrator.runs.plan_records import SEQUENCE, TABLES
from orchestrator.runs.release import RELEASE, Release
from orchestrator.stored import read_stored
from orchestrator.workflows.replan.records import OldPlan, read_old_plan
from solvers.analysis.open_work import open_kpis
from solvers.errors import InputError, PharmschedError
from solvers.model.schedule import Kpis

if TYPE_CHECKING:
    from orchestrator.workflows.edit.retiming import Retimer

MOST_OPEN = 4

Stamp = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True)
class OpenPlan:
    """A plan that has been read and checked.

    Attributes:
        path: Its folder.
        content: Its problem, schedule and records.
        draft: What the board knows of it.
        release: Its release, if it has been released.
        stamp: The `stamp_of` its folder when it was read.
        retimers: One for each choice of shifts. The plan's later revisions share them.
    """

    path: Path
    content: OldPlan
    draft: Draft
    release: Release | None
    stamp: Stamp
    retimers: "dict[frozenset[tuple[str, str]], Retimer]" = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The name of its folder."""
        return self.path.name

    @property
    def revision(self) -> str:
        """A text that changes with each change of the plan, whoever makes it."""
        return "-".join([str(self.draft.count), *(digest[:8] for digest in self.draft.sha256.values())])

    @cached_property
    def open_kpis(self) -> Kpis:
        """The KPIs of the work that is not done."""
        return open_kpis(self.content.problem, self.content.schedule)

    def retimer(self) -> "Retimer":
        """What times it again around pins. Use it only while the plan is held."""
        load_kernel()
        from orchestrator.workflows.edit.retiming import Retimer

        shifts = frozenset(self.content.schedule.chosen.items())
        if shifts not in self.retimers:
            self.retimers[shifts] = Retimer(self.content.problem, self.content.schedule)
        return self.retimers[shifts]

    def require_draft(self, revision: str) -> None:
        """Raise Conflict unless it is a draft, and still as the caller has seen it."""
        if self.release:
            raise Conflict(f"{self.name!r} is released, and never changes. Edit a copy.")
        if revision != self.revision:
            raise Conflict(f"{self.name!r} has changed since this page loaded it. Load it again, and repeat the edit.")


class Plans:
    """Gives each plan to one thread at a time."""

    def __init__(self, folder: BoardFolder) -> None:
        self.folder = folder
        self._open: OrderedDict[str, OpenPlan] = OrderedDict()
        self._locks: defaultdict[str, threading.RLock] = defaultdict(threading.RLock)
        self._guard = threading.Lock()

    def names(self) -> list[str]:
        """The subfolders that hold a plan."""
        return [name for name in self.folder.names() if os.path.lexists(self.folder.root / name / SCHEDULE)]

    @contextmanager
    def held(self, name: str, remember: bool = True) -> Iterator[OpenPlan]:
        """The plan as it is on the disk. No other thread has it while the block lasts."""
        with self._lock(name) as path:
            if needs_recovery(path):
                with sole_writer(path):
                    recover(self.folder, path)
            yield self._current(path, remember)

    @contextmanager
    def held_for_writing(self, name: str) -> Iterator[OpenPlan]:
        """Like `held`, and no other process writes the plan either."""
        with self._lock(name) as path, sole_writer(path):
            recover(self.folder, path)
            yield self._current(path, remember=True)

    def remember(self, plan: OpenPlan) -> OpenPlan:
        """Keep a plan in memory, in place of the one that was used the longest ago."""
        with self._guard:
            self._open[plan.name] = plan
            self._open.move_to_end(plan.name)
            if len(self._open) > MOST_OPEN:
                self._open.popitem(last=False)
        return plan

    def recover_all(self) -> None:
        """Mend the plans that a crash has left half written, so that the commands can read them too."""
        for name in self.names():
            if needs_recovery(self.folder.root / name):
                with suppress(PharmschedError), self.held(name):  # the list of plans shows the error
                    pass

    @contextmanager
    def _lock(self, name: str) -> Iterator[Path]:
        path = self.folder.existing(name)
        if not os.path.lexists(path / SCHEDULE):
            raise NotFound(f"The folder {name!r} holds no plan.")
        with self._guard:
            lock = self._locks[name]
        with lock:
            yield path

    def _current(self, path: Path, remember: bool) -> OpenPlan:
        plan = self._open.get(path.name)
        if plan is None or plan.stamp != stamp_of(path):
            plan = _read(path)
        return self.remember(plan) if remember or len(self._open) < MOST_OPEN else plan


def stamp_of(folder: Path) -> Stamp:
    """What changes whenever one of a plan's files does. Its first entry is the schedule's: time, size and inode."""

    def of(name: str) -> tuple[int, int, int]:
        try:
            found = (folder / name).lstat()
        except OSError:
            return 0, 0, 0
        return found.st_mtime_ns, found.st_size, found.st_ino

    return tuple(map(of, (SCHEDULE, PROBLEM, SEQUENCE, TABLES, TOLD, DRAFT, RELEASE)))


def _read(path: Path) -> OpenPlan:
    stamp = stamp_of(path)
    hashes = hashes_of(read_files(path))
    content = read_old_plan(path)
    release = read_stored(path / RELEASE, Release)
    if release and release.sha256 != hashes:
        raise InputError(f"{path}: its files have been changed since {release.by} released it at {release.at}")
    draft = read_stored(path / DRAFT, Draft) or Draft(hashes)
    return OpenPlan(path, content, draft if draft.sha256 == hashes else Draft(hashes, draft.count), release, stamp)
