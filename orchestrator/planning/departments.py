"""Schedule department by department: due dates are carried backward, and completions forward as releases."""

import asyncio

from orchestrator.planning.budget import Budget
from orchestrator.planning.pieces import Method, Piece, offer_joined, piece_of, search_pieces
from orchestrator.planning.workload import FIRST_KPI, Workload
from solvers.bottleneck import effort
from solvers.hand_over import HandOver
from solvers.kernel.bundle import zeros
from solvers.parts import cut
from solvers.stages import Unit

# The share of its usual time that a department gets if its list schedule is as punctual as any plan can be
UNHURRIED = 0.25


async def solve_departments(
    workload: Workload, stages: list[list[Unit]], budget: Budget, method: Method, hand_over: HandOver | None = None
) -> None:
    """If it is stopped, the departments that are left get their list schedules, so that no gain is lost."""
    whole, ends = workload.bench, zeros(workload.n_ops)
    solved: list[Piece] = []
    stopped: asyncio.CancelledError | None = None
    for number, stage in enumerate(stages):
        pieces = []
        for unit in stage:
            part = cut(whole, unit.ops, unit.machines, ends, hand_over.dates(unit.ops) if hand_over else None)
            pieces.append(piece_of(workload, part, effort(whole, unit)))
        for piece in pieces:
            piece.weight *= UNHURRIED if piece.workload.settled(FIRST_KPI) else 1
        own = sum(piece.weight for piece in pieces)
        later = sum(effort(whole, unit) for units in stages[number + 1 :] for unit in units)
        if not stopped:
            names = [unit.name for unit in stage]
            workload.announce(", ".join(names) if len(names) <= 3 else f"{len(names)} departments")
            try:
                await search_pieces(pieces, workload.slots, budget.take(own / (own + later)), method)
            except asyncio.CancelledError as error:
                stopped = error
        for piece in pieces:
            piece.workload.bench.load(piece.workload.best.solution)
            ends[piece.part.ops] = piece.workload.bench.timing.end[: len(piece.part.ops)]
        solved += pieces
    offer_joined(workload, solved)
    if stopped:
        raise stopped
