"""Parts of a plant that are searched by themselves, at the same time."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext, together
from solvers.bounds import lower_bound
from solvers.construction.lists import best_list
from solvers.decomposition.subproblems import Subproblem, join
from solvers.evaluation.evaluator import Evaluator
from solvers.model.tasks import Scored

Search = Callable[[SearchContext, Budget], Awaitable[None]]


@dataclass
class SubproblemSearch:
    """A part of the plant, and the state of its search."""

    part: Subproblem
    context: SearchContext
    weight: float  # its claim on the budget


def piece_of(whole: SearchContext, part: Subproblem, weight: float) -> SubproblemSearch:
    """Set up the search of a subproblem, from its best list schedule."""
    evaluator = Evaluator(part.problem)
    first = best_list(evaluator, whole.options.params)
    return SubproblemSearch(part, whole.part(evaluator, first, lower_bound(evaluator, first)), weight)


async def search_pieces(pieces: Sequence[SubproblemSearch], slots: int, budget: Budget, search: Search) -> None:
    """Search subproblems side by side, each with its weight's share of the slots and the budget.

    With more of them than slots they take turns, since slices that queue would come back too late.
    """
    lanes: list[list[SubproblemSearch]] = [
        [] for _ in range(len(pieces) if budget.reproducible else min(len(pieces), slots))
    ]
    for piece in sorted(pieces, key=lambda piece: -piece.weight):
        min(lanes, key=_weight).append(piece)

    async def in_turn(lane: list[SubproblemSearch], lane_budget: Budget) -> None:
        for place, piece in enumerate(lane):
            piece.context.slot_limit = max(1, round(slots * _weight(lane) / _weight(pieces)))
            with piece.context.shared():
                await search(piece.context, lane_budget.take(piece.weight / _weight(lane[place:])))

    await together(map(in_turn, lanes, budget.side_by_side(list(map(_weight, lanes)))))


def _weight(pieces: Sequence[SubproblemSearch]) -> float:
    return sum(piece.weight for piece in pieces)


def offer_joined(whole: SearchContext, pieces: Sequence[SubproblemSearch]) -> None:
    """Join the subproblems' best plans, and offer the result to the whole plant's search."""
    solution = join(
        whole.evaluator, [(piece.part, piece.context.evaluator, piece.context.best.solution) for piece in pieces]
    )
    whole.offer(Scored(solution, whole.evaluator.load(solution)))
