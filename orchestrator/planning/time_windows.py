"""Split a large plan by time: each slot searches one stretch of the list, and the gains are put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.restarts import slice_seconds, usual_restarts
from solvers.algorithms.registry import Method
from solvers.model.tasks import Reply, Scored, SearchSlice, SearchState
from solvers.search.crossover import spliced

Window = tuple[int, int]  # the first position of the list, and the one after the last


def window_count(method: Method, context: SearchContext, budget: Budget) -> int:
    """How many windows the method can search side by side. With 1, it searches the whole list."""
    least = method.least_window(context.evaluator)
    return max(1, min(usual_restarts(context, budget), context.n_ops // least)) if least else 1


@dataclass
class TimeWindows:
    """Rounds in which the list is cut anew, and each window is searched as if the others stayed as they are.

    Slots beyond the number of windows search the same ones with other seeds.

    Attributes:
        focus: The rank of the part of the score to work on.
    """

    context: SearchContext
    budget: Budget
    method: Method
    focus: int = 0

    async def run(self) -> None:
        """Search until the budget is spent."""
        context = self.context
        plan = context.best
        while not self.budget.spent and not context.settled(self.focus):
            windows = self._windows()
            lanes = range(usual_restarts(context, self.budget))
            tasks = [self._slice(plan, windows[lane % len(windows)]) for lane in lanes if not self.budget.spent]
            replies = await context.ask(tasks, self.budget)
            for reply in replies:
                context.take(reply)
            if len(replies) == len(tasks):
                plan = self._joined(plan, [task.window for task in tasks], replies)
                context.offer(plan)

    def _windows(self) -> list[Window]:
        """The cuts move from round to round, so that none keeps two operations apart for good."""
        n = self.context.n_ops
        count = window_count(self.method, self.context, self.budget)
        cuts = [round(n * (cut + self.context.random.uniform(-1 / 3, 1 / 3)) / count) for cut in range(1, count)]
        return list(pairwise([0, *cuts, n]))

    def _slice(self, plan: Scored, window: Window) -> SearchSlice:
        context = self.context
        budget = self.budget
        work = min(budget.work_left, WORK_PER_ITERATION) if budget.counts_work else budget.work_left
        budget.charge(work)
        return SearchSlice(
            method=self.method.name,
            state=SearchState(plan.solution, plan.solution),
            seed=context.random.getrandbits(48),
            focus=self.focus,
            bound=context.bound,
            window=window,
            params=context.options.params,
            work=work,
            seconds=None if budget.reproducible else min(slice_seconds(context.cluster.slots), budget.seconds_left),
        )

    def _joined(self, base: Scored, windows: Sequence[Window], replies: Sequence[Reply]) -> Scored:
        """The plan with each window's best result, unless two windows have used up the same slack."""
        context = self.context
        counted = context.open_rank(self.focus) + 1
        best_of: dict[Window, SearchState] = {}
        for window, reply in sorted(zip(windows, replies, strict=True), key=lambda pair: pair[1].current):
            assert reply.state is not None
            best_of.setdefault(window, reply.state)
        plan = base
        for window, state in best_of.items():
            solution = spliced(context.evaluator.arrays, plan.solution, state.current, *window)
            score = context.evaluator.load(solution)
            if score[:counted] <= plan.score[:counted]:
                plan = Scored(solution, score)
        return plan
