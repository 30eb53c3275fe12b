"""Improve the cells of a large plant at the same time, and then those that limit it."""

import math

from orchestrator.planning.budget import Budget
from orchestrator.planning.pieces import Method, offer_joined, piece_of, search_pieces
from orchestrator.planning.workload import Workload
from solvers.kernel.bundle import zeros
from solvers.parts import cut
from solvers.stages import Unit

FIRST_SHARE = 0.5
ROUNDS = 5


async def solve_cells(workload: Workload, cells: list[Unit], budget: Budget, first: Method, again: Method) -> None:
    workload.announce(f"{len(cells)} parts of the plant")
    ends = zeros(workload.n_ops)
    pieces = [piece_of(workload, cut(workload.bench, cell.ops, cell.machines, ends), len(cell.ops)) for cell in cells]
    try:
        await search_pieces(pieces, workload.slots, budget.take(FIRST_SHARE), first)
        for rounds_left in range(ROUNDS, 0, -1):
            offer_joined(workload, pieces)
            if budget.spent or workload.proven:
                return
            workload.announce("the parts that limit the plant")
            by_need = sorted(pieces, key=lambda piece: piece.workload.best.score, reverse=True)
            worst = [piece for piece in by_need if not piece.workload.proven][: math.ceil(len(pieces) / 5)]
            if worst:
                await search_pieces(worst, workload.slots, budget.take(1 / rounds_left), again)
    finally:
        offer_joined(workload, pieces)  # also after Ctrl-C
