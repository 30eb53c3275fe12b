"""Gives the runs that stay, and their cleans, their crews."""

from collections.abc import Callable, Collection, Iterable

from msgspec.structs import replace

from orchestrator.workflows.replan.downtime import absences
from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.started_runs import StartedRuns
from solvers.model.schedule import Placement
from solvers.preprocessing.staffing import Staffing


class KeptCrews:
    """Books a crew for each run and its cleans, the certain runs first.

    Attributes:
        runs: The runs with their crews, by operation.
        unstaffed: The runs that are not certain, and for which no crew is free.
        staffing: The workers, with those crews booked.
    """

    def __init__(
        self,
        situation: Situation,
        started: StartedRuns,
        runs: Collection[Placement],
        certain: Collection[str],
        earlier: Callable[[str], Iterable[str | None]],
    ) -> None:
        """`runs` has one run for each load. `earlier` gives the operations that one follows."""
        self._started = started
        away = absences(situation.problem, situation.outages)
        planned = (segment for run in runs for segment in run.setup.segments + run.reclean + run.segments)
        self.staffing = Staffing(situation.staffed, situation.now, away, planned)
        self.runs: dict[str, Placement] = {}
        self.unstaffed: list[str] = []
        # The time of a reported run's clean is only a guess, so it must not take people from other work.
        guessed = []
        # The next pass releases whatever follows a released run, so that must take nobody either.
        lost: set[str | None] = set()
        for run in sorted(runs, key=lambda run: (run.id not in certain, run.start)):
            if run.id in certain:
                is_guessed = not any(segment.workers for segment in run.setup.segments + run.reclean)
                guessed += [run.id] if is_guessed else []
                self._book(run, is_certain=True, with_cleans=not is_guessed)
            elif not lost.isdisjoint(earlier(run.id)):
                lost.add(run.id)
            elif not self._book(run, is_certain=False, with_cleans=True):
                self.unstaffed.append(run.id)
                lost.add(run.id)
        for name in guessed:
            run, _ = self._with_cleaners(self.runs[name])
            self.staffing.book(run.setup.segments + run.reclean)
            self.runs[name] = run

    def _book(self, run: Placement, is_certain: bool, with_cleans: bool) -> bool:
        """Return whether the run stays."""
        machine = self._started.hours.machines[run.machine]
        load = self._started.loads.get(run.id, [run.id])
        size = max(self._started.operations[name].crew_on(machine) for name in load)
        segments, has_crew = self.staffing.staffed(machine.id, size, run.segments)
        run, has_cleaners = self._with_cleaners(run) if with_cleans else (run, True)
        # A run that has grown longer did start, even if nobody is there for its end.
        has_crew |= run.id in self._started.grown
        if not is_certain and not (has_crew and has_cleaners):
            return False
        self.staffing.book(segments + run.setup.segments + run.reclean)
        self.runs[run.id] = replace(run, segments=segments)
        return True

    def _with_cleaners(self, run: Placement) -> tuple[Placement, bool]:
        machine = self._started.hours.machines[run.machine]
        setup, has_cleaners = self.staffing.for_clean(machine, run.setup.segments)
        reclean, has_recleaners = self.staffing.for_clean(machine, run.reclean)
        return replace(run, setup=replace(run.setup, segments=setup), reclean=reclean), has_cleaners and has_recleaners
