"""Mend a list for bans, pins, receipts, lags, bin limits and blocked machines. Dispatching rules do not look so far."""

from collections import Counter

import numpy as np

from solvers.construction.manufacture import forward_phase
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.encoding import pack, unpack
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import INFEASIBLE, rewind
from solvers.model.groups import connected
from solvers.model.links import Links
from solvers.model.materials import Supply, units
from solvers.model.precedence import pulled_forward
from solvers.model.problem import Operation
from solvers.model.tasks import Scored
from solvers.search.edits import shift
from solvers.search.neighbourhoods import EXCHANGE, INSERT, M_MOVE, improve

MOST_SHIFTS = 400
SWEEPS_PER_DOUBLING = 3  # of the list's length: an operation that has moved may make another late
MOST_BAN_WORK = 3_000_000  # operations timed


def repaired(evaluator: Evaluator, plan: Scored) -> Scored:
    """The plan, or a less infeasible one. The search goes on with whatever is left to mend."""
    if evaluator.arrays.n_bans and plan.score[INFEASIBLE]:
        plan = _without_bans(evaluator, plan)
    if not evaluator.arrays.needs_all_rules.any():
        return plan
    given = plan
    for whole_lots in (None, False, True):
        if plan.score[INFEASIBLE]:
            evaluator.put(unpack(evaluator.arrays, given.solution))
            if whole_lots is not None:
                close_up(evaluator, whole_lots)
            plan = min(plan, _pins_kept(evaluator), key=lambda own: own.score)
    return _brought_forward(evaluator, plan)


def _without_bans(evaluator: Evaluator, plan: Scored) -> Scored:
    """Move each infeasible operation, or the one in front of it, for as long as that helps."""
    state = evaluator.state
    candidate = evaluator.candidate
    until = state.work + MOST_BAN_WORK
    evaluator.adopt(plan.solution)
    least = NEVER
    while 0 < candidate.kept.score[INFEASIBLE] < least:
        least = candidate.kept.score[INFEASIBLE]
        evaluator.finish()
        infeasible = state.order[state.infeasible[state.order] > 0]
        for op in np.stack([infeasible, candidate.previous[infeasible]], axis=1).ravel().tolist():
            for kind in (INSERT, M_MOVE, EXCHANGE):
                if op != NONE and candidate.kept.score[INFEASIBLE] and state.work < until:
                    improve(evaluator.arrays, candidate, kind, state.position.item(op))
    return Scored(pack(candidate.kept), evaluator.ranked(candidate.kept.score))


def awaiting_receipts(evaluator: Evaluator) -> ProblemArrays | None:
    """The arrays with each step released only when its materials are there, if the first due get them first.

    A dispatching rule would start a step that lacks a material, and keep its machine idle until the receipt.
    """
    arrays = evaluator.arrays
    problem = evaluator.problem
    if not any(material.receipts for material in problem.materials):
        return None
    ops = [op for _, op in problem.operations()]
    supplies = {own.id: Supply(own) for own in problem.materials}
    release = arrays.release.copy()
    taken = Counter[str]()
    dates = np.minimum.reduce([arrays.end_promised, arrays.end_deadline, arrays.pinned_start])
    for op in np.lexsort((arrays.release, dates)).tolist():
        for name, quantity in ops[op].materials.items():
            if amount := units(quantity):
                taken[name] += amount
                release[op] = max(release[op], supplies[name].covers_at(taken[name]))
    return arrays.changed(release=release) if (release > arrays.release).any() else None


def close_up(evaluator: Evaluator, whole_lots: bool = False) -> None:
    """List the steps that are tied together side by side: then no other lot can come between them."""
    state = evaluator.state
    links = Links(evaluator.problem)
    order = state.order.tolist()
    number = {name: n for n, name in enumerate(links.operations)}
    ties = (
        [n, *map(number.__getitem__, _tied_to(links, op, whole_lots))] for n, op in enumerate(links.operations.values())
    )
    ending_with = {group[-1]: group for group in connected(order, ties)}
    rewind(state, 0)
    # A step outside a group may follow one of its early steps, and then has to pull that one forward.
    wanted = [member for op in order for member in _depth_first(evaluator, ending_with.get(op, []))]
    state.order[:] = pulled_forward(evaluator.before, wanted)
    forward_phase(evaluator.arrays, state)


def _tied_to(links: Links, op: Operation, whole_lots: bool) -> list[str]:
    if whole_lots:
        return [*op.after, *(lag.after for lag in op.lags)]
    return [*links.ties(op), *(lag.after for lag in op.lags if lag.max is not None or lag.min < 0)]


def _depth_first(evaluator: Evaluator, group: list[int]) -> list[int]:
    """Each step as close to its next one as can be."""
    inside = set(group)
    before = {op: [earlier for earlier in evaluator.before[op] if earlier in inside] for op in group}
    feeding = {earlier for own in before.values() for earlier in own}
    return pulled_forward(before, [op for op in group if op not in feeding])


def _pins_kept(evaluator: Evaluator) -> Scored:
    """Move each operation that comes too late for its pin, or for its setup, towards the front."""
    arrays = evaluator.arrays
    state = evaluator.state
    best = evaluator.settled()
    for op in arrays.set_up_for[arrays.set_up_for >= 0].tolist():
        rivals = arrays.option_machine[state.option] == arrays.option_machine[state.option[op]]
        shift(arrays, evaluator.candidate, op, int(state.position[: arrays.n_ops][rivals].min()))
    step: dict[int, int] = {}
    for _ in range(MOST_SHIFTS):
        rewind(state, 0)
        best = min(best, evaluator.settled(), key=lambda own: own.score)
        late = np.flatnonzero(state.start[: arrays.n_ops] > arrays.pinned_start).tolist()
        late = [op for op in late if step.get(op, 0) <= 2 * arrays.n_ops]
        if not late:
            break
        op = min(late, key=lambda own: arrays.pinned_start.item(own))
        step[op] = 2 * step.get(op, 0) or 1
        shift(arrays, evaluator.candidate, op, state.position.item(op) - step[op])
    return best


def _brought_forward(evaluator: Evaluator, plan: Scored) -> Scored:
    """Move the infeasible operations that a batch or a lag may need sooner towards the front, ever further."""
    arrays = evaluator.arrays
    state = evaluator.state
    takers = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.material_from))
    is_bound = np.zeros(arrays.n_ops, bool)
    is_bound[takers[np.diff(arrays.batch_from)[arrays.material] > 0]] = True
    is_bound[arrays.lag_source[arrays.lag_orders == 0]] = True
    if not plan.score[INFEASIBLE] or not is_bound.any():
        return plan
    evaluator.load(plan.solution)
    step = np.ones(arrays.n_ops, np.int64)
    for _ in range(SWEEPS_PER_DOUBLING * arrays.n_ops.bit_length()):
        is_late = is_bound & (state.infeasible[: arrays.n_ops] > 0) & (step <= 2 * arrays.n_ops)
        if not is_late.any():
            break
        for op in state.order[is_late[state.order]].tolist():
            shift(arrays, evaluator.candidate, op, state.position.item(op) - step.item(op))
        step[is_late] *= 2
        rewind(state, 0)
        plan = min(plan, evaluator.settled(), key=lambda own: own.score)
    return plan
