"""Schedule department by department: due dates are carried backward, and completions forward as releases."""

import math

from orchestrator.planning.budget import Budget
from orchestrator.planning.pieces import Method, Piece, offer_joined, piece_of, search_pieces
from orchestrator.planning.workload import Workload
from solvers.bench import Bench
from solvers.kernel.bundle import zeros
from solvers.parts import cut
from solvers.stages import Unit


async def solve_departments(workload: Workload, stages: list[list[Unit]], budget: Budget, method: Method) -> None:
    whole, ends = workload.bench, zeros(workload.n_ops)
    solved: list[Piece] = []
    weights = [[_effort(whole, unit) for unit in stage] for stage in stages]
    for number, stage in enumerate(stages):
        names = [unit.name for unit in stage]
        workload.announce(", ".join(names) if len(names) <= 3 else f"{len(names)} departments")
        pieces = [
            piece_of(workload, cut(whole, unit.ops, unit.machines, ends), weight)
            for unit, weight in zip(stage, weights[number], strict=True)
        ]
        share = sum(weights[number]) / sum(map(sum, weights[number:]))
        await search_pieces(pieces, workload.slots, budget.take(share), method)
        for piece in pieces:
            piece.workload.bench.load(piece.workload.best.solution)
            ends[piece.part.ops] = piece.workload.bench.timing.end[: len(piece.part.ops)]
        solved += pieces
    offer_joined(workload, solved)


def _effort(whole: Bench, unit: Unit) -> float:
    """Time goes where the work is: long operations on few machines limit the plant."""
    minutes = float(whole.plant.shortest[list(unit.ops)].sum())
    return 1 + minutes * len(unit.ops) / math.sqrt(len(unit.machines))
