"""A plan of some of a problem's jobs, into which others are inserted in milliseconds.

The list holds all operations, but only those in front are timed. A lot that waits in a limited bin, or on a machine
with no buffer, for a job that is left out never leaves here, so such a plan may fit although this says no.
"""

from collections.abc import Collection

import numpy as np
from msgspec.structs import replace

from solvers.bench import Bench
from solvers.due_dates import carried_back
from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.plant import NEVER
from solvers.kernel.timing import rewind
from solvers.open_work import open_work
from solvers.precedence import pulled_forward
from solvers.problem import Job, Problem
from solvers.search.reinsertion import insert_next
from solvers.solutions import positions
from solvers.warm_start import Sequence, Step


class Packer:
    def __init__(self, problem: Problem) -> None:
        self._bench = bench = Bench(open_work(problem))
        self._ops = [op for _, op in bench.problem.operations()]
        self._number = {op.id: n for n, op in enumerate(self._ops)}
        self._steps_of = {job.id: [self._number[op.id] for op in job.operations] for job in bench.problem.jobs}
        self._taker = np.repeat(np.arange(len(self._ops)), np.diff(bench.plant.before_from))  # of each link
        self._size = 0

    def forget_takers(self) -> None:
        """A lot need not hurry for the deadline of a job that may never come in."""
        problem = self._bench.problem
        dates = carried_back(replace(problem, jobs=tuple(map(_by_itself, problem.jobs))))
        self._bench.plant.end_deadline[:] = [NEVER if deadline is None else deadline for _, deadline in dates]

    def load(self, sequence: Sequence, without: Collection[str]) -> bool:
        """Follow the sequence, less these jobs and all that needs them. Returns whether that fits."""
        plant, timing = self._bench.plant, self._bench.timing
        absent = {op for name in without for op in self._steps_of.get(name, ())}
        known = ((self._number.get(step.operation), step) for step in sequence)
        steps = {op: step for op, step in known if op is not None and op not in absent}
        wanted = [*steps, *(op for op in range(plant.n_ops) if op not in absent and op not in steps)]
        front = pulled_forward(self._bench.before, wanted)
        self._relist(front, len(front))
        timing.option[:], timing.early_major[:], timing.not_before[:] = plant.option_from[:-1], 0, 0
        for op, step in steps.items():
            if step.machine in self._ops[op].times:
                timing.option[op] += list(self._ops[op].times).index(step.machine)
                timing.early_major[op], timing.not_before[op] = step.early_major, step.not_before * plant.has_holds
        return self._fits()

    def insert(self, names: Collection[str], seed: int = 0, force: bool = False) -> bool:
        """Add jobs that are left out, if all still fits or by `force`. What they need must be in, or among them."""
        bench, timing, size = self._bench, self._bench.timing, self._size
        saved = [(own, own.copy()) for own in (timing.option, timing.not_before)]
        front = timing.order[:size].tolist()
        own = {op: None for name in names for op in self._steps_of.get(name, ())}
        new = pulled_forward({op: [earlier for earlier in bench.before[op] if earlier in own] for op in own}, list(own))
        self._relist(front + new, size + len(new))
        bench.trial.seed = 1 + (seed * 0x9E3779B97F4A7C15 >> 4) % (1 << 60)
        for placed in range(size, self._size):
            insert_next(bench.plant, bench.trial, placed)
        if (fits := self._fits()) or force:
            return fits
        self._relist(front, size)
        for array, values in saved:
            array[:] = values
        return False

    @property
    def sequence(self) -> Sequence:
        plant, timing, machines = self._bench.plant, self._bench.timing, self._bench.problem.machines
        on = plant.option_machine[timing.option].tolist()
        early, delays = timing.early_major.tolist(), timing.not_before.tolist()
        listed = timing.order[: self._size].tolist()
        return tuple(Step(self._ops[op].id, machines[on[op]].id, bool(early[op]), delays[op]) for op in listed)

    def _relist(self, front: list[int], size: int) -> None:
        timing = self._bench.timing
        rewind(timing, 0)
        behind = np.ones(len(self._ops), bool)
        behind[front] = False
        timing.order[:] = np.concatenate([np.array(front, np.int64), np.flatnonzero(behind)])
        timing.position[: len(self._ops)], self._size = positions(timing.order), size

    def _fits(self) -> bool:
        """Nothing is stranded, and no deadline or hold time is missed."""
        plant, timing = self._bench.plant, self._bench.timing
        advance(plant, timing, self._size)
        if (fits := self._in_time()) or not plant.has_holds:
            return fits
        retime(plant, timing, 0, self._size)
        return self._in_time()

    def _in_time(self) -> bool:
        plant, timing = self._bench.plant, self._bench.timing
        ops = timing.order[: self._size]
        waited_too_long = timing.start[self._taker] - timing.end[plant.before] > plant.max_wait[self._taker]
        return not (
            timing.stranded[ops].any()
            or (timing.end[ops] > plant.deadline[plant.job[ops]]).any()
            or waited_too_long[timing.position[self._taker] < self._size].any()
        )


def _by_itself(job: Job) -> Job:
    own = {op.id for op in job.operations}
    steps = (replace(op, after=tuple(name for name in op.after if name in own)) for op in job.operations)
    return replace(job, operations=tuple(steps))
