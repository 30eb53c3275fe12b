"""Schedule department by department: due dates are carried backward, and completions forward as releases."""

import asyncio
import math

from orchestrator.planning.budget import Budget
from orchestrator.planning.pieces import Method, Piece, offer_joined, piece_of, search_pieces
from orchestrator.planning.workload import FIRST_KPI, Workload
from solvers.bench import Bench
from solvers.kernel.bundle import zeros
from solvers.parts import cut
from solvers.stages import Unit

# The share of its usual time that a department gets if its list schedule is as punctual as any plan can be
UNHURRIED = 0.25


async def solve_departments(workload: Workload, stages: list[list[Unit]], budget: Budget, method: Method) -> None:
    """If it is stopped, the departments that are left get their list schedules, so that no gain is lost."""
    whole, ends = workload.bench, zeros(workload.n_ops)
    solved: list[Piece] = []
    stopped: asyncio.CancelledError | None = None
    for number, stage in enumerate(stages):
        pieces = [piece_of(workload, cut(whole, unit.ops, unit.machines, ends), _effort(whole, unit)) for unit in stage]
        for piece in pieces:
            piece.weight *= UNHURRIED if piece.workload.settled(FIRST_KPI) else 1
        own = sum(piece.weight for piece in pieces)
        later = sum(_effort(whole, unit) for units in stages[number + 1 :] for unit in units)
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


def _effort(whole: Bench, unit: Unit) -> float:
    """Long operations on few machines limit the plant."""
    minutes = float(whole.plant.shortest[list(unit.ops)].sum())
    return 1 + minutes * len(unit.ops) / math.sqrt(len(unit.machines))
