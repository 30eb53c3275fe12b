"""Beam search: a rollout that keeps the few best beginnings of the list in place of one.

After Sabuncuoglu and Bayiz, Job shop scheduling with beam search (1999).
"""

import math

from msgspec.structs import replace

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from solvers.model.tasks import RolloutStep, Scored


async def search(context: SearchContext, budget: Budget) -> None:
    """The `beam` strategy: decide the list from its front, and keep `beam_width` plans at each place."""
    params = context.options.params
    beam = [context.best]
    fixed = 0
    width = params.beam_width
    params = replace(params, rollout_width=max(width, params.rollout_width // width))
    while fixed < context.n_ops and not budget.spent and not context.proven:
        used = budget.used()
        seconds = None if budget.reproducible else min(1.0, budget.seconds_left)
        # Each part of a plan's candidates sends one child.
        step = RolloutStep(incumbent=beam[0].solution, fixed=fixed, parts=width, forced=True, params=params)
        replies = await context.ask(
            [replace(step, incumbent=plan.solution, part=n, seconds=seconds) for plan in beam for n in range(width)],
            budget,
        )
        for reply in replies:
            context.take(reply)
            budget.charge(reply.work)
        beginnings: dict[bytes, Scored] = {}
        for plan in sorted([*beam, *(reply.best for reply in replies)], key=lambda plan: plan.score):
            beginnings.setdefault(plan.solution.order[: 4 * (fixed + 1)], plan)
        beam = list(beginnings.values())[:width]
        # Where the budget does not reach to every place, the pilots decide those in between.
        needed = (budget.used() - used) * (context.n_ops - fixed) / 2
        fixed += max(1, math.ceil(needed / max(1 - budget.used(), 1e-6)))
