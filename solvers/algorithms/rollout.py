"""Rollout (the paper's Figures 4 and 9): decide one place at a time, by completing the plan for each candidate.

Forward, the list is decided from its front and dispatching rules are the pilots. Backward, it is decided from
its end and Algorithm Manufacture is the pilot. The best complete plan so far is the incumbent, and its next
operation stands unless a candidate does better. So a rollout can stop at any time with a plan in hand.
"""

from collections.abc import Iterator

import numpy as np

from solvers.algorithms import manufacture
from solvers.algorithms.lists import RULES, complete
from solvers.bench import Bench
from solvers.effort import Effort
from solvers.kernel.bundle import Ints
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.plant import Plant
from solvers.kernel.timing import rewind
from solvers.params import Params
from solvers.requests import Reply, RolloutStep, Score, Scored
from solvers.solutions import Choices, pack, unpack


def candidates(plant: Plant, order: Ints, fixed: int, backward: bool, width: int) -> list[int]:
    """The operations that may take the next place, those that the incumbent has soonest first."""
    open_ops = order[::-1][fixed:] if backward else order[fixed:]
    links_from, links = (plant.before_from, plant.before) if backward else (plant.after_from, plant.after)
    is_open = np.zeros(plant.n_ops, bool)
    is_open[open_ops] = True
    blocked = np.zeros(plant.n_ops, bool)
    blocked[links[np.repeat(is_open, np.diff(links_from))]] = True
    return open_ops[~blocked[open_ops]][:width].tolist()  # type: ignore[no-any-return]


def look_ahead(
    bench: Bench, incumbent: Choices, fixed: int, ops: list[int], params: Params
) -> Iterator[tuple[int, Score]]:
    """Score each operation in the next place with each pilot. The plan is on the bench while it is yielded."""
    plant, timing = bench.plant, bench.timing
    pilots = [(RULES[name].urgency(plant, params), RULES[name].ties_by_setup) for name in params.pilots]
    bench.put(incumbent)
    for op in ops:
        for urgency, ties_by_setup in pilots:
            if plant.has_holds:
                bench.put(incumbent)
            rewind(timing, fixed)
            advance(plant, timing, fixed)
            append_on_best_machine(plant, timing, op)
            complete(bench, urgency, ties_by_setup)
            yield op, _score(bench, fixed)


def _look_behind(bench: Bench, incumbent: Choices, fixed: int, ops: list[int]) -> Iterator[tuple[int, Score]]:
    rough = manufacture.new_backward(bench.plant)
    for op in ops:
        rough.sigma[:] = incumbent.order
        rough.sigma[-1 - fixed] = op
        manufacture.build(bench, rough, fixed + 1)
        yield op, _score(bench, 0)


def _score(bench: Bench, fixed: int) -> Score:
    if bench.plant.has_holds:
        retime(bench.plant, bench.timing, fixed, bench.plant.n_ops)
    return bench.finish()


def step(bench: Bench, task: RolloutStep) -> Reply:
    plant, fixed, rank = bench.plant, task.fixed, 0
    best = Scored(task.incumbent, bench.load(task.incumbent))
    effort, work, evaluations = Effort(bench.timing, task), 0, bench.evaluations
    while fixed < plant.n_ops:
        incumbent = unpack(plant, best.solution)
        ops = candidates(plant, incumbent.order, fixed, task.backward, task.params.rollout_width)
        mine = ops[task.part :: task.parts]
        if task.backward:
            plans = _look_behind(bench, incumbent, fixed, mine)
        else:
            plans = look_ahead(bench, incumbent, fixed, mine, task.params)
        for op, score in plans:
            # A nominal count: the true one depends on how the candidates were split.
            work += 2 * (plant.n_ops if task.backward else plant.n_ops - fixed)
            if score < best.score or (task.forced and not rank):
                best, rank = Scored(pack(bench.timing), score), 1 + ops.index(op)
            if task.seconds is not None and effort.spent:
                break
        fixed += task.stride
        if task.parts > 1 or work >= task.work or (task.seconds is not None and effort.spent):
            break
    return Reply(best, bench.evaluations - evaluations, work, fixed=min(fixed, plant.n_ops), rank=rank)
