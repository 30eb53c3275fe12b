"""Where a search stands: its best plan, those of the parts of the plant, and what it has spent."""

import hashlib
from contextlib import suppress

import msgspec

from orchestrator.planning.context import SearchContext
from orchestrator.planning.progress import Milestone
from orchestrator.planning.shifts.points import ShiftPlan
from orchestrator.stored import Stored
from solvers.errors import InputError
from solvers.model.tasks import Scored, Solution


class Checkpoint(Stored, frozen=True, kw_only=True, tag="pharmsched-checkpoint/1"):
    """The saved state of a search, from which it can be resumed."""

    done: bool
    best: Solution
    parts: dict[str, Solution]
    # Of this search's budget
    seconds: float
    work: int
    # Of its planner's progress, which may span several searches
    total_seconds: float
    total_work: int
    evaluations: int
    history: tuple[Milestone, ...]
    # With choices: the best plans at each cost of shifts.
    shifts: tuple[ShiftPlan, ...] = ()


class SubproblemSolutions:
    """The best solutions of the departments or cells that are searched by themselves.

    They are saved apart, since the whole plant's best plan does not yet show their gains.
    """

    def __init__(self, earlier: dict[str, Solution]) -> None:
        self._earlier = earlier
        self._parts: dict[str, SearchContext] = {}

    def adopt(self, part: SearchContext) -> None:
        """Follows a subproblem's search, and offers it its saved solution, even if its releases have moved."""
        problem = part.problem
        work = [(op.id, list(op.times)) for _, op in problem.operations()]
        name = hashlib.sha256(msgspec.json.encode([work, len(problem.workers), len(problem.tools)])).hexdigest()[:16]
        self._parts[name] = part
        if solution := self._earlier.get(name):
            with suppress(InputError):  # another release may cut the plant in another way
                part.offer(Scored(solution, part.evaluator.load(solution)))

    def solutions(self) -> dict[str, Solution]:
        """The best solution of each subproblem, by a hash of its operations and resources."""
        return self._earlier | {name: part.best.solution for name, part in self._parts.items()}
