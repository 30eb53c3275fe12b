"""The runs that have begun, by the actuals and by the old plan, each timed by itself. Crews and cleans come later."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Actual, Outage
from orchestrator.workflows.replan.hours import WorkingHours, length, spans, within
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import ErrorCollector, listing
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Operation, Problem
from solvers.model.schedule import Placement, Segment, Setup


@dataclass(frozen=True)
class Situation:
    old: OldPlan
    problem: Problem  # the new one, with no history yet
    now: int
    frozen_until: int
    outages: Sequence[Outage]
    stoppages: dict[str, list[Interval]]
    reopenings: dict[str, list[Interval]]
    machines: frozenset[str]  # those that the plant still has

    def when(self, minute: int) -> str:
        return time_text(clock_of(self.problem), minute)

    def stopped_at(self, machine: str, segments: Iterable[Segment]) -> int | None:
        hits = (hit for one in segments for hit in within(self.stoppages[machine], one.start, one.end))
        return next((start for start, _ in hits), None)


class StartedRuns:
    """`runs` has all that may stay. The `certain` ones do; the others yield wherever they are contradicted."""

    def __init__(self, situation: Situation, actuals: Sequence[Actual], place: str) -> None:
        self._at, self._place, self._mistakes = situation, place, ErrorCollector()
        self.hours = WorkingHours(situation.problem)
        self.operations = {op.id: op for _, op in situation.problem.operations()}
        self.planned = situation.old.schedule.by_id()
        self.not_started = {one.operation for one in actuals if one.status == "not started"}
        self.broken_off: dict[str, int] = {}  # runs that cannot pause, and when their machine stopped
        self.notices: dict[str, str] = {}  # by operation; each holds if its run stays
        self.stand_ins = dict(situation.old.told.stand_ins)
        self._old_recipes = {op.id: op.times for _, op in situation.old.problem.operations()}
        told = {one.operation: one for one in actuals if one.status != "not started"}
        known = self.operations.keys() - self.not_started
        self.reported = known & {*situation.old.told.reported, *told}
        self.runs = {
            name: run
            for name, run in self.planned.items()
            if name in known and (run.start < situation.frozen_until or name in self.reported)
        }
        self.runs |= {name: self._reported(actual) for name, actual in told.items()}
        self._mistakes.raise_if_any()
        self.certain = self._with_earlier_steps(self.reported)
        vouched_for = {name for later in self.certain for name in self.operations[later].after}
        for name, run in self.runs.items():
            if actual := told.get(name):
                is_estimate = actual.status == "running" and actual.end is None and actual.remaining is None
            else:
                is_estimate = run.start < situation.now and (
                    name not in self.reported or run.end > situation.old.told.now
                )
            if is_estimate and name not in vouched_for:
                self.runs[name] = self._around_stoppage(run)

    def _with_earlier_steps(self, names: Iterable[str]) -> set[str]:
        """A step that has started shows that those before it did."""
        found, queue = set(names), sorted(names)
        for name in queue:
            earlier = [one for one in self.operations[name].after if one not in found]
            begun = [one for one in earlier if one in self.runs and self.runs[one].start < self._at.now]
            found.update(begun)
            queue += begun
            if skipped := listing(one for one in earlier if one not in found):
                self.notices[name] = (
                    f"{name} has started before {skipped}, which stays planned. Report it if it is done."
                )
        return found

    def _reported(self, actual: Actual) -> Placement:
        name, now = actual.operation, self._at.now
        op, planned = self.operations[name], self.planned.get(name)
        machine = actual.machine or (planned.machine if planned else next(iter(op.times)))
        if not actual.machine and not planned and len(op.times) > 1:
            self._mistakes.add(self._place, f"{name} is not in the old plan, so its row needs the machine")
        if machine not in op.times and not (planned and planned.machine == machine):
            self.notices[name] = f"{name} ran on {machine}, which its recipe does not list."
        minutes = self._minutes(op, machine, planned)
        start, end = self._start(actual, planned, minutes), actual.end
        if start < 0:
            self.notices[name] = f"{name} started before the plan did, and is shown from {self._at.when(0)}."
            minutes, start, end = max(0, minutes + start), 0, None if end is None else max(0, end)
        same = planned if planned and (planned.machine, planned.start) == (machine, start) else None
        is_retimed = (actual.stopped > 0 and end is None) or actual.remaining is not None
        if same and not is_retimed and end in (None, same.end) and (same.end > now) == _runs(actual):
            return same
        if end is not None:
            pieces = self.hours.worked(machine, start, end, planned)
        elif _runs(actual):
            pieces = self._running(actual, machine, start, minutes)
        else:
            pieces = within(self._by_recipe(machine, start, minutes + actual.stopped), start, now)
        setup = planned.setup if planned and planned.machine == machine else Setup()
        return Placement(id=name, machine=machine, setup=setup, segments=_segments(pieces or [(start, start)]))

    def _minutes(self, op: Operation, machine: str, planned: Placement | None) -> int:
        """A stand-in is remembered, since the plan's own times have the stops of earlier reports in them."""
        ran_on, minutes = self.stand_ins.get(op.id, (None, 0))
        if machine != ran_on and machine in op.times:
            return op.times[machine]
        if ran_on is None and planned:
            minutes = self._old_recipes[op.id].get(planned.machine, length(spans(planned.segments)))
        elif ran_on is None:
            minutes = max(op.times.values())
        self.stand_ins[op.id] = (machine, minutes)
        return minutes

    def _start(self, actual: Actual, planned: Placement | None, minutes: int) -> int:
        if actual.start is not None:
            return actual.start
        now = self._at.now
        if planned and planned.start <= min(now, now if actual.end is None else actual.end - 1):
            return planned.start
        if actual.end is not None and actual.status == "done":
            return max(0, actual.end - minutes)
        self._mistakes.add(self._place, f"{actual.operation} was not planned to start by now, so its row needs a start")
        return now

    def _by_recipe(self, machine: str, start: int, minutes: int) -> list[Interval]:
        if not self.hours.machines[machine].resumable:
            return [(start, start + minutes)]
        # What starts out of hours is being worked on all the same.
        first = self.hours.carried_on(machine, start, 1)[0][0]
        early = min(minutes, first - start)
        return merged([(start, start + early), *self.hours.carried_on(machine, first, minutes - early)])

    def _running(self, actual: Actual, machine: str, start: int, minutes: int) -> list[Interval]:
        now, left = self._at.now, actual.remaining
        if left is None:
            pieces = self._by_recipe(machine, start, minutes + actual.stopped)
            if pieces and (pieces[-1][1] > now or self._at.stopped_at(machine, _segments(pieces)) is not None):
                return pieces
            cause = "has run for longer than its recipe says, and is taken to be about to end"
            self.notices[actual.operation] = f"{actual.operation} {cause}. If it is not, give 'remaining'."
            left = 1
        so_far = within(self.hours.running(machine), start, now)
        so_far = self.hours.worked(machine, start, so_far[-1][1] if so_far else now, None)
        can_wait = self.hours.machines[machine].resumable or within(self._at.stoppages[machine], now, now + left)
        rest = self.hours.carried_on(machine, now, left) if can_wait else [(now, now + left)]
        return merged([(start, start + 1), *so_far, *rest])

    def _around_stoppage(self, run: Placement) -> Placement:
        """A run that can pause goes on after the repair. Any other has to be made again."""
        stop = self._at.stopped_at(run.machine, run.segments)
        if stop is not None and stop <= run.start:
            return run
        pauses = ((before.end, after.start) for before, after in pairwise(run.segments))
        if gained := [start for pause in pauses for start, _ in within(self._at.reopenings[run.machine], *pause)]:
            stop = min(gained[0], stop or gained[0])
        if stop is None:
            return run
        if not self.hours.machines[run.machine].resumable:
            self.broken_off[run.id] = stop
            return run
        done = [replace(one, end=min(one.end, stop)) for one in run.segments if one.start < stop]
        rest = _segments(self.hours.carried_on(run.machine, stop, length(spans(run.segments)) - length(spans(done))))
        since, until = map(self._at.when, (done[-1].end, rest[0].start if rest else stop))
        self.notices[run.id] = f"{run.id} pauses on {run.machine} from {since} to {until}."
        return replace(run, segments=(*done, *rest))


def _runs(actual: Actual) -> bool:
    return actual.status == "running"


def _segments(pieces: Iterable[Interval]) -> tuple[Segment, ...]:
    return tuple(Segment(start, end) for start, end in pieces)
