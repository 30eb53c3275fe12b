"""What becomes of a plan's sequence when process times vary and machines break down."""

import math
from collections.abc import Iterable, Iterator
from random import Random

import numpy as np
from msgspec.structs import replace

from solvers.construction.warm_start import Sequence, follow
from solvers.evaluation.evaluator import Evaluator
from solvers.model.calendars import EmptyPlant
from solvers.model.intervals import merged
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Machine, Operation, Problem
from solvers.preprocessing.remaining_work import remaining_work

NEVER_DONE = MAX_MINUTES
LONGEST_FACTOR = 10
REACH = 3  # breakdowns are drawn for so many times the plan's length


class Replay:
    """A Monte Carlo simulation of a plan, in which the order of the work and its machines stay.

    Nobody plans again, so the chances are on the careful side.
    """

    def __init__(
        self, problem: Problem, sequence: Sequence, spread: float, breakdowns: Iterable[tuple[str, int, int]]
    ) -> None:
        """A breakdown is a machine, the mean minutes from one to the next, and the mean minutes that one lasts."""
        self._whole = problem
        self._sequence = sequence
        self._breakdowns = list(breakdowns)
        self._past = {run.id: run.end for run in problem.history.operations} if problem.history else {}
        self._problem = problem = remaining_work(problem)
        self._sigma = math.sqrt(math.log1p(spread**2))
        self._machine_of = {step.operation: step.machine for step in sequence}
        plant = EmptyPlant(problem)
        self._longest = {machine.id: _longest_run(plant, machine) for machine in problem.machines}
        self.planned = self._ends(problem)
        self._until = min(MAX_MINUTES, REACH * max(self.planned, default=0))

    def sample(self, random: Random) -> list[int]:
        """When each job ends. NEVER_DONE if the shifts run out before it does."""
        problem = self._problem
        jobs = [
            replace(job, operations=tuple(self._varied(op, random) for op in job.operations)) for job in problem.jobs
        ]
        machines = {machine.id: machine for machine in problem.machines}
        for name, every, lasts in self._breakdowns:
            closed = merged([*machines[name].closed, *self._stops(every, lasts, random)])
            machines[name] = replace(machines[name], closed=tuple(closed))
        return self._ends(replace(problem, jobs=tuple(jobs), machines=tuple(machines.values())))

    def _varied(self, operation: Operation, random: Random) -> Operation:
        """Log-normal, with the planned time as its mean."""
        machine = self._machine_of[operation.id]
        planned = operation.times[machine]
        longest = self._longest[machine]
        factor = min(LONGEST_FACTOR, random.lognormvariate(-(self._sigma**2) / 2, self._sigma))
        minutes = min(round(planned * factor), longest if planned <= longest else MAX_MINUTES)
        release = max(operation.release, operation.pinned_start or 0)  # a delay can make a pinned step late
        return replace(operation, times={machine: minutes}, release=release, pinned_start=None)

    def _stops(self, every: int, lasts: int, random: Random) -> Iterator[Interval]:
        end = 0
        while (start := end + round(random.expovariate(1 / every))) < self._until:
            end = min(MAX_MINUTES, start + math.ceil(random.expovariate(1 / lasts)))
            yield start, end

    def _ends(self, problem: Problem) -> list[int]:
        evaluator = Evaluator(problem)
        evaluator.load(follow(evaluator, self._sequence).solution)
        times = np.where(
            evaluator.state.infeasible > 0, NEVER_DONE, np.minimum(evaluator.state.end, NEVER_DONE)
        ).tolist()
        ends = {op.id: end for (_, op), end in zip(problem.operations(), times, strict=False)} | self._past
        return [max(ends[op.id] for op in job.operations) for job in self._whole.jobs]


def _longest_run(plant: EmptyPlant, machine: Machine) -> int:
    """A run that cannot pause, and outgrows every shift, would never start. A real plant finishes it on overtime."""
    stretches = [] if machine.resumable else plant.working_time(machine, machine.run_crew).stretches
    return max((end - start for start, end in stretches if end < MAX_MINUTES), default=MAX_MINUTES)
