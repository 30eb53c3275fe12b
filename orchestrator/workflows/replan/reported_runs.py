"""Turns a row of the actuals into a run. What the row leaves out comes from the plan or the recipe."""

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual
from orchestrator.workflows.replan.loads import load_of
from orchestrator.workflows.replan.situation import Situation
from solvers.error_collector import ErrorCollector
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Operation
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import Crew, WorkingHours, length, segments_of, spans, within


class ReportedRuns:
    """Times the runs that the actuals report.

    Attributes:
        errors: The rows that lack what the plan cannot supply.
        notices: By operation, what was assumed for it.
        stand_ins: By operation, a machine outside its recipe that it ran on, and the minutes taken for it there.
    """

    def __init__(self, situation: Situation, hours: WorkingHours, place: str) -> None:
        """`place` is the name of the actuals' file, for messages."""
        self._situation = situation
        self._hours = hours
        self._place = place
        self.errors = ErrorCollector()
        self.notices: dict[str, str] = {}
        self.stand_ins = dict(situation.old.told.stand_ins)
        self._load_minutes: dict[str, int] = {}  # of each planned load: those of its longest lot
        leaders = {run.leader for run in situation.old.schedule.operations}
        for run in situation.old.schedule.operations:
            if (load := load_of(run)) in leaders and run.id in situation.steps:
                minutes = situation.steps[run.id][1].times.get(run.machine, 0)
                self._load_minutes[load] = max(minutes, self._load_minutes.get(load, 0))

    def run(self, actual: Actual, planned: Placement | None) -> Placement:
        """The run that a row describes. It is `planned` itself if the row agrees with that."""
        name = actual.operation
        now = self._situation.now
        _, op = self._situation.steps[name]
        machine = self._machine(actual, op, planned)
        minutes = self._minutes(op, machine, planned)
        start = self._start(actual, planned, minutes)
        if planned and planned.machine == machine and start < planned.end:
            minutes = max(minutes, self._load_minutes.get(load_of(planned), 0))
        end = actual.end
        is_running = actual.status == "running"
        is_retimed = (actual.stopped > 0 and end is None) or actual.remaining is not None
        if planned and (planned.machine, planned.start) == (machine, start) and not is_retimed:
            should_be_running = planned.end > now
            if end in (None, planned.end) and is_running == should_be_running:
                return planned
        crew = Crew(op.crew)
        if end is not None:
            pieces = self._hours.of(crew).worked(machine, start, end, planned)
        elif is_running:
            pieces = self._running(actual, machine, crew, start, minutes)
        else:
            pieces = within(self._by_recipe(machine, crew, start, minutes + actual.stopped), start, now)
        segments = segments_of(pieces or [(start, start)])
        if planned and planned.machine == machine:
            return replace(planned, segments=segments)
        return Placement(id=name, machine=machine, segments=segments)

    def _machine(self, actual: Actual, op: Operation, planned: Placement | None) -> str:
        name = actual.operation
        options = op.times
        if planned and (not actual.machine or actual.machine == planned.machine):
            return planned.machine
        if not actual.machine:
            if len(options) > 1:
                self.errors.add(self._place, f"{name} is not in the old plan, so its row needs the machine")
            return next(iter(options))
        if actual.machine not in options:
            self.notices[name] = f"{name} ran on {actual.machine}, which its recipe does not list."
        return actual.machine

    def _minutes(self, op: Operation, machine: str, planned: Placement | None) -> int:
        """The recipe's minutes on this machine, or those that stand in for them if the recipe lacks the machine.

        The latter are remembered, since the plan's own times have the stops of earlier reports in them.
        """
        ran_on, minutes = self.stand_ins.get(op.id, (None, 0))
        if machine != ran_on and machine in op.times:
            return op.times[machine]
        if ran_on is None and planned:
            minutes = self._situation.old_steps[op.id][1].times.get(planned.machine, length(spans(planned.segments)))
        elif ran_on is None:
            minutes = max(op.times.values())
        self.stand_ins[op.id] = (machine, minutes)
        return minutes

    def _start(self, actual: Actual, planned: Placement | None, minutes: int) -> int:
        if actual.start is not None:
            return actual.start
        now = self._situation.now
        latest = now if actual.end is None else min(now, actual.end - 1)
        if planned and planned.start <= latest:
            return planned.start
        if actual.end is not None and actual.status == "done":
            return actual.end - minutes
        self.errors.add(self._place, f"{actual.operation} was not planned to start by now, so its row needs a start")
        return now

    def _by_recipe(self, machine: str, crew: Crew, start: int, minutes: int) -> list[Interval]:
        """The pieces of a run that takes its recipe's minutes from this start."""
        hours = self._hours.of(crew)
        if not hours.machines[machine].resumable:
            return [(start, start + minutes)]
        # What starts out of hours is being worked on all the same.
        opens, _ = hours.carried_on(machine, start, 1)[0]
        overtime = min(minutes, opens - start)
        return merged([(start, start + overtime), *hours.carried_on(machine, opens, minutes - overtime)])

    def _running(self, actual: Actual, machine: str, crew: Crew, start: int, minutes: int) -> list[Interval]:
        """The pieces of a run that is under way, up to its expected end."""
        situation = self._situation
        now = situation.now
        hours = self._hours.of(crew)
        left = actual.remaining
        if left is None:
            pieces = self._by_recipe(machine, crew, start, minutes + actual.stopped)
            if pieces and (pieces[-1][1] > now or situation.stopped_at(machine, segments_of(pieces), crew) is not None):
                return pieces
            cause = "has run for longer than its recipe says, and is taken to be about to end"
            self.notices[actual.operation] = f"{actual.operation} {cause}. If it is not, give 'remaining'."
            left = 1
        open_so_far = within(hours.running(machine), start, now)
        last_worked = open_so_far[-1][1] if open_so_far else now
        so_far = hours.worked(machine, start, last_worked, None)
        can_pause = hours.machines[machine].resumable or within(
            situation.stoppages.lost(machine, crew), now, now + left
        )
        rest = hours.carried_on(machine, now, left) if can_pause else [(now, now + left)]
        return merged([(start, start + 1), *so_far, *rest])
