"""Times a plan again around new pins."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.inputs.actuals import Pin
from orchestrator.reports.places import equipment
from orchestrator.runs.plan_records import Steps, steps_of
from orchestrator.workflows.edit.arrangement import PlannedRuns
from orchestrator.workflows.edit.fitting import Fitting, Timing
from orchestrator.workflows.edit.planned_runs import planned_runs
from orchestrator.workflows.edit.refusal import ImpossibleMove, missed_pin
from orchestrator.workflows.replan.pins import pins_in, with_pins
from solvers.checker import check
from solvers.construction.steady_start import waits_as_delays
from solvers.construction.warm_start import sequence_of
from solvers.error_collector import listing, shortened
from solvers.errors import InputError, SystemFailure
from solvers.evaluation.decode import decode
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.obstacles import refuse_infeasible
from solvers.model.calendars import EmptyPlant
from solvers.model.choices import with_chosen
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.remaining_work import remaining_work, with_history
from solvers.suggest import Suggester
from solvers.validation import pins as pin_rules
from solvers.validation.feasibility import require_known_time


class Timed(NamedTuple):
    """A problem with its pins, a schedule that the checker has passed, and the sequence that gives it."""

    problem: Problem
    schedule: Schedule
    steps: Steps


class Retimer:
    """Times the plans of one problem and one choice of shifts again, whatever their pins. It is for one thread.

    Every run keeps its machine and waits for its old start, unless it is in the way of a pin or has to feed one.
    """

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        free = with_pins(problem, (Pin(pin.operation) for pin in pins_in(problem)))
        self._whole = with_chosen(free, schedule.chosen)
        self._evaluator = Evaluator(remaining_work(self._whole))
        self._plant = EmptyPlant(self._evaluator.problem)
        for machine in equipment(self._evaluator.problem):  # now, and not while a planner waits
            self._plant.working_time(machine, machine.run_crew)
        self._when = when_of(problem)
        self._ops = [op for _, op in self._evaluator.problem.operations()]
        opening = self._evaluator.problem.opening
        self._markers = set(opening.markers if opening else ())
        self._number = {op.id: number for number, op in enumerate(self._ops) if op.id not in self._markers}
        self._recipes = {op.id: op.times for _, op in problem.operations()}

    def around(self, plan: Timed, pins: Sequence[Pin]) -> Timed:
        """The plan with these pins too. One with no machine and no start frees its run. Raises ImpossibleMove."""
        runs = plan.schedule.by_id()
        self._require_sound(pins, runs)
        problem = with_pins(plan.problem, (pin for pin in pins if pin.operation in self._number))
        if all(_is_kept(pin, runs[pin.operation]) for pin in pins):
            return self._checked(plan._replace(problem=problem))
        planned = planned_runs(self._evaluator, plan.schedule, plan.steps)
        every = [pin for pin in pins_in(problem) if pin.operation in self._number]
        try:
            self._require_possible(every, runs)
            evaluator, fitting, timing = self._fitted(planned, every)
        except ImpossibleMove as refusal:
            if len(pins) == 1 and pins[0].start is not None:
                refusal.earliest = self._later_start(planned, every, pins[0])
            raise
        decoded = decode(fitting.waiting, timing.solution, runs, self._when, plan.schedule)
        schedule = with_history(self._whole, decoded)
        if problem.choices:
            schedule = replace(schedule, chosen=plan.schedule.chosen)
        require_known_time(problem, schedule)
        solution = waits_as_delays(evaluator, fitting.waiting, timing.solution).solution
        return self._checked(Timed(problem, schedule, steps_of(sequence_of(evaluator, solution))))

    def _checked(self, plan: Timed) -> Timed:
        if broken := check(plan.problem, plan.schedule, self._when):
            raise SystemFailure("\n".join(["The checker refused the plan. This is a bug in pharmsched.", *broken[:10]]))
        return plan

    def _require_sound(self, pins: Sequence[Pin], runs: dict[str, Placement]) -> None:
        """Each pin must name an open operation once, one of its machines, and a minute of the plan."""
        seen: dict[str, Pin] = {}
        for pin in pins:
            name = pin.operation
            if (times := self._recipes.get(name)) is None:
                hint = Suggester(self._recipes).hint(name)
                raise ImpossibleMove(f"the plan has no operation {shortened(name)!r}{hint}")
            if seen.setdefault(name, pin) != pin:
                raise ImpossibleMove(f"{name!r} has two pins")
            if name not in self._number:
                if not _is_kept(pin, runs[name]):
                    raise ImpossibleMove(f"{name!r} has started or is frozen, so only a replan can move it")
            elif pin.machine is not None and pin.machine not in times:
                raise ImpossibleMove(f"{name!r} cannot run on {shortened(pin.machine)!r}, only on {listing(times)}")
            elif pin.machine is not None and pin.machine not in (left := self._ops[self._number[name]].times):
                cause = "its clean has begun, or it must share a machine with another step"
                raise ImpossibleMove(f"{name!r} must stay on {listing(left)}: {cause}")
            elif pin.start is not None and not 0 <= pin.start <= MAX_MINUTES:
                raise ImpossibleMove(f"{name!r} cannot start {'before' if pin.start < 0 else 'so long after'} the plan")

    def _require_possible(self, pins: Sequence[Pin], runs: dict[str, Placement]) -> None:
        """Refuse the pins that not even an empty plant could keep. A pin with no machine keeps the run's own."""
        left = self._evaluator.problem
        placed = (pin._replace(machine=pin.machine or runs[pin.operation].machine) for pin in pins)
        pinned = remaining_work(with_pins(left, placed))
        if found := list(pin_rules.infeasibilities(pinned, self._plant, self._markers, self._when)):
            raise ImpossibleMove(*(one.cause for one in found))

    def _fitted(self, planned: PlannedRuns, pins: Sequence[Pin]) -> tuple[Evaluator, Fitting, Timing]:
        evaluator, fitting = self._fitting(planned, pins)
        timing = fitting.best()
        fitting.load(timing)
        if not timing.cost.infeasible:
            return evaluator, fitting, timing
        if late := fitting.late_pins():
            raise ImpossibleMove(*(missed_pin(fitting.waiting, self._ops, op, self._when) for op in late))
        try:
            refuse_infeasible(fitting.waiting, self._when)
        except InputError as error:
            raise ImpossibleMove(*error.mistakes[1:]) from None
        raise ImpossibleMove("steps that must share a machine are pinned to different ones")

    def _fitting(self, planned: PlannedRuns, pins: Sequence[Pin]) -> tuple[Evaluator, Fitting]:
        """The pins go into a copy of the arrays, since building those anew takes longer than all the rest."""
        arrays = self._evaluator.arrays
        starts = arrays.pinned_start.copy()
        releases = arrays.release.copy()
        all_rules = arrays.needs_all_rules.copy()
        machines: dict[int, int] = {}
        moves: dict[int, tuple[int, int]] = {}
        for pin in pins:
            op = self._number[pin.operation]
            if pin.start is not None:
                starts[op] = pin.start
                releases[op] = max(releases[op], pin.start)
                all_rules[op] = 1
            if pin.machine is not None:
                machines[op] = self._option(op, pin.machine)
                mate = op
                while (mate := arrays.next_mate.item(mate)) != op:
                    moves.setdefault(mate, (self._option(mate, pin.machine), planned.start.item(mate)))
            option = machines.get(op, moves[op][0] if op in moves else planned.option.item(op))
            moves[op] = option, planned.start.item(op) if pin.start is None else pin.start
        machines |= {op: moves[op][0] for op in (self._number[pin.operation] for pin in pins)}
        moves = {op: move for op, move in moves.items() if move != (planned.option[op], planned.start[op])}
        evaluator = self._evaluator.on(arrays.changed(pinned_start=starts, release=releases, needs_all_rules=all_rules))
        return evaluator, Fitting(evaluator, arrays, self._plant, self._ops, planned, moves, machines)

    def _option(self, op: int, machine: str) -> int:
        return int(self._evaluator.arrays.option_from[op]) + list(self._ops[op].times).index(machine)

    def _later_start(self, planned: PlannedRuns, pins: Sequence[Pin], pin: Pin) -> int | None:
        """Where the run lands when it is late for its pin, if a pin there can be kept."""
        others = [other for other in pins if other.operation != pin.operation]
        op = self._number[pin.operation]
        with suppress(InputError):
            _, fitting = self._fitting(planned, [*others, pin])
            start = fitting.landing(op)
            if pin.start is not None and pin.start < start < MAX_MINUTES:
                self._fitted(planned, [*others, pin._replace(start=start)])
                return start
        return None


def _is_kept(pin: Pin, run: Placement) -> bool:
    return pin.machine in (None, run.machine) and pin.start in (None, run.start)
