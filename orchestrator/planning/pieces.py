"""Parts of a plant that are searched by themselves, at the same time."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

from orchestrator.planning.budget import Budget
from orchestrator.planning.workload import Workload, together
from solvers.algorithms.lists import best_list
from solvers.bench import Bench
from solvers.bounds import lower_bound
from solvers.parts import Part, join
from solvers.requests import Scored

Method = Callable[[Workload, Budget], Awaitable[None]]


@dataclass
class Piece:
    part: Part
    workload: Workload
    weight: float  # its claim on the budget


def piece_of(whole: Workload, part: Part, weight: float) -> Piece:
    bench = Bench(part.problem)
    first = best_list(bench, whole.options.params)
    return Piece(part, whole.part(bench, first, lower_bound(bench, first)), weight)


async def search_pieces(pieces: Sequence[Piece], slots: int, budget: Budget, method: Method) -> None:
    """With more pieces than slots they take turns, since slices that queue would come back too late."""
    lanes: list[list[Piece]] = [[] for _ in range(len(pieces) if budget.reproducible else min(len(pieces), slots))]
    for piece in sorted(pieces, key=lambda piece: -piece.weight):
        min(lanes, key=_weight).append(piece)

    async def in_turn(lane: list[Piece], lane_budget: Budget) -> None:
        for place, piece in enumerate(lane):
            piece.workload.slot_limit = max(1, round(slots * _weight(lane) / _weight(pieces)))
            with piece.workload.shared():
                await method(piece.workload, lane_budget.take(piece.weight / _weight(lane[place:])))

    await together(map(in_turn, lanes, budget.side_by_side(list(map(_weight, lanes)))))


def _weight(pieces: Sequence[Piece]) -> float:
    return sum(piece.weight for piece in pieces)


def offer_joined(whole: Workload, pieces: Sequence[Piece]) -> None:
    solution = join(whole.bench, [(piece.part, piece.workload.bench, piece.workload.best.solution) for piece in pieces])
    whole.offer(Scored(solution, whole.bench.load(solution)))
