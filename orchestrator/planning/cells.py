"""Improve the cells of a large plant at the same time, and then those that limit it."""

import math

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.subproblems import Search, offer_joined, piece_of, search_pieces
from solvers.decomposition.departments import Unit
from solvers.decomposition.subproblems import cut
from solvers.kernel.compiler.bundle import zeros

FIRST_SHARE = 0.5
ROUNDS = 5


async def solve_cells(context: SearchContext, cells: list[Unit], budget: Budget, first: Search, again: Search) -> None:
    """Search all cells with `first`, then the worst fifth with `again` in rounds, and offer the joined plan."""
    context.announce(f"{len(cells)} parts of the plant")
    ends = zeros(context.n_ops)
    pieces = [piece_of(context, cut(context.evaluator, cell.ops, cell.machines, ends), len(cell.ops)) for cell in cells]
    try:
        await search_pieces(pieces, context.slots, budget.take(FIRST_SHARE), first)
        for rounds_left in range(ROUNDS, 0, -1):
            offer_joined(context, pieces)
            if budget.spent or context.proven:
                return
            context.announce("the parts that limit the plant")
            by_need = sorted(pieces, key=lambda piece: piece.context.best.score, reverse=True)
            worst = [piece for piece in by_need if not piece.context.proven][: math.ceil(len(pieces) / 5)]
            if worst:
                await search_pieces(worst, context.slots, budget.take(1 / rounds_left), again)
    finally:
        offer_joined(context, pieces)  # also after Ctrl-C
