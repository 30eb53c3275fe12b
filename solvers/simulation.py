"""What becomes of a plan's sequence when process times vary and machines break down."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from random import Random

import numpy as np
from msgspec.structs import replace

from solvers.construction.warm_start import Sequence, SequenceEntry, follow
from solvers.evaluation.evaluator import Evaluator
from solvers.model.calendars import EmptyPlant, WorkingTime
from solvers.model.intervals import merged, without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, Interval, Machine, Operation, Prepared, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.date_limits import Times, finish_of, times_in
from solvers.preprocessing.remaining_work import remaining_work

NEVER_DONE = MAX_MINUTES
LONGEST_FACTOR = 10
REACH = 3  # breakdowns are drawn for so many times the plan's length

Stops = Mapping[str, list[Interval]]  # by machine


class Replay:
    """A Monte Carlo simulation of a plan, in which the order of the work and its machines stay.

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
        breakdowns: Iterable[tuple[str, int, int]],
        schedule: Schedule | None = None,
    ) -> None:
        """A breakdown is a machine, the mean minutes from one to the next, and the mean minutes that one lasts.

        A step that `schedule` holds back, although it could start sooner, waits for its planned start.
        """
        self._problem = _unfrozen(problem)
        self._history = history = problem.history or History(0)
        self._begun = {run.id: run for run in history.operations if run.start < history.now}
        self._breakdowns = list(breakdowns)
        self._sigma = math.sqrt(math.log1p(spread**2))
        self._plant = EmptyPlant(problem)
        self._longest = {machine.id: _longest_run(self._plant, machine) for machine in problem.machines}
        fixed = {run.id for run in history.operations}
        self._sequence = (*_by_start(history.operations), *(step for step in sequence if step.operation not in fixed))
        self._waits: dict[str, int] = {}
        if schedule:
            self._match(schedule)
        times = times_in(schedule) if schedule else self._timed({}, {})
        self.planned = [finish_of(job, times) for job in problem.jobs]
        self._until = min(MAX_MINUTES, history.now + REACH * (max(self.planned, default=0) - history.now))

    def sample(self, random: Random) -> list[int]:
        """When each job ends. NEVER_DONE if the shifts run out before it does."""
        factors = {op.id: self._factor(random) for _, op in self._problem.operations()}
        stops: defaultdict[str, list[Interval]] = defaultdict(list)
        for name, every, lasts in self._breakdowns:
            stops[name] += self._stops(every, lasts, random)
        times = self._timed(factors, stops)
        return [finish_of(job, times) for job in self._problem.jobs]

    def _match(self, schedule: Schedule) -> None:
        """Take the sequence and the waits with which the undisturbed replay comes closest to the schedule."""
        planned = times_in(schedule)
        tried = []
        for sequence in (self._sequence, _by_start(schedule.operations)):
            if planned.keys() - {step.operation for step in sequence}:
                continue
            # A delay would hide a wait, and the timing of hold times may clear it in a sample.
            self._sequence = tuple(step.without_delay() for step in sequence)
            self._waits = {}
            while early := self._early_steps(planned):
                self._waits |= early
            self._sequence = sequence
            times = self._timed({}, {})
            error = sum(abs(times[name][1] - end) for name, (_, end) in planned.items())
            tried.append((error, sequence, self._waits))
            if not error:
                break
        _, self._sequence, self._waits = min(tried, key=lambda one: one[0])

    def _early_steps(self, planned: Times) -> dict[str, int]:
        """The planned starts of the steps that the undisturbed replay starts sooner."""
        times = self._timed({}, {})
        return {
            name: start for name, (start, _) in planned.items() if times[name][0] < start and name not in self._waits
        }

    def _factor(self, random: Random) -> float:
        """Log-normal, with a mean of 1."""
        return min(LONGEST_FACTOR, random.lognormvariate(-(self._sigma**2) / 2, self._sigma))

    def _stops(self, every: int, lasts: int, random: Random) -> Iterator[Interval]:
        end = self._history.now
        while (start := end + round(random.expovariate(1 / every))) < self._until:
            end = min(MAX_MINUTES, start + math.ceil(random.expovariate(1 / lasts)))
            yield start, end

    def _timed(self, factors: Mapping[str, float], stops: Stops) -> Times:
        """The times of all operations, with these factors on their minutes and these breakdowns."""
        problem = self._problem
        machine_of = {step.operation: step.machine for step in self._sequence}

        def step(op: Operation) -> Operation:
            return op if op.id in self._begun else self._varied(op, machine_of[op.id], factors.get(op.id, 1))

        begun = [self._carried_on(run, factors.get(name, 1), stops) for name, run in self._begun.items()]
        machines = (
            replace(one, closed=tuple(merged([*one.closed, *stops[one.id]]))) if one.id in stops else one
            for one in problem.machines
        )
        varied = replace(
            problem,
            jobs=tuple(replace(job, operations=tuple(map(step, job.operations))) for job in problem.jobs),
            machines=tuple(machines),
            history=problem.history and replace(problem.history, operations=tuple(begun)),
        )
        return _followed(remaining_work(varied), self._sequence) | {run.id: (run.start, run.end) for run in begun}

    def _varied(self, op: Operation, machine: str, factor: float) -> Operation:
        planned = op.times[machine]
        longest = self._longest[machine]
        minutes = min(round(planned * factor), longest if planned <= longest else MAX_MINUTES)
        release = max(op.release, op.pinned_start or 0, self._waits.get(op.id, 0))  # a pinned step can be late too
        return replace(op, times={machine: minutes}, release=release, pinned_start=None, pinned_machine=None)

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
    """The problem with its frozen runs as open work, since a delay makes them late too."""
    history = problem.history
    if history is None:
        return problem
    frozen = sorted((run for run in history.operations if run.start >= history.now), key=lambda run: run.start)
    first = {run.machine: run for run in reversed(frozen)}
    setups = [prepared for prepared in history.setups if prepared.machine not in first]
    for run in first.values():
        if run.setup.segments and run.setup.segments[0].start < history.now:
            setups.append(Prepared(run.id, run.machine, run.setup))
    begun = tuple(run for run in history.operations if run.start < history.now)
    return replace(problem, history=replace(history, operations=begun, setups=tuple(setups)))


def _by_start(runs: Iterable[Placement]) -> Sequence:
    in_order = sorted(runs, key=lambda run: (run.start, run.end))
    return tuple(SequenceEntry(run.id, run.machine, run.setup.kind == "major") for run in in_order)


def _followed(remaining: Problem, sequence: Sequence) -> dict[str, Interval]:
    """The start and the end of each operation. Both are NEVER_DONE if it finds no time."""
    if not remaining.jobs:
        return {}
    evaluator = Evaluator(remaining)
    evaluator.load(follow(evaluator, sequence).solution)
    state = evaluator.state
    count = evaluator.arrays.n_ops
    starts, ends = (
        np.where(state.infeasible[:count] > 0, NEVER_DONE, np.minimum(times[:count], NEVER_DONE)).tolist()
        for times in (state.start, state.end)
    )
    return {op.id: (start, end) for (_, op), start, end in zip(remaining.operations(), starts, ends, strict=True)}


def _longest_run(plant: EmptyPlant, machine: Machine) -> int:
    """A run that cannot pause, and outgrows every shift, would never start. A real plant finishes it on overtime."""
    stretches = [] if machine.resumable else plant.working_time(machine, machine.run_crew).stretches
    return max((end - start for start, end in stretches if end < MAX_MINUTES), default=MAX_MINUTES)
