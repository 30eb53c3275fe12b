"""Times the open steps of a problem as near to a given plan as the rules allow, with no search."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.planning.steadiness import Steadiness
from solvers.construction.steady_start import planned_releases, waits_as_delays, with_releases
from solvers.construction.warm_start import Sequence, SequenceEntry, follow, sequence_of
from solvers.evaluation.decode import decode
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.problem import History, Problem
from solvers.model.schedule import Placement, Schedule, Segment
from solvers.model.tasks import Score, Solution
from solvers.preprocessing.remaining_work import remaining_work, with_history
from solvers.validation.feasibility import require_schedulable

PRICE = 7 * 24 * 60  # of a move; so high that the score ranks repairs by what they move


class Timing(NamedTuple):
    """What one sequence comes to.

    Attributes:
        score: Less is better: first the rules, then deadlines and hold times, then the moves.
        solution: The decisions.
        runs: The machine, start and end of each open step, in order of time. They have no pauses, cleans or crews.
    """

    score: Score
    solution: Solution
    runs: dict[str, Placement]

    @property
    def is_feasible(self) -> bool:
        """Whether it keeps every rule."""
        return not self.score[INFEASIBLE]

    @property
    def overrun(self) -> int:
        """The minutes past deadlines and hold times."""
        return self.score[OVERRUN]


class Repair:
    """Follows sequences in which each step waits for its wanted start, slides if it must, and keeps its crew if it can.

    Raises InputError if the problem can have no plan at all.
    """

    def __init__(self, problem: Problem, wanted: Mapping[str, Placement]) -> None:
        assert problem.history is not None
        left = remaining_work(problem)
        require_schedulable(left, when_of(problem))
        assert left.opening is not None
        self._problem = problem
        self._wanted = wanted
        self._markers = left.opening.markers
        self._evaluator = Evaluator(Steadiness(wanted, PRICE).imposed(left, problem.history.now))
        self._waiting = with_releases(self._evaluator, planned_releases(self._evaluator.arrays))

    def timed(self, sequence: Iterable[SequenceEntry], new_last: bool = True) -> Timing:
        """The timing of a sequence. The steps that it lacks go behind all others, or else in by date."""
        waiting = self._waiting
        past = (SequenceEntry(name, "") for name in self._markers)
        steps = (step for step in sequence if step.operation not in self._markers)
        plan = follow(waiting, (*past, *steps), new_last)
        waiting.load(plan.solution)
        state = waiting.state
        problem = waiting.problem
        machines = [problem.machines[number].id for number in waiting.arrays.option_machine[state.option].tolist()]
        runs = [
            Placement(id=op.id, machine=machines[n], segments=(Segment(state.start.item(n), state.end.item(n)),))
            for n, (_, op) in enumerate(problem.operations())
        ]
        in_order = in_order_of_time(runs[op] for op in state.order.tolist())
        return Timing(plan.score, plan.solution, {run.id: run for run in in_order if run.id not in self._markers})

    def best(self, sequences: Iterable[Sequence]) -> Timing:
        """The best timing of these sequences."""
        timings = (self.timed(sequence, new_last) for sequence in sequences for new_last in (True, False))
        return min(timings, key=lambda timing: timing.score)

    def schedule(self, timing: Timing) -> Schedule:
        """The whole schedule, with the history. Raises InputError if the timing is infeasible, naming the steps."""
        planned = decode(self._waiting, timing.solution, self._wanted, when_of(self._problem))
        return with_history(self._problem, planned)

    def sequence(self, timing: Timing) -> Sequence:
        """The timing's sequence, for the next replan to start from."""
        return sequence_of(self._evaluator, waits_as_delays(self._evaluator, self._waiting, timing.solution).solution)


def holding(history: History, runs: Collection[Placement]) -> History:
    """The history with these runs, which take over the cleans that have begun for them."""
    taken = {run.machine for run in runs}
    return replace(
        history,
        operations=tuple(in_order_of_time([*history.operations, *runs])),
        setups=tuple(prepared for prepared in history.setups if prepared.machine not in taken),
        cleans=tuple(clean for clean in history.cleans if clean.machine not in taken),
    )


def in_order_of_time(runs: Iterable[Placement]) -> list[Placement]:
    """The runs by start, and then by end. Runs of no minutes at one minute stay in their order."""
    return sorted(runs, key=lambda run: (run.start, run.end))


def entry_of(run: Placement) -> SequenceEntry:
    """A run as the entry of a sequence, with its machine and its kind of clean."""
    return SequenceEntry(run.id, run.machine, early_major=run.setup.kind == "major")
