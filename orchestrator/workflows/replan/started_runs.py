"""Times the runs that have started or are frozen, by the actuals and the old plan. Cleans and crews come later."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Actual, Outage
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import ErrorCollector, listing
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Operation, Problem
from solvers.model.schedule import Placement, Segment, Setup
from solvers.preprocessing.working_hours import WorkingHours, length, segments_of, spans, within


@dataclass(frozen=True)
class Situation:
    """The old plan and the plant at the time of a replan.

    Attributes:
        old: The plan that was being worked to.
        problem: The new problem, with no history yet.
        now: The minute from which the plan may change.
        frozen_until: The runs that start before this minute are held if they can be.
        outages: All reported breakdowns and absences.
        stoppages: For each machine, the times that interrupt work.
        reopenings: For each machine, the working hours that it has gained.
        machines: The machines that the plant still has.
    """

    old: OldPlan
    problem: Problem
    now: int
    frozen_until: int
    outages: Sequence[Outage]
    stoppages: dict[str, list[Interval]]
    reopenings: dict[str, list[Interval]]
    machines: frozenset[str]

    def when(self, minute: int) -> str:
        """A minute as the planner reads it."""
        return time_text(clock_of(self.problem), minute)

    def stopped_at(self, machine: str, segments: Iterable[Segment]) -> int | None:
        """The first minute of the segments at which the machine is stopped, if there is one."""
        for segment in segments:
            if stops := within(self.stoppages[machine], segment.start, segment.end):
                return stops[0][0]
        return None


class StartedRuns:
    """The runs that may stay, each timed with no regard to the others.

    Attributes:
        runs: All that have started or are frozen, by operation.
        reported: The operations that the actuals of this replan or an earlier one have as started.
        certain: Those and their earlier steps. They stay whatever rule they broke.
        not_started: The operations that the actuals have as not started.
        broken_off: For each run that cannot pause and was interrupted, the minute at which its machine stopped.
        notices: By operation, what to tell the planner if its run stays.
        stand_ins: By operation, a machine outside its recipe that it ran on, and the minutes taken for it there.
        planned: The old plan's runs, by operation.
        operations: The new problem's operations, by id.
        hours: The new problem's working hours.
    """

    def __init__(self, situation: Situation, actuals: Sequence[Actual], place: str) -> None:
        """`place` is the name of the actuals' file, for messages."""
        old = situation.old
        self._situation = situation
        self._place = place
        self._errors = ErrorCollector()
        self._old_times = {op.id: op.times for _, op in old.problem.operations()}
        self.hours = WorkingHours(situation.problem)
        self.operations = {op.id: op for _, op in situation.problem.operations()}
        self.planned = old.schedule.by_id()
        self.not_started = {actual.operation for actual in actuals if actual.status == "not started"}
        self.broken_off: dict[str, int] = {}
        self.notices: dict[str, str] = {}
        self.stand_ins = dict(old.told.stand_ins)
        started = {actual.operation: actual for actual in actuals if actual.status != "not started"}
        possible = self.operations.keys() - self.not_started
        self.reported = possible & {*old.told.reported, *started}
        self.runs = {
            name: run
            for name, run in self.planned.items()
            if name in possible and (run.start < situation.frozen_until or name in self.reported)
        }
        self.runs |= {name: self._reported_run(actual) for name, actual in started.items()}
        self._errors.raise_if_any()
        self.certain = self._with_earlier_steps(self.reported)
        # A step must have ended if a later one has started, whatever its machine's downtime.
        ended = {name for later in self.certain for name in self.operations[later].after}
        for name, run in self.runs.items():
            if name not in ended and self._has_estimated_end(run, started.get(name)):
                self.runs[name] = self._around_stoppage(run)

    def _has_estimated_end(self, run: Placement, actual: Actual | None) -> bool:
        """Whether the run has started, and its end comes from a recipe or a plan and not from the floor."""
        if actual:
            return actual.status == "running" and actual.end is None and actual.remaining is None
        was_reported_done = run.id in self.reported and run.end <= self._situation.old.told.now
        return run.start < self._situation.now and not was_reported_done

    def _with_earlier_steps(self, names: Iterable[str]) -> set[str]:
        """A step that has started shows that those before it did."""
        found = set(names)
        queue = sorted(found)
        for name in queue:
            earlier = [step for step in self.operations[name].after if step not in found]
            begun = [step for step in earlier if step in self.runs and self.runs[step].start < self._situation.now]
            found.update(begun)
            queue += begun
            if skipped := listing(step for step in earlier if step not in found):
                advice = "Report it if it is done."
                self.notices[name] = f"{name} has started before {skipped}, which stays planned. {advice}"
        return found

    def _reported_run(self, actual: Actual) -> Placement:
        """The run that a row of the actuals describes. What the row leaves out comes from the plan or the recipe."""
        name = actual.operation
        now = self._situation.now
        planned = self.planned.get(name)
        machine = self._machine(actual, planned)
        minutes = self._minutes(self.operations[name], machine, planned)
        start = self._start(actual, planned, minutes)
        end = actual.end
        if start < 0:
            self.notices[name] = f"{name} started before the plan did, and is shown from {self._situation.when(0)}."
            minutes = max(0, minutes + start)
            start = 0
            end = None if end is None else max(0, end)
        is_running = actual.status == "running"
        is_retimed = (actual.stopped > 0 and end is None) or actual.remaining is not None
        if planned and (planned.machine, planned.start) == (machine, start) and not is_retimed:
            should_be_running = planned.end > now
            if end in (None, planned.end) and is_running == should_be_running:
                return planned
        if end is not None:
            pieces = self.hours.worked(machine, start, end, planned)
        elif is_running:
            pieces = self._running(actual, machine, start, minutes)
        else:
            pieces = within(self._by_recipe(machine, start, minutes + actual.stopped), start, now)
        setup = planned.setup if planned and planned.machine == machine else Setup()
        return Placement(id=name, machine=machine, setup=setup, segments=segments_of(pieces or [(start, start)]))

    def _machine(self, actual: Actual, planned: Placement | None) -> str:
        name = actual.operation
        options = self.operations[name].times
        if planned and (not actual.machine or actual.machine == planned.machine):
            return planned.machine
        if not actual.machine:
            if len(options) > 1:
                self._errors.add(self._place, f"{name} is not in the old plan, so its row needs the machine")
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
            minutes = self._old_times[op.id].get(planned.machine, length(spans(planned.segments)))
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
            return max(0, actual.end - minutes)
        self._errors.add(self._place, f"{actual.operation} was not planned to start by now, so its row needs a start")
        return now

    def _by_recipe(self, machine: str, start: int, minutes: int) -> list[Interval]:
        """The pieces of a run that takes its recipe's minutes from this start."""
        if not self.hours.machines[machine].resumable:
            return [(start, start + minutes)]
        # What starts out of hours is being worked on all the same.
        opens, _ = self.hours.carried_on(machine, start, 1)[0]
        overtime = min(minutes, opens - start)
        return merged([(start, start + overtime), *self.hours.carried_on(machine, opens, minutes - overtime)])

    def _running(self, actual: Actual, machine: str, start: int, minutes: int) -> list[Interval]:
        """The pieces of a run that is under way, up to its expected end."""
        situation = self._situation
        now = situation.now
        left = actual.remaining
        if left is None:
            pieces = self._by_recipe(machine, start, minutes + actual.stopped)
            if pieces and (pieces[-1][1] > now or situation.stopped_at(machine, segments_of(pieces)) is not None):
                return pieces
            cause = "has run for longer than its recipe says, and is taken to be about to end"
            self.notices[actual.operation] = f"{actual.operation} {cause}. If it is not, give 'remaining'."
            left = 1
        open_so_far = within(self.hours.running(machine), start, now)
        last_worked = open_so_far[-1][1] if open_so_far else now
        so_far = self.hours.worked(machine, start, last_worked, None)
        can_pause = self.hours.machines[machine].resumable or within(situation.stoppages[machine], now, now + left)
        rest = self.hours.carried_on(machine, now, left) if can_pause else [(now, now + left)]
        return merged([(start, start + 1), *so_far, *rest])

    def _around_stoppage(self, run: Placement) -> Placement:
        """The run, timed again from where its machine's hours change. If it cannot pause, it is broken off."""
        situation = self._situation
        stop = situation.stopped_at(run.machine, run.segments)
        if stop is not None and stop <= run.start:
            return run
        pauses = ((before.end, after.start) for before, after in pairwise(run.segments))
        gained = [start for pause in pauses for start, _ in within(situation.reopenings[run.machine], *pause)]
        if gained and (stop is None or gained[0] < stop):
            stop = gained[0]
        if stop is None:
            return run
        if not self.hours.machines[run.machine].resumable:
            self.broken_off[run.id] = stop
            return run
        done = [replace(segment, end=min(segment.end, stop)) for segment in run.segments if segment.start < stop]
        left = length(spans(run.segments)) - length(spans(done))
        rest = segments_of(self.hours.carried_on(run.machine, stop, left))
        since = situation.when(done[-1].end)
        until = situation.when(rest[0].start if rest else stop)
        self.notices[run.id] = f"{run.id} pauses on {run.machine} from {since} to {until}."
        return replace(run, segments=(*done, *rest))
