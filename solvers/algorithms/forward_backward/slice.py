"""Annealing whose move shifts a few operations in the list, and then packs the plan towards its other end."""

import numpy as np

from solvers.algorithms.forward_backward.serial import Direction, Resources, is_linked, schedule_serially, turn_round
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Bundle, Ints, end_to_end, offsets, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.encoding import Choices
from solvers.model.tasks import SearchSlice, SearchState
from solvers.model.worker_pools import worker_pools
from solvers.search.objective import Objective
from solvers.search.relaxation import Cooling, anneal, behind_lag_sources, listed_by_start, timed
from solvers.search.sampler import Sampler, allowed_rise, draw, draw_distance

MOST_OPERATIONS = 5_000
MOST_SHIFTS = 6  # in one move
LATE_WEIGHT = 0.05  # of each minute past a target, against the excess


class KeptList(Bundle):
    """The kept list with its direction, and the best schedule."""

    most_shifts: int
    late_weight: float
    order: Ints
    is_backward: int
    best_excess: int
    best_start: Ints


@kernel
def _shift(resources: Resources, own: Direction, opposite: Direction, sampler: Sampler) -> None:
    """Move one operation in the list, no further than its links allow."""
    place = draw(sampler, resources.n_ops)
    op = own.order[place]
    step = 1 if draw(sampler, 2) else -1
    links = opposite if step > 0 else own
    for _ in range(draw_distance(sampler, resources.n_ops)):
        if not 0 <= place + step < resources.n_ops:
            break
        other = own.order[place + step]
        if is_linked(links, op, other):
            break
        own.order[place] = other
        place += step
    own.order[place] = op


@kernel
def _schedule_both_ways(resources: Resources, own: Direction, opposite: Direction, kept: KeptList) -> float:
    """Schedule a list, and then the other way. Return the cost of the second schedule."""
    schedule_serially(resources, own)
    turn_round(resources, own, opposite)
    schedule_serially(resources, opposite)
    if opposite.excess < kept.best_excess:
        kept.best_excess = opposite.excess
        for op in range(resources.n_ops):
            end = opposite.end[op]
            kept.best_start[op] = end - resources.minutes[op] if kept.is_backward else -end
    return opposite.excess + kept.late_weight * opposite.late


@entry
def anneal_list(
    resources: Resources, forward: Direction, backward: Direction, kept: KeptList, sampler: Sampler
) -> None:
    """Anneal until the sampler's work is used up. The first move changes nothing, and finds the cost."""
    cost = np.inf
    while sampler.work_left > 0:
        own = backward if kept.is_backward else forward
        opposite = forward if kept.is_backward else backward
        resources.work = 0
        for position in range(resources.n_ops):
            own.order[position] = kept.order[position]
        for _ in range(1 + draw(sampler, kept.most_shifts) if cost < np.inf else 0):
            _shift(resources, own, opposite, sampler)
        trial = _schedule_both_ways(resources, own, opposite, kept)
        if trial <= cost + allowed_rise(sampler):
            cost = trial
            # The next move changes the list at either end.
            if draw(sampler, 2):
                turn_round(resources, opposite, own)
            else:
                own = opposite
                kept.is_backward = 1 - kept.is_backward
            for position in range(resources.n_ops):
                kept.order[position] = own.order[position]
        sampler.work_left -= resources.work // 6
        sampler.moves += 1


def _resources(evaluator: Evaluator, option: Ints) -> Resources:
    """A pool counts as so many alike workers, always on shift."""
    arrays = evaluator.arrays
    number = {machine.id: n for n, machine in enumerate(evaluator.problem.machines)}
    capacity = [1] * arrays.n_machines + np.diff(arrays.copy_from).tolist()
    pool_of: dict[int, int] = {}
    for pool in worker_pools(evaluator.problem):
        own = [number[name] for name in pool.machines]
        pool_of |= dict.fromkeys(own, len(capacity))
        largest = arrays.option_crew[np.isin(arrays.option_machine, own)].max(initial=0)
        capacity.append(max(min(len(pool.workers), arrays.most_on_shift), int(largest)))
    minutes = arrays.option_minutes[option]
    machines = arrays.option_machine[option]
    is_shared = (np.bincount(machines) > 1).tolist()
    tools = np.split(arrays.tool + arrays.n_machines, arrays.tool_from[1:-1])
    needs: list[dict[int, int]] = [{} for _ in minutes]
    for op in np.flatnonzero(minutes).tolist():
        machine = machines.item(op)
        needs[op] = dict.fromkeys(tools[op].tolist(), 1)
        if is_shared[machine]:
            needs[op][machine] = 1
        if crew := arrays.option_crew.item(option[op]):
            needs[op][pool_of[machine]] = crew
    fields = end_to_end("need", [list(own) for own in needs])
    uses = np.bincount(np.array(fields["need"], np.int64), minlength=len(capacity))
    first_step = offsets((2 * uses + 3).tolist())
    return Resources(
        **fields,
        **{name: zeros(first_step[-1]) for name in ("since", "free")},
        n_ops=arrays.n_ops,
        has_lags=arrays.n_lags > 0,
        n_resources=len(capacity),
        minutes=minutes,
        amount=[amount for own in needs for amount in own.values()],
        capacity=capacity,
        first_step=first_step,
        last_step=zeros(len(capacity)),
        step_at=zeros(len(fields["need"])),
    )


class _Model:
    cooling = Cooling(for_maximum=(0.3, 0.02))

    def __init__(self, evaluator: Evaluator, task: SearchSlice) -> None:
        arrays = evaluator.arrays
        n = arrays.n_ops
        order, self._option, start = timed(evaluator, task.state.current)
        self._evaluator = evaluator
        self.minutes = evaluator.typical_minutes
        self._resources = _resources(evaluator, self._option)
        self._kept = KeptList(
            most_shifts=MOST_SHIFTS,
            late_weight=LATE_WEIGHT,
            order=behind_lag_sources(evaluator, order[np.argsort(start[order], kind="stable")]),
            best_start=start,
        )

        def direction(link_from: Ints, link: Ints, wait: Ints) -> Direction:
            scratch = {name: zeros(n) for name in ("release", "due", "order", "end")}
            return Direction(link_from=link_from, link=link, wait=wait, **scratch)

        self._forward = direction(arrays.before_from, arrays.before, arrays.link_wait)
        self._backward = direction(arrays.after_from, arrays.after, evaluator.after_wait)
        self._forward.release[:] = arrays.release
        self._backward.due[:] = -arrays.release

    def run(self, objective: Objective, sampler: Sampler) -> None:
        self._forward.due[:] = objective.target[self._evaluator.arrays.job]
        self._backward.release[:] = -self._forward.due
        self._kept.best_excess = 1 << 60
        anneal_list(self._resources, self._forward, self._backward, self._kept, sampler)

    def best(self) -> Choices:
        choices = listed_by_start(self._evaluator, self._option, self._kept.best_start)
        return choices._replace(not_before=zeros(len(self._option)))

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        kept = self._kept
        n = len(self._option)
        return Choices(kept.order[::-1] if kept.is_backward else kept.order, self._option, zeros(n), zeros(n)), ()


def applies(evaluator: Evaluator) -> bool:
    """The problem has crews or tools, and is small enough to time in full for each move."""
    arrays = evaluator.arrays
    return bool(arrays.n_stretches or len(arrays.tool)) and arrays.n_ops <= MOST_OPERATIONS


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    return anneal(evaluator, task, stop, _Model(evaluator, task))
