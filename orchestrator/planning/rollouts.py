"""Fan rollout's candidate evaluations out to the workers."""

import math

from msgspec.structs import replace

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.context import SearchContext, together
from solvers.model.tasks import RolloutStep

# In operation timings. A smaller task would spend a tenth of its time or more in the queue.
SMALLEST_TASK = 200_000
FORWARD, BACKWARD = False, True


async def search(context: SearchContext, budget: Budget) -> None:
    """The `rollout` strategy: one rollout forward and one backward."""
    await roll_out(context, budget, (FORWARD, BACKWARD))


async def roll_out(context: SearchContext, budget: Budget, directions: tuple[bool, ...]) -> None:
    """Run one rollout for each direction, all at once. See solvers.algorithms.rollout."""
    budgets = budget.side_by_side([1] * len(directions))
    in_flight: set[_Rollout] = set()
    rollouts = [
        _Rollout(context, part, backward, in_flight) for part, backward in zip(budgets, directions, strict=True)
    ]
    await together(rollout.run() for rollout in rollouts)
    # Equal scores from two directions: the first direction wins, whichever answered first.
    context.best = min((rollout.best for rollout in rollouts), key=lambda plan: plan.score)


class _Rollout:
    def __init__(self, context: SearchContext, budget: Budget, backward: bool, in_flight: set["_Rollout"]) -> None:
        self._in_flight = in_flight
        in_flight.add(self)
        self.best = context.best
        self._context = context
        self._budget = budget
        self._backward = backward
        params = context.options.params
        self._per_candidate = 2 * context.n_ops * (1 if backward else len(params.pilots))
        width = max(1, min(params.rollout_width, budget.work_left // self._per_candidate))
        self._params = replace(params, rollout_width=width)
        self._step_work = min(width, len(context.problem.jobs)) * self._per_candidate

    async def run(self) -> None:
        await self._decide_all()
        self._in_flight.remove(self)

    async def _decide_all(self) -> None:
        context = self._context
        budget = self._budget
        fixed = 0
        # Where the budget does not reach to every place, the incumbent decides those in between.
        stride = 1 + self._step_work * context.n_ops // 2 // max(1, budget.work_left)
        while fixed < context.n_ops and not budget.spent and not context.proven:
            started = budget.clock.now()
            replies = await context.ask(self._tasks(fixed, stride), budget)
            if not replies:
                return
            winner = min(replies, key=lambda reply: (reply.best.score, reply.rank))
            self.best = winner.best
            work = sum(reply.work for reply in replies)
            for reply in replies:
                context.take(reply)
            budget.charge(work)
            steps = max(1, (winner.fixed - fixed) // stride)
            fixed = winner.fixed
            self._step_work = work // steps
            if not budget.reproducible:
                # Steps get cheaper towards the end: half as dear on average.
                needed = (budget.clock.now() - started) / steps * (context.n_ops - fixed) / 2
                stride = 1 + int(min(needed / max(budget.seconds_left, 1e-3), context.n_ops))

    def _tasks(self, fixed: int, stride: int) -> list[RolloutStep]:
        """Split a step over the slots if each part is worth a task. Else one task takes several steps."""
        budget = self._budget
        own_slots = math.ceil(self._context.slots / len(self._in_flight))
        parts = min(own_slots, self._step_work // SMALLEST_TASK)
        parts = min(max(1, parts, self._step_work // WORK_PER_ITERATION), self._params.rollout_width)
        step = RolloutStep(
            incumbent=self.best.solution,
            fixed=fixed,
            backward=self._backward,
            stride=stride,
            parts=parts,
            params=self._params,
            work=min(3 * SMALLEST_TASK, budget.work_left),
            seconds=None if budget.reproducible else min(1.0, budget.seconds_left),
        )
        return [replace(step, part=part) for part in range(parts)]
