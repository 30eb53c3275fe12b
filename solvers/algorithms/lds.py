"""Limited discrepancy search: follow a dispatching rule but for one place, then but for two, and so on.

A discrepancy starts the rule's second, third or fourth choice in place of its first. It is written as one number,
`place * CHOICES + choice`. Restarts share the work: each takes every `lanes`-th set of discrepancies.
"""

from solvers.algorithms.lists import RULES, build_list, complete
from solvers.algorithms.rollout import candidates
from solvers.bench import Bench
from solvers.effort import Effort
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.forward import advance
from solvers.kernel.timing import rewind
from solvers.requests import SearchSlice, SearchState

CHOICES = 3


def following(discrepancies: list[int], count: int) -> list[int]:
    """The next set of numbers below `count`, fewest first. After the set of all comes the empty one."""
    size = len(discrepancies)
    for at in reversed(range(size)):
        if discrepancies[at] < count - size + at:
            return [*discrepancies[:at], *range(discrepancies[at] + 1, discrepancies[at] + 1 + size - at)]
    return list(range(size + 1)) if size < count else []


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    plant, timing, count = bench.plant, bench.timing, bench.plant.n_ops * CHOICES
    rule = RULES[min(task.params.pilots, key=lambda name: build_list(bench, name, task.params).score)]
    urgency = rule.urgency(plant, task.params)
    best, least = task.state.best, bench.load(task.state.best)
    discrepancies = sorted({abs(int(number)) % count for number in task.state.memory})
    skip = task.lanes if discrepancies else task.lane + 1
    while True:
        for _ in range(skip):
            discrepancies = following(discrepancies, count)
        skip = task.lanes
        rewind(timing, 0)
        complete(bench, urgency, rule.ties_by_setup)
        for place, choice in (divmod(number, CHOICES) for number in discrepancies):
            ops = candidates(plant, timing.order, place, False, choice + 2)
            rewind(timing, place)
            advance(plant, timing, place)
            append_on_best_machine(plant, timing, ops[-1])
            complete(bench, urgency, rule.ties_by_setup)
        if (plan := bench.settled()).score < least:
            best, least = plan.solution, plan.score
        if effort.spent:
            return SearchState(best, best, memory=tuple(discrepancies))
