"""A Monte Carlo simulation of a whole plan, with its history."""

from collections.abc import Iterable
from random import Random
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solvers.construction.warm_start import Sequence, entry_of
from solvers.kernel.compiler.bundle import Floats
from solvers.model.calendars import EmptyPlant, WorkingTime
from solvers.model.choices import with_chosen
from solvers.model.intervals import without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, Prepared, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.date_limits import Times, finish_of, times_in
from solvers.preprocessing.remaining_work import remaining_work
from solvers.simulation.draws import Breakdown, Stops, machine_stops, time_factors
from solvers.simulation.floor import NEVER_DONE, Course, Floor


class Sample(NamedTuple):
    """One replay of a plan.

    Attributes:
        ends: When each job ends. NEVER_DONE if the shifts run out or its stock expires before it does.
        missed_holds: The jobs whose hold times and lags are missed by more than in the plan.
        misses_machine_limit: Whether that is so for the machines' hold times and maintenance windows.
    """

    ends: list[int]
    missed_holds: frozenset[str] = frozenset()
    misses_machine_limit: bool = False


class _Timing(NamedTuple):
    times: Times
    job_overruns: dict[str, int]
    machine_overrun: int


class Replay:
    """A Monte Carlo simulation of a plan, in which the order of the work, its machines and its loads stay.

    Only open work is random: the steps that have not started, and the rest of those that are running.
    Nobody plans again, so the chances are on the careful side.

    Attributes:
        planned: When each job ends in the plan.
    """

    def __init__(
        self,
        problem: Problem,
        sequence: Sequence,
        spread: float,
        breakdowns: Iterable[Breakdown],
        schedule: Schedule | None = None,
    ) -> None:
        """A step that `schedule` holds back, although it could start sooner, waits for its planned start."""
        problem = with_chosen(problem, schedule.chosen if schedule else {})
        self._problem = _unfrozen(problem)
        self._history = history = problem.history or History(0)
        self._begun = tuple(run for run in history.operations if run.start < history.now)
        self._spread = spread
        self._breakdowns = list(breakdowns)
        self._plant = EmptyPlant(problem)
        self._number = {op.id: number for number, (_, op) in enumerate(problem.operations())}
        self._as_planned = np.ones(len(self._number))
        fixed = {run.id for run in history.operations}
        frozen = _by_start(history.operations)
        self._sequence = (*frozen, *(step for step in sequence if step.operation not in fixed))
        self._waits: dict[str, int] = {}
        self._floor: tuple[tuple[Placement, ...], Floor] | None = None
        self._course: tuple[tuple[object, ...], Course] | None = None
        if schedule:
            self._match(schedule)
        self._undisturbed = self._timed(self._as_planned, {})
        times = times_in(schedule) if schedule else self._undisturbed.times
        self.planned = [finish_of(job, times) for job in problem.jobs]

    def sample(self, random: Random) -> Sample:
        """Draw the times and the breakdowns, and replay the plan with them."""
        factors = time_factors(random, self._spread, len(self._number))
        stops = machine_stops(random, self._breakdowns, self._history.now, max(self.planned, default=0))
        times, job_overruns, machine_overrun = self._timed(factors, stops)
        usual = self._undisturbed
        return Sample(
            [finish_of(job, times) for job in self._problem.jobs],
            frozenset(name for name, over in job_overruns.items() if over > usual.job_overruns.get(name, 0)),
            machine_overrun > usual.machine_overrun,
        )

    def _match(self, schedule: Schedule) -> None:
        """Take the sequence and the waits with which the undisturbed replay comes closest to the schedule."""
        planned = times_in(schedule)
        tried = []
        for sequence in (self._sequence, _by_start(schedule.operations)):
            if planned.keys() - {step.operation for step in sequence}:
                continue
            self._sequence = sequence
            self._waits = {}
            while early := self._early_steps(planned):
                self._waits = self._waits | early
            times = self._timed(self._as_planned, {}).times
            error = sum(abs(times[name][1] - end) for name, (_, end) in planned.items())
            tried.append((error, sequence, self._waits))
            if not error:
                break
        _, self._sequence, self._waits = min(tried, key=lambda one: one[0])

    def _early_steps(self, planned: Times) -> dict[str, int]:
        """The planned starts of the steps that the undisturbed replay starts sooner."""
        times = self._timed(self._as_planned, {}).times
        return {
            name: start for name, (start, _) in planned.items() if times[name][0] < start and name not in self._waits
        }

    def _timed(self, factors: Floats, stops: Stops) -> _Timing:
        """The times of all operations, with these factors on their minutes and these breakdowns."""
        begun = tuple(self._carried_on(run, factors[self._number[run.leader or run.id]], stops) for run in self._begun)
        past = {run.id: (run.start, run.end) for run in begun}
        if len(begun) == len(self._number):
            return _Timing(past, {}, 0)
        floor = self._floor_after(begun)
        left = floor.evaluator.problem
        names = [op.id for _, op in left.operations()]
        own_factors = factors[[self._number.get(name, 0) for name in names]]  # a marker takes no minutes
        outcome = floor.replay(self._course_on(floor, names), own_factors, stops)
        times = dict(zip(names, zip(outcome.start.tolist(), outcome.end.tolist(), strict=True), strict=True))
        overruns = {job.id: over for job, over in zip(left.jobs, outcome.job_overrun.tolist(), strict=True) if over}
        return _Timing(times | past, overruns, outcome.machine_overrun)

    def _floor_after(self, begun: tuple[Placement, ...]) -> Floor:
        """The floor that these runs leave. While no step is running, it is the same in each sample."""
        if self._floor is None or self._floor[0] != begun:
            history = self._problem.history
            problem = replace(self._problem, history=history and replace(history, operations=begun))
            self._floor = begun, Floor(remaining_work(problem))
        return self._floor[1]

    def _course_on(self, floor: Floor, names: list[str]) -> Course:
        key = floor, self._sequence, self._waits
        if self._course is None or self._course[0] != key:
            waits = np.array([self._waits.get(name, 0) for name in names], np.int64)
            self._course = key, floor.course_of(self._sequence, waits)
        return self._course[1]

    def _carried_on(self, run: Placement, factor: float, stops: Stops) -> Placement:
        """A run that has begun, with the factor on the minutes that it has left. It pauses for a breakdown."""
        now = self._history.now
        ahead = [(max(now, segment.start), segment.end) for segment in run.segments if segment.end > now]
        if not ahead:
            return run
        machine = self._plant.machines[run.machine]
        hours = self._plant.working_time(machine, machine.run_crew).stretches
        beyond = without(hours if machine.resumable else [(0, MAX_MINUTES)], [(0, run.end)])
        time = WorkingTime(without([*ahead, *beyond], stops.get(run.machine, ())), resumable=True)
        minutes = round(factor * sum(end - start for start, end in ahead))
        end = min(NEVER_DONE, time.earliest_end(now, minutes))
        *earlier, last = (segment for segment in run.segments if segment.start < end)
        return replace(run, segments=(*earlier, replace(last, end=end)))


def _unfrozen(problem: Problem) -> Problem:
    """The problem with its frozen runs and maintenance as open work, since a delay makes them late too."""
    history = problem.history
    if history is None:
        return problem
    now = history.now
    frozen = sorted((run for run in history.operations if run.start >= now), key=lambda run: run.start)
    first = {run.machine: run for run in reversed(frozen) if run.leader is None}
    setups = [prepared for prepared in history.setups if prepared.machine not in first]
    for run in first.values():
        if (cleans := (*run.setup.segments, *run.reclean)) and cleans[0].start < now:
            reclean = run.reclean if run.reclean and run.reclean[0].start < now else ()
            setups.append(Prepared(run.id, run.machine, run.setup, reclean=reclean))
    begun = tuple(run for run in history.operations if run.start < now)
    serviced = {name: segments for name, segments in history.maintenance.items() if segments[0].start < now}
    return replace(problem, history=replace(history, operations=begun, setups=tuple(setups), maintenance=serviced))


def _by_start(runs: Iterable[Placement]) -> Sequence:
    return tuple(map(entry_of, sorted(runs, key=lambda run: (run.start, run.end, run.leader is not None))))
