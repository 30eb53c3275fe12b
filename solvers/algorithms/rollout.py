"""Rollout (the paper's Figures 4 and 9): decide one place at a time, by completing the plan for each candidate.

Forward, the list is decided from its front and dispatching rules are the pilots. Backward, it is decided from
its end and Algorithm Manufacture is the pilot. The best complete plan so far is the incumbent, and its next
operation stands unless a candidate does better. So a rollout can stop at any time with a plan in hand.
The scheme is that of Bertsekas, Tsitsiklis and Wu, Rollout algorithms for combinatorial optimization (1997).
"""

from collections.abc import Iterator

import numpy as np

from solvers.construction import manufacture
from solvers.construction.dispatching_rules import RULES
from solvers.construction.lists import complete
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.encoding import Choices, pack, unpack
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import rewind
from solvers.model.params import Params
from solvers.model.tasks import Reply, RolloutStep, Score, Scored


def candidates(arrays: ProblemArrays, order: Ints, fixed: int, backward: bool, width: int) -> list[int]:
    """The operations that may take the next place, those that the incumbent has soonest first."""
    open_ops = order[::-1][fixed:] if backward else order[fixed:]
    links_from, links = (arrays.before_from, arrays.before) if backward else (arrays.after_from, arrays.after)
    is_open = np.zeros(arrays.n_ops, bool)
    is_open[open_ops] = True
    blocked = np.zeros(arrays.n_ops, bool)
    blocked[links[np.repeat(is_open, np.diff(links_from))]] = True
    return open_ops[~blocked[open_ops]][:width].tolist()  # type: ignore[no-any-return]


def look_ahead(
    evaluator: Evaluator, incumbent: Choices, fixed: int, ops: list[int], params: Params
) -> Iterator[tuple[int, Score]]:
    """Score each operation in the next place with each pilot. The evaluator holds each plan as it is yielded."""
    arrays = evaluator.arrays
    state = evaluator.state
    pilots = [(RULES[name].urgency(arrays, params), RULES[name].ties_by_setup) for name in params.pilots]
    evaluator.put(incumbent)
    for op in ops:
        for urgency, ties_by_setup in pilots:
            if arrays.has_holds:
                evaluator.put(incumbent)
            rewind(state, fixed)
            advance(arrays, state, fixed)
            append_on_best_machine(arrays, state, op)
            complete(evaluator, urgency, ties_by_setup)
            yield op, _score(evaluator, fixed)


def _look_behind(evaluator: Evaluator, incumbent: Choices, fixed: int, ops: list[int]) -> Iterator[tuple[int, Score]]:
    rough = manufacture.new_backward(evaluator.arrays)
    for op in ops:
        rough.sigma[:] = incumbent.order
        rough.sigma[-1 - fixed] = op
        manufacture.build(evaluator, rough, fixed + 1)
        yield op, _score(evaluator, 0)


def _score(evaluator: Evaluator, fixed: int) -> Score:
    if evaluator.arrays.has_holds:
        retime(evaluator.arrays, evaluator.state, fixed, evaluator.arrays.n_ops)
    return evaluator.finish()


def step(evaluator: Evaluator, task: RolloutStep) -> Reply:
    """Decide the next place of a rollout, or several places while the task's work lasts."""
    arrays = evaluator.arrays
    fixed = task.fixed
    rank = 0
    best = Scored(task.incumbent, evaluator.load(task.incumbent))
    stop = StoppingCriterion(evaluator.state, task)
    work = 0
    evaluations = evaluator.evaluations
    while fixed < arrays.n_ops:
        incumbent = unpack(arrays, best.solution)
        ops = candidates(arrays, incumbent.order, fixed, task.backward, task.params.rollout_width)
        mine = ops[task.part :: task.parts]
        if task.backward:
            plans = _look_behind(evaluator, incumbent, fixed, mine)
        else:
            plans = look_ahead(evaluator, incumbent, fixed, mine, task.params)
        for op, score in plans:
            # A nominal count: the true one depends on how the candidates were split.
            work += 2 * (arrays.n_ops if task.backward else arrays.n_ops - fixed)
            if score < best.score or (task.forced and not rank):
                best = Scored(pack(evaluator.state), score)
                rank = 1 + ops.index(op)
            if task.seconds is not None and stop.spent:
                break
        fixed += task.stride
        if task.parts > 1 or work >= task.work or (task.seconds is not None and stop.spent):
            break
    return Reply(best, evaluator.evaluations - evaluations, work, fixed=min(fixed, arrays.n_ops), rank=rank)
