"""Limited discrepancy search: follow a dispatching rule but for one place, then but for two, and so on.

A discrepancy starts the rule's second, third or fourth choice in place of its first. It is written as one number,
`place * CHOICES + choice`. Restarts share the work: each takes every `lanes`-th set of discrepancies.
After Harvey and Ginsberg, Limited discrepancy search (1995).
"""

from solvers.algorithms.rollout import candidates
from solvers.construction.dispatching_rules import RULES
from solvers.construction.lists import build_list, complete
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.forward import advance
from solvers.kernel.state import rewind
from solvers.model.tasks import SearchSlice, SearchState

CHOICES = 3


def following(discrepancies: list[int], count: int) -> list[int]:
    """The next set of numbers below `count`, fewest first. After the set of all comes the empty one."""
    size = len(discrepancies)
    for at in reversed(range(size)):
        if discrepancies[at] < count - size + at:
            return [*discrepancies[:at], *range(discrepancies[at] + 1, discrepancies[at] + 1 + size - at)]
    return list(range(size + 1)) if size < count else []


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of limited discrepancy search, around the pilot rule that does best alone."""
    arrays = evaluator.arrays
    state = evaluator.state
    count = evaluator.arrays.n_ops * CHOICES
    rule = RULES[min(task.params.pilots, key=lambda name: build_list(evaluator, name, task.params).score)]
    urgency = rule.urgency(arrays, task.params)
    best = task.state.best
    least = evaluator.load(task.state.best)
    discrepancies = sorted({abs(int(number)) % count for number in task.state.memory})
    skip = task.lanes if discrepancies else task.lane + 1
    while True:
        for _ in range(skip):
            discrepancies = following(discrepancies, count)
        skip = task.lanes
        rewind(state, 0)
        complete(evaluator, urgency, rule.ties_by_setup)
        for place, choice in (divmod(number, CHOICES) for number in discrepancies):
            ops = candidates(arrays, state.order, place, False, choice + 2)
            rewind(state, place)
            advance(arrays, state, place)
            append_on_best_machine(arrays, state, ops[-1])
            complete(evaluator, urgency, rule.ties_by_setup)
        if (plan := evaluator.settled()).score < least:
            best = plan.solution
            least = plan.score
        if stop.spent:
            return SearchState(best, best, memory=tuple(discrepancies))
