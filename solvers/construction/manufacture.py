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
    eligible: Ints  # the operations that could be placed next, one in each slot
    n_eligible: int
    slot: Ints  # for each operation; 0 unless it is eligible
    winner: Ints  # a tournament over the slots: node k has the children 2k and 2k + 1, and 1 is the root
    first_leaf: int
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
    first_leaf = 1 << arrays.n_ops.bit_length()
    return BackwardState(
        **{name: zeros(arrays.n_ops) for name in ("sigma", "latest_end", "unplaced_after", "eligible", "slot")},
        winner=zeros(2 * first_leaf),
        first_leaf=first_leaf,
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
    machine = crew = NONE
    start = -2 * NEVER
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        other = arrays.option_machine[option]
        end = min(rough.latest_end[op], rough.busy_from[other])
        worker = _freest_worker(rough, other)
        if arrays.option_crew[option] and worker != NONE:
            end = min(end, rough.worker_busy_from[worker])
        other_start = latest_start(arrays, other, end, arrays.option_minutes[option])
        if other_start > start:
            machine = other
            crew = arrays.option_crew[option]
            start = other_start
    rough.busy_from[machine] = latest_start(arrays, machine, start, arrays.minor_clean[machine])
    for _ in range(min(crew, rough.workers_end[machine] - rough.workers_from[machine])):
        rough.worker_busy_from[_freest_worker(rough, machine)] = start
    return start


@kernel
def _replay_tournament(rough: BackwardState, slot: int) -> None:
    """Bring `winner` up to date after a slot has changed. The latest end wins, and of equals the first slot."""
    node = rough.first_leaf + slot
    rough.winner[node] = slot if slot < rough.n_eligible else NONE
    while node > 1:
        node >>= 1
        winner = rough.winner[2 * node]
        rival = rough.winner[2 * node + 1]
        if rival != NONE and rough.latest_end[rough.eligible[rival]] > rough.latest_end[rough.eligible[winner]]:
            winner = rival
        if winner == rough.winner[node] and winner != slot:
            return
        rough.winner[node] = winner


@kernel
def _add_eligible(rough: BackwardState, op: int) -> None:
    slot = rough.n_eligible
    rough.n_eligible += 1
    rough.eligible[slot] = op
    rough.slot[op] = slot
    _replay_tournament(rough, slot)


@kernel
def _take_eligible(rough: BackwardState, slot: int) -> int:
    """Remove the operation in a slot and return it. The last one takes its place."""
    op: int = rough.eligible[slot]
    rough.n_eligible -= 1
    last = rough.n_eligible
    _replay_tournament(rough, last)
    if slot < last:
        rough.eligible[slot] = rough.eligible[last]
        rough.slot[rough.eligible[slot]] = slot
        _replay_tournament(rough, slot)
    rough.slot[op] = 0
    return op


@entry
def backward_phase(arrays: ProblemArrays, rough: BackwardState, fixed: int) -> None:
    """Fill `sigma` in front of its last `fixed` operations, each time with the one that may end latest."""
    for machine in range(arrays.n_machines):
        rough.busy_from[machine] = NEVER
        for worker in range(rough.workers_from[machine], rough.workers_end[machine]):
            rough.worker_busy_from[worker] = NEVER
    rough.n_eligible = 0
    for node in range(2 * rough.first_leaf):
        rough.winner[node] = NONE
    for op in range(arrays.n_ops):
        rough.latest_end[op] = rough.due[op]
        rough.unplaced_after[op] = arrays.after_from[op + 1] - arrays.after_from[op]
        if rough.unplaced_after[op] == 0:
            _add_eligible(rough, op)
    for position in range(arrays.n_ops - 1, -1, -1):
        is_fixed = position >= arrays.n_ops - fixed
        chosen = rough.slot[rough.sigma[position]] if is_fixed else rough.winner[1]
        op = rough.sigma[position] = _take_eligible(rough, chosen)
        start = _prepend(arrays, rough, op)
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            wait = arrays.min_wait[op] if link < arrays.inputs_end[op] else arrays.link_wait[link]
            rough.latest_end[earlier] = min(rough.latest_end[earlier], start - wait)
            rough.unplaced_after[earlier] -= 1
            if rough.unplaced_after[earlier] == 0:
                _add_eligible(rough, earlier)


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
