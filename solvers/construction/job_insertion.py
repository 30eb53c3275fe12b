"""A plan of some of a problem's jobs, into which others are inserted in milliseconds.

The list holds all operations, but only those in front are timed. A lot that waits in a limited bin, or on a machine
with no buffer, for a job that is left out never leaves here, so such a plan may fit although this says no.
"""

from collections.abc import Collection

import numpy as np
from msgspec.structs import replace

from solvers.construction.warm_start import Sequence, SequenceEntry
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.overruns import wait_overruns
from solvers.kernel.closing import close_plant
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.constraints.lags import lag_overrun_until
from solvers.kernel.encoding import positions
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.state import rewind
from solvers.model.due_dates import carried_back
from solvers.model.precedence import linked_within, pulled_forward
from solvers.model.problem import Job, Problem
from solvers.preprocessing.remaining_work import remaining_work
from solvers.search.reinsertion import insert_next


class JobInserter:
    """A partial plan, which takes further jobs for as long as they fit."""

    def __init__(self, problem: Problem, excused: int = 0) -> None:
        """A plan fits although it passes lags and the limits of machines by so many minutes in all."""
        self._excused = excused
        self._evaluator = evaluator = Evaluator(remaining_work(problem))
        self._ops = [op for _, op in evaluator.problem.operations()]
        self._number = {op.id: n for n, op in enumerate(self._ops)}
        self._steps_of = {job.id: [self._number[op.id] for op in job.operations] for job in evaluator.problem.jobs}
        self._size = 0

    def forget_takers(self) -> None:
        """Stop carrying deadlines back from one job to another: the later job may never be inserted."""
        problem = self._evaluator.problem
        dates = carried_back(replace(problem, jobs=tuple(map(_by_itself, problem.jobs))))
        self._evaluator.arrays.end_deadline[:] = [NEVER if deadline is None else deadline for _, deadline in dates]

    def load(self, sequence: Sequence, without: Collection[str]) -> bool:
        """Follow the sequence, less these jobs and all that needs them. Returns whether that fits."""
        arrays = self._evaluator.arrays
        state = self._evaluator.state
        absent = {op for name in without for op in self._steps_of.get(name, ())}
        known = ((self._number.get(step.operation), step) for step in sequence)
        steps = {op: step for op, step in known if op is not None and op not in absent}
        wanted = [*steps, *(op for op in range(arrays.n_ops) if op not in absent and op not in steps)]
        front = pulled_forward(self._evaluator.before, wanted)
        self._relist(front, len(front))
        state.option[:] = arrays.option_from[:-1]
        state.flags[:] = 0
        state.not_before[:] = 0
        for op, step in steps.items():
            if step.machine in self._ops[op].times:
                state.option[op] += list(self._ops[op].times).index(step.machine)
                state.flags[op] = step.flags
                state.not_before[op] = step.not_before if self._evaluator.needs_delays else 0
        return self._fits()

    def insert(self, names: Collection[str], seed: int = 0, force: bool = False) -> bool:
        """Add jobs that are left out, if all still fits or by `force`. What they need must be in, or among them."""
        evaluator = self._evaluator
        state = self._evaluator.state
        size = self._size
        saved = [(own, own.copy()) for own in (state.option, state.not_before)]
        front = state.order[:size].tolist()
        own = {op: None for name in names for op in self._steps_of.get(name, ())}
        new = pulled_forward(
            {op: [earlier for earlier in evaluator.before[op] if earlier in own] for op in own}, list(own)
        )
        self._relist(front + new, size + len(new))
        evaluator.candidate.seed = 1 + (seed * 0x9E3779B97F4A7C15 >> 4) % (1 << 60)
        for placed in range(size, self._size):
            insert_next(evaluator.arrays, evaluator.candidate, placed)
        if (fits := self._fits()) or force:
            return fits
        self._relist(front, size)
        for array, values in saved:
            array[:] = values
        return False

    @property
    def sequence(self) -> Sequence:
        """The sequence of the jobs that are in the plan."""
        arrays = self._evaluator.arrays
        state = self._evaluator.state
        machines = self._evaluator.problem.machines
        on = arrays.option_machine[state.option].tolist()
        flags = state.flags.tolist()
        delays = state.not_before.tolist()
        listed = state.order[: self._size].tolist()
        return tuple(SequenceEntry(self._ops[op].id, machines[on[op]].id, flags[op], delays[op]) for op in listed)

    def _relist(self, front: list[int], size: int) -> None:
        state = self._evaluator.state
        rewind(state, 0)
        behind = np.ones(len(self._ops), bool)
        behind[front] = False
        state.order[:] = np.concatenate([np.array(front, np.int64), np.flatnonzero(behind)])
        state.position[: len(self._ops)] = positions(state.order)
        self._size = size

    def _fits(self) -> bool:
        """Whether the plan is feasible, and misses no deadline or hold time."""
        arrays = self._evaluator.arrays
        state = self._evaluator.state
        advance(arrays, state, self._size)
        if (fits := self._in_time()) or not arrays.has_holds:
            return fits
        retime(arrays, state, 0, self._size)
        return self._in_time()

    def _in_time(self) -> bool:
        arrays = self._evaluator.arrays
        state = self._evaluator.state
        ops = state.order[: self._size]
        if arrays.n_closing and not state.is_closed:
            close_plant(arrays, state)
        with_closings = np.concatenate([ops, arrays.n_ops + np.arange(arrays.n_machines)])
        other_overrun = state.overrun[with_closings].sum() + lag_overrun_until(arrays, state, self._size)
        is_feasible = not state.infeasible[with_closings].any()
        return is_feasible and other_overrun <= self._excused and not overrun_of_lots(self._evaluator, ops)


def overrun_of_lots(evaluator: Evaluator, ops: Ints) -> int:
    """The minutes by which these timed operations pass their jobs' deadlines, and their `max_wait`."""
    arrays = evaluator.arrays
    state = evaluator.state
    job_ends = zeros(arrays.n_jobs)
    np.maximum.at(job_ends, arrays.job[ops], state.end[ops])
    late = (job_ends - arrays.deadline)[np.unique(arrays.job[ops])]
    return int(late.clip(0).sum() + wait_overruns(arrays, state)[ops].sum())


def _by_itself(job: Job) -> Job:
    own = {op.id for op in job.operations}
    steps = (linked_within(op, own) for op in job.operations)
    return replace(job, operations=tuple(steps))
