"""Algorithm Manufacture (the paper's Figure 8): a rough plan backward from the due dates, then timed forward.

The backward phase takes every clean as minor and all workers of a pool as alike.
"""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import latest_start
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, rewind


class BackwardState(Bundle):
    """The rough plan that the backward phase builds from its end."""

    due: Ints
    sigma: Ints  # the provisional order, filled from its end
    latest_end: Ints
    unplaced_after: Ints
    eligible: Ints
    busy_from: Ints  # for each machine
    workers_from: Ints  # for each machine: its pool's part of `worker_busy_from`
    workers_end: Ints
    worker_busy_from: Ints


def new_backward(arrays: ProblemArrays) -> BackwardState:
    """An empty rough plan. Operations with no date are due when the last one can end at the earliest."""
    horizon = int(arrays.earliest_end.max(initial=0))
    due = np.where(arrays.end_promised == NEVER, horizon, np.minimum(arrays.end_promised, arrays.end_deadline))
    firsts, pool = np.unique(arrays.first_stretch, return_inverse=True)
    on_shift = np.bitwise_count(arrays.on_shift).reshape(-1, arrays.words).sum(axis=1)
    pools = [on_shift[first:stop] for first, stop in zip(firsts, [*firsts[1:], arrays.n_stretches], strict=True)]
    workers = np.cumsum([0, *(round(own[own > 0].mean()) if own.any() else 0 for own in pools)])
    return BackwardState(
        **{name: zeros(arrays.n_ops) for name in ("sigma", "latest_end", "unplaced_after", "eligible")},
        due=np.maximum(due, arrays.earliest_end),
        busy_from=zeros(arrays.n_machines),
        workers_from=workers[pool],
        workers_end=workers[pool + 1],
        worker_busy_from=zeros(workers[-1]),
    )


@kernel
def _freest_worker(rough: BackwardState, machine: int) -> int:
    freest = NONE
    for worker in range(rough.workers_from[machine], rough.workers_end[machine]):
        if freest == NONE or rough.worker_busy_from[worker] > rough.worker_busy_from[freest]:
            freest = worker
    return freest


@kernel
def _prepend(arrays: ProblemArrays, rough: BackwardState, op: int) -> int:
    """Book the operation as late as it fits. Return its start."""
    machine = NONE
    start = -2 * NEVER
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        other = arrays.option_machine[option]
        end = min(rough.latest_end[op], rough.busy_from[other])
        worker = _freest_worker(rough, other)
        if arrays.run_crew[other] and worker != NONE:
            end = min(end, rough.worker_busy_from[worker])
        other_start = latest_start(arrays, other, end, arrays.option_minutes[option])
        if other_start > start:
            machine = other
            start = other_start
    rough.busy_from[machine] = latest_start(arrays, machine, start, arrays.minor_clean[machine])
    for _ in range(min(arrays.run_crew[machine], rough.workers_end[machine] - rough.workers_from[machine])):
        rough.worker_busy_from[_freest_worker(rough, machine)] = start
    return start


@entry
def backward_phase(arrays: ProblemArrays, rough: BackwardState, fixed: int) -> None:
    """Fill `sigma` in front of its last `fixed` operations, each time with the one that may end latest."""
    for machine in range(arrays.n_machines):
        rough.busy_from[machine] = NEVER
        for worker in range(rough.workers_from[machine], rough.workers_end[machine]):
            rough.worker_busy_from[worker] = NEVER
    count = 0
    for op in range(arrays.n_ops):
        rough.latest_end[op] = rough.due[op]
        rough.unplaced_after[op] = arrays.after_from[op + 1] - arrays.after_from[op]
        if rough.unplaced_after[op] == 0:
            rough.eligible[count] = op
            count += 1
    for position in range(arrays.n_ops - 1, -1, -1):
        chosen = 0
        for slot in range(1, count):
            op = rough.eligible[slot]
            if position < arrays.n_ops - fixed:
                if rough.latest_end[op] > rough.latest_end[rough.eligible[chosen]]:
                    chosen = slot
            elif op == rough.sigma[position]:
                chosen = slot
        op = rough.sigma[position] = rough.eligible[chosen]
        count -= 1
        rough.eligible[chosen] = rough.eligible[count]
        start = _prepend(arrays, rough, op)
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            rough.latest_end[earlier] = min(rough.latest_end[earlier], start - arrays.min_wait[op])
            rough.unplaced_after[earlier] -= 1
            if rough.unplaced_after[earlier] == 0:
                rough.eligible[count] = earlier
                count += 1


@entry
def forward_phase(arrays: ProblemArrays, state: ScheduleState) -> None:
    """Time the rest of `state.order`, each operation on the machine that completes it first."""
    while state.placed < arrays.n_ops:
        append_on_best_machine(arrays, state, state.order[state.placed])


def build(evaluator: Evaluator, rough: BackwardState | None = None, fixed: int = 0) -> None:
    """Run both phases, and leave the plan in the evaluator. The last `fixed` operations of `rough` stay."""
    rough = rough or new_backward(evaluator.arrays)
    backward_phase(evaluator.arrays, rough, fixed)
    rewind(evaluator.state, 0)
    evaluator.state.order[:] = rough.sigma
    evaluator.state.work += evaluator.arrays.n_ops
    forward_phase(evaluator.arrays, evaluator.state)
