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
from solvers.kernel.flags import ALL_OPEN_TASKS, TASK_BITS
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.problem import History, Machine, Problem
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
        runs: The machine, times and load of each open step, in order of time. They have no pauses, cleans or crews.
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

    def __init__(self, problem: Problem, wanted: Mapping[str, Placement], upkeep: Schedule) -> None:
        """`upkeep` has the wanted closing cleans and maintenance."""
        assert problem.history is not None
        left = remaining_work(problem)
        require_schedulable(left, when_of(problem))
        assert left.opening is not None
        self._problem = problem
        self._wanted = wanted
        self._upkeep = upkeep
        self._markers = left.opening.markers
        self._behind_tasks = _behind_tasks(left, wanted, upkeep)
        left = replace(left, machines=tuple(_with_waiting_tasks(machine, upkeep) for machine in left.machines))
        self._evaluator = Evaluator(Steadiness(wanted, PRICE).imposed(left, problem.history.now))
        self._waiting = with_releases(self._evaluator, planned_releases(self._evaluator.arrays))

    def timed(self, sequence: Iterable[SequenceEntry], new_last: bool = True) -> Timing:
        """The timing of a sequence. The steps that it lacks go behind all others, or else in by date."""
        waiting = self._waiting
        past = (SequenceEntry(name, "") for name in self._markers)
        steps = (self._behind_its_tasks(step) for step in sequence if step.operation not in self._markers)
        plan = follow(waiting, (*past, *steps), new_last)
        waiting.load(plan.solution)
        state = waiting.state
        problem = waiting.problem
        machines = [problem.machines[number].id for number in waiting.arrays.option_machine[state.option].tolist()]
        names = [op.id for _, op in problem.operations()]
        runs = [
            Placement(
                id=name,
                machine=machines[n],
                segments=(Segment(state.start.item(n), state.end.item(n)),),
                leader=None if state.leader[n] == n else names[state.leader[n]],
            )
            for n, name in enumerate(names)
        ]
        in_order = in_order_of_time(runs[op] for op in state.order.tolist())
        return Timing(plan.score, plan.solution, {run.id: run for run in in_order if run.id not in self._markers})

    def _behind_its_tasks(self, step: SequenceEntry) -> SequenceEntry:
        if step.operation not in self._behind_tasks:
            return step
        return replace(step, flags=step.flags & ~TASK_BITS | ALL_OPEN_TASKS)

    def best(self, sequences: Iterable[Sequence]) -> Timing:
        """The best timing of these sequences."""
        timings = (self.timed(sequence, new_last) for sequence in sequences for new_last in (True, False))
        return min(timings, key=lambda timing: timing.score)

    def schedule(self, timing: Timing) -> Schedule:
        """The whole schedule, with the history. Raises InputError if the timing is infeasible, naming the steps."""
        planned = decode(self._waiting, timing.solution, self._wanted, when_of(self._problem), self._upkeep)
        return with_history(self._problem, planned)

    def sequence(self, timing: Timing) -> Sequence:
        """The timing's sequence, for the next replan to start from."""
        return sequence_of(self._evaluator, waits_as_delays(self._evaluator, self._waiting, timing.solution).solution)


def _with_waiting_tasks(machine: Machine, upkeep: Schedule) -> Machine:
    """The machine whose maintenance waits for its wanted starts."""
    starts = {task.id: wanted[0].start for task in machine.maintenance if (wanted := upkeep.maintenance.get(task.id))}
    tasks = (replace(task, earliest=max(task.earliest, starts.get(task.id, 0))) for task in machine.maintenance)
    return replace(machine, maintenance=tuple(tasks)) if starts else machine


def _behind_tasks(problem: Problem, wanted: Mapping[str, Placement], upkeep: Schedule) -> set[str]:
    """The wanted runs that are each the first on their machines behind open maintenance."""
    found = set()
    for machine in (machine for machine in problem.machines if machine.maintenance):
        queue = in_order_of_time(run for run in wanted.values() if run.machine == machine.id and run.leader is None)
        for segments in filter(None, (upkeep.maintenance.get(task.id) for task in machine.maintenance)):
            found.update([run.id for run in queue if run.start >= segments[-1].end][:1])
    return found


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
