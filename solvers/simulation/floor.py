"""A plant that works through a plan's list, whatever the steps turn out to take.

The floor does not know the future. It waits where the plan waits, and for the lots of a load, but it starts no step
later in order to keep a hold time. So a hold time that a delay breaks is missed, and is counted.
"""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solvers.construction.repair import repaired
from solvers.construction.warm_start import Sequence, follow
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.overruns import lag_overruns, wait_overruns
from solvers.kernel.compiler.bundle import Floats, Ints
from solvers.kernel.constraints.calendars import calendar_fields
from solvers.kernel.constraints.hold_times import hold_time_fields
from solvers.kernel.constraints.lags import lag_fields
from solvers.kernel.encoding import Choices, unpack
from solvers.kernel.flags import AWAITED, UNDELAYED
from solvers.kernel.forward import advance, retime
from solvers.model.calendars import EmptyPlant
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Machine, Operation, Problem
from solvers.model.tasks import Solution
from solvers.simulation.draws import Stops

NEVER_DONE = MAX_MINUTES


class Course(NamedTuple):
    """What the floor keeps of a plan.

    Attributes:
        choices: Its list, its machines and its cleans.
        release: For each operation, the minute before which it does not start.
        leader: For each operation, the first of its load, or itself.
    """

    choices: Choices
    release: Ints
    leader: Ints


class Outcome(NamedTuple):
    """What one replay comes to.

    Attributes:
        start: For each operation, its start; NEVER_DONE if it finds no time.
        end: Likewise its end.
        job_end: For each job, its end.
        job_overrun: For each job, the minutes past its hold times and lags.
        machine_overrun: The minutes past the hold times of all machines, and the latest ends of their maintenance.
    """

    start: Ints
    end: Ints
    job_end: Ints
    job_overrun: Ints
    machine_overrun: int


class Floor:
    """Replays the solutions of one problem, which has been through `remaining_work`.

    Attributes:
        evaluator: That of the problem with no lot's hold time, and with its pins as releases.
    """

    def __init__(self, problem: Problem) -> None:
        self.evaluator = Evaluator(_loosened(problem))
        arrays = self.evaluator.arrays
        self._minutes = arrays.option_minutes.copy()
        self._release = arrays.release.copy()
        self._option_op = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.option_from))
        self._with_holds = arrays.changed(**hold_time_fields(problem), **lag_fields(problem))
        plant = EmptyPlant(problem)
        longest = np.array([longest_run(plant, machine) for machine in problem.machines])[arrays.option_machine]
        self._most_minutes = np.where(self._minutes <= longest, longest, MAX_MINUTES)

    def course_of(self, sequence: Sequence, waits: Ints) -> Course:
        """The course of a sequence whose steps wait until these minutes."""
        self._as_planned(waits)
        return self.course(follow(self.evaluator, sequence).solution, waits)

    def course(self, solution: Solution, waits: Ints | None = None) -> Course:
        """The course of a solution. Its steps wait until these minutes, by default until its own delays are over."""
        evaluator = self.evaluator
        arrays = evaluator.arrays
        choices = unpack(arrays, solution)
        self._as_planned(choices.not_before if waits is None else waits)
        evaluator.load(solution)
        own = np.arange(arrays.n_ops)
        leader = evaluator.state.leader[: arrays.n_ops].copy() if arrays.has_loads else own
        choices.flags[:] = choices.flags & ~AWAITED | np.where(leader != own, AWAITED, 0)
        return Course(choices, arrays.release.copy(), leader)

    def _as_planned(self, waits: Ints) -> None:
        arrays = self.evaluator.arrays
        arrays.release[:] = np.maximum(self._release, waits)
        arrays.option_minutes[:] = self._minutes

    def replay(self, course: Course, factors: Floats, stops: Stops) -> Outcome:
        """The outcome if each operation's time has its factor. A load is one run, and has that of its first lot."""
        varied = np.rint(self._minutes * factors[course.leader][self._option_op])
        self.evaluator.arrays.option_minutes[:] = np.minimum(varied, self._most_minutes)
        self.evaluator.arrays.release[:] = course.release
        evaluator = self._with_stops(stops)
        _work_through(evaluator, course.choices)
        if evaluator.state.infeasible[
            : evaluator.arrays.n_ops
        ].any():  # as where two lots swap their machines, which needs exact times
            evaluator.load(repaired(evaluator, evaluator.exactly_timed()).solution)
        return self._outcome(evaluator)

    def _with_stops(self, stops: Stops) -> Evaluator:
        if not stops:
            return self.evaluator
        problem = self.evaluator.problem
        machines = (
            replace(one, closed=(*one.closed, *stops[one.id])) if one.id in stops else one for one in problem.machines
        )
        problem = replace(problem, machines=tuple(machines))
        return Evaluator(problem, self.evaluator.arrays.changed(**calendar_fields(problem)))

    def _outcome(self, evaluator: Evaluator) -> Outcome:
        arrays = self._with_holds
        state = evaluator.state
        untimed = state.infeasible[: arrays.n_ops] > 0
        if untimed.any():  # what follows such a step finds no time either, as when that one's stock has expired
            for op in state.order.tolist():
                untimed[op] |= untimed[self.evaluator.before[op]].any()
        start, end = (
            np.where(untimed, NEVER_DONE, np.minimum(times[: arrays.n_ops], NEVER_DONE))
            for times in (state.start, state.end)
        )
        over = np.where(untimed, 0, wait_overruns(arrays, state) + lag_overruns(arrays, state))
        first = arrays.job_from[:-1]
        machine_overrun = int(state.overrun.sum()) if arrays.has_limits else 0
        return Outcome(start, end, np.maximum.reduceat(end, first), np.add.reduceat(over, first), machine_overrun)


def _work_through(evaluator: Evaluator, choices: Choices) -> None:
    """Time the list with the delays that loads, lags and stock cannot do without, and none for a hold time."""
    arrays = evaluator.arrays
    if arrays.has_holds:
        evaluator.put(choices._replace(flags=choices.flags | UNDELAYED))
        retime(arrays, evaluator.state, 0, arrays.n_ops)
        choices = choices._replace(not_before=evaluator.state.not_before.copy())
    evaluator.put(choices)
    advance(arrays, evaluator.state, arrays.n_ops)


def _loosened(problem: Problem) -> Problem:
    """A pinned step can be late too. A marker stands for the past, and stays."""
    markers = set(problem.opening.markers if problem.opening else ())

    def step(op: Operation) -> Operation:
        if op.id in markers or (op.max_wait is None and op.pinned_start is None and not op.lags):
            return op
        lags = tuple(replace(lag, max=None) for lag in op.lags)
        return replace(op, max_wait=None, lags=lags, release=max(op.release, op.pinned_start or 0), pinned_start=None)

    jobs = tuple(replace(job, operations=tuple(map(step, job.operations))) for job in problem.jobs)
    return replace(problem, jobs=jobs, opening=problem.opening and replace(problem.opening, reference=None))


def longest_run(plant: EmptyPlant, machine: Machine) -> int:
    """A run that cannot pause, and outgrows every shift, would never start. A real plant finishes it on overtime."""
    stretches = [] if machine.resumable else plant.working_time(machine, machine.run_crew).stretches
    return max((end - start for start, end in stretches if end < MAX_MINUTES), default=MAX_MINUTES)
