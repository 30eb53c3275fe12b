"""Schedule department by department: due dates are carried backward, and completions forward as releases."""

import asyncio

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import FIRST_KPI, SearchContext
from orchestrator.planning.subproblems import Search, SubproblemSearch, offer_joined, piece_of, search_pieces
from solvers.decomposition.bottleneck import effort
from solvers.decomposition.departments import Unit
from solvers.decomposition.handover_dates import HandOver
from solvers.decomposition.subproblems import cut
from solvers.kernel.compiler.bundle import zeros

# The share of its usual time that a department gets if its list schedule is as punctual as any plan can be
UNHURRIED = 0.25


async def solve_departments(
    context: SearchContext, stages: list[list[Unit]], budget: Budget, search: Search, hand_over: HandOver | None = None
) -> None:
    """Search the departments stage by stage in the order of the flow, and offer the joined plan.

    If it is stopped, the departments that are left get their list schedules, so that no gain is lost.
    """
    whole = context.evaluator
    ends = zeros(context.n_ops)
    solved: list[SubproblemSearch] = []
    stopped: asyncio.CancelledError | None = None
    for number, stage in enumerate(stages):
        pieces = []
        for unit in stage:
            part = cut(whole, unit.ops, unit.machines, ends, hand_over.dates(unit.ops) if hand_over else None)
            pieces.append(piece_of(context, part, effort(whole, unit)))
        for piece in pieces:
            piece.weight *= UNHURRIED if piece.context.settled(FIRST_KPI) else 1
        own = sum(piece.weight for piece in pieces)
        later = sum(effort(whole, unit) for units in stages[number + 1 :] for unit in units)
        if not stopped:
            names = [unit.name for unit in stage]
            context.announce(", ".join(names) if len(names) <= 3 else f"{len(names)} departments")
            try:
                await search_pieces(pieces, context.slots, budget.take(own / (own + later)), search)
            except asyncio.CancelledError as error:
                stopped = error
        for piece in pieces:
            piece.context.evaluator.load(piece.context.best.solution)
            ends[piece.part.ops] = piece.context.evaluator.state.end[: len(piece.part.ops)]
        solved += pieces
    offer_joined(context, solved)
    if stopped:
        raise stopped
