"""When a part of the plant must hand its lots on.

`solvers.model.due_dates` counts bare run times, so by its dates a lot may end on Friday night for packs that are
due at once. These dates count the working hours downstream, a lot's own queue of packs, and some time behind others.
"""

from collections.abc import Collection
from statistics import fmean

import numpy as np

from solvers.decomposition.bottleneck import steps_with_no_machine
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER
from solvers.model.calendars import EmptyPlant
from solvers.model.precedence import topological_order
from solvers.preprocessing.earliest_times import BestCase

QUEUE = 3  # the time behind other lots, in mean times of the steps that take them
SIDE_BY_SIDE = 2  # machines that one lot can count on


class HandOver:
    """The dates by which the operations of a part must end, for the work after it to be on time."""

    def __init__(self, whole: Evaluator, unavoidable: int) -> None:
        """`unavoidable` is the tardiness that no plan can beat. It decides which weekend a lot must make."""
        self._arrays = whole.arrays
        self._unavoidable = unavoidable
        self._ops = [op for _, op in whole.problem.operations()]
        self._empty = EmptyPlant(whole.problem)
        self._best_case = BestCase(whole.problem, self._empty)
        self._never_queue = whole.derived(steps_with_no_machine)
        self._backward = topological_order(whole.before)[::-1]
        self._takers: list[dict[int, int]] = [{} for _ in self._ops]  # and the wait before each
        waits = iter(whole.arrays.link_wait.tolist())
        for later, earlier_ones in enumerate(whole.before):
            for earlier in earlier_ones:
                self._takers[earlier][later] = next(waits)

    def dates(self, inside: Collection[int]) -> tuple[Ints, Ints]:
        """For each operation, the due date and the deadline of its end. A deadline gets no time in a queue."""
        arrays = self._arrays
        late = self._unavoidable
        outside = [later for op in inside for later in self._takers[op] if later not in inside]
        if not outside:
            return arrays.end_promised, arrays.end_deadline
        queueing = [later for later in outside if later not in self._never_queue]
        queue = QUEUE * fmean(arrays.shortest[queueing].tolist() or [0])
        due = self._carried(np.minimum(arrays.end_promised + late, NEVER).tolist(), inside, queue)
        deadline = self._carried(arrays.end_deadline.tolist(), inside, 0)
        return np.where(due == NEVER, NEVER, due - late), deadline

    def _carried(self, dates: list[int], inside: Collection[int], queue: float) -> Ints:
        for op in self._backward:
            if takers := [later for later in self._takers[op] if later not in inside and dates[later] != NEVER]:
                date = self._latest_end(op, sorted(takers, key=dates.__getitem__), dates, queue if op in inside else 0)
                # One date that cannot be met would excuse all other lots for being as late.
                dates[op] = min(dates[op], max(date, self._best_case.end(self._ops[op].id)))
        return np.array(dates, np.int64)

    def _latest_end(self, op: int, takers: list[int], dates: list[int], queue: float) -> int:
        lines = min(len(takers), SIDE_BY_SIDE, fmean(len(self._ops[later].times) for later in takers))
        latest = NEVER
        work = 0.0
        for later in takers:
            name, minutes = min(self._ops[later].times.items(), key=lambda option: option[1])
            machine = self._empty.machines[name]
            if later not in self._never_queue:
                work += (minutes + machine.minor_clean) / lines
                minutes = round(max(work, minutes) + queue)
            start = self._empty.working_time(machine, self._ops[later].crew_on(machine)).latest_start(
                dates[later], minutes
            )
            latest = min(latest, start - self._takers[op][later])
        return latest
