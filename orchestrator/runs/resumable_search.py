"""A search that saves checkpoints in the run folder, so that another process can resume it."""

import asyncio
from contextlib import ExitStack, closing, suppress
from typing import cast

import msgspec

from orchestrator.cluster.client import Cluster
from orchestrator.files import DiskFailure, write_files
from orchestrator.inputs.text import mistakes_in
from orchestrator.planning.budget import Budget
from orchestrator.planning.planner import Planner
from orchestrator.planning.shifts.points import ShiftPlan
from orchestrator.runs.checkpoint import Checkpoint, SubproblemSolutions
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.journal import Journal
from orchestrator.stored import file_stem, read_stored
from solvers.model.tasks import Scored

CHECKPOINT_SECONDS = 3.0


async def search_durably(
    run: RunFolder,
    name: str,
    planner: Planner,
    cluster: Cluster,
    budget: Budget | None = None,
    slots: int | None = None,
) -> None:
    """Runs `planner.search(cluster, budget, slots)`, carrying on from where the search called `name` stopped.

    Any number can run at once, each with its own name, planner and Progress. A planner may search several times, under
    a new name each time. On resuming make the same calls again: a new planner, the same offers, and the *whole* budget,
    from which the time already spent is taken here. A search that had ended returns at once, with its plan in the
    planner. Cancelling saves the search. Importing this module loads numba, so do that after opening the session.
    """
    search = _ResumableSearch(run, name, planner, budget or Budget.of(planner.options))
    if not search.restore():
        await search.run(cluster, slots)


def forget_search(run: RunFolder, name: str) -> None:
    """Frees the checkpoint of a search whose result is safe elsewhere. `RunFolder.finish` frees them all."""
    (run.searches / f"{file_stem(name)}.json").unlink(missing_ok=True)


class _ResumableSearch:
    def __init__(self, run: RunFolder, name: str, planner: Planner, budget: Budget) -> None:
        self._planner = planner
        self._budget = budget
        self._path = run.searches / f"{file_stem(name)}.json"
        self._journal: Journal | None = None
        self._parts = SubproblemSolutions({})
        self._stored_best: Scored | None = None  # of a search that is replayed
        self._stored_shifts: tuple[ShiftPlan, ...] = ()  # in its place, if the problem has choices
        self._started = budget.clock.now()
        self._first_work = planner.progress.work

    def restore(self) -> bool:
        """Loads the checkpoint, if there is one. Returns whether the search had ended."""
        if (saved := read_stored(self._path, Checkpoint)) is None:
            return False
        progress = self._planner.progress
        progress.count_on_from(saved.total_seconds)
        with mistakes_in(self._path):
            if self._budget.reproducible and not saved.done:
                # The replay must start as the first search did, so the stored plan is held back until it ends.
                stored = self._planner.recalled(saved.best)
                self._stored_best = None if saved.shifts else stored
                self._stored_shifts = saved.shifts
                return False
            if shifts := self._planner.shifts:
                shifts.recall(saved.shifts)
            self._planner.recall(saved.best, saved.done)
        progress.history[:] = saved.history
        progress.evaluations = saved.evaluations
        progress.work = saved.total_work
        self._parts = SubproblemSolutions(saved.parts)
        self._budget.skip(saved.seconds, saved.work)
        self._started -= saved.seconds
        self._first_work = progress.work - saved.work
        return saved.done

    async def run(self, cluster: Cluster, slots: int | None) -> None:
        journal_path = self._path.with_suffix(".journal")
        with ExitStack() as stack:
            if self._budget.reproducible:
                self._journal = stack.enter_context(closing(Journal(journal_path, cluster)))
                cluster = cast(Cluster, self._journal)
            adopt = (lambda part: None) if self._journal else self._parts.adopt
            searching = asyncio.ensure_future(self._planner.search(cluster, self._budget, slots, adopt))
            try:
                while not (await asyncio.wait([searching], timeout=CHECKPOINT_SECONDS))[0]:
                    self._save()
                searching.result()
            except BaseException:
                searching.cancel()
                await asyncio.gather(searching, return_exceptions=True)
                self._take_stored_back()
                with suppress(DiskFailure):  # the first cause is the one to report
                    self._save()
                raise
        self._take_stored_back()
        self._save(done=True)
        journal_path.unlink(missing_ok=True)

    def _take_stored_back(self) -> None:
        self._planner.keep_if_better(self._best)
        if shifts := self._planner.shifts:
            shifts.recall(self._stored_shifts)
            self._stored_shifts = ()

    @property
    def _best(self) -> Scored:
        """The planner's plan, or the stored one if that is better: a replay takes time, and another build has none."""
        best = self._planner.best
        if self._stored_best and self._stored_best.score < best.score:
            return self._stored_best
        return best

    def _save(self, done: bool = False) -> None:
        if self._journal and not done:
            self._journal.sync()
        progress = self._planner.progress
        checkpoint = Checkpoint(
            done=done,
            best=self._best.solution,
            parts={} if done else self._parts.solutions(),
            seconds=self._budget.clock.now() - self._started,
            work=progress.work - self._first_work,
            total_seconds=progress.seconds,
            total_work=progress.work,
            evaluations=progress.evaluations,
            history=tuple(progress.history),
            shifts=shifts.points(self._stored_shifts) if (shifts := self._planner.shifts) else (),
        )
        write_files(self._path.parent, {self._path.name: msgspec.json.encode(checkpoint)})
