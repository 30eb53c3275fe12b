"""Times the runs that have started or are frozen, by the actuals and the old plan. Cleans and crews come later."""

from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual
from orchestrator.workflows.replan.loads import shared_loads, with_load_cleans
from orchestrator.workflows.replan.reported_runs import ReportedRuns
from orchestrator.workflows.replan.run_ends import cut_off, first_change, lasting_until, minutes_in, resized, resumed
from orchestrator.workflows.replan.situation import Situation
from orchestrator.workflows.replan.tool_stops import ToolStops
from solvers.error_collector import listing
from solvers.model.problem import Operation
from solvers.model.schedule import Placement
from solvers.preprocessing.past_links import minute_of
from solvers.preprocessing.working_hours import WorkingHours


class StartedRuns:
    """The runs that may stay, each timed with no regard to other lots.

    Attributes:
        runs: All that have started or are frozen, by operation.
        rows: The rows of this replan's actuals that have their operations as started, by operation.
        reported: The operations that the actuals of this replan or an earlier one have as started.
        certain: Those and their earlier steps. They stay whatever rule they broke.
        not_started: The operations that the actuals have as not started.
        broken_off: For each run that cannot pause and was interrupted, the minute at which its machine stopped.
        without_tool: Why a run cannot start, or is broken off, if that is for the downtime of a tool.
        new_quantity: The runs under way whose orders have another quantity now.
        grown: Those, and the runs under way that end later for a lag or for their load.
        loads: For each run that shares a load, the operations of that load.
        cut_short: The runs that stop because their orders are dropped.
        notices: By operation, what to tell the planner if its run stays.
        stand_ins: By operation, a machine outside its recipe that it ran on, and the minutes taken for it there.
        planned: The old plan's runs, by operation, each with the cleans of its load.
        operations: The new problem's operations, by id.
        hours: The new problem's working hours.
    """

    def __init__(self, situation: Situation, actuals: Sequence[Actual], place: str) -> None:
        """`place` is the name of the actuals' file, for messages."""
        old = situation.old
        self._situation = situation
        self.hours = WorkingHours(situation.staffed)
        self.operations = {name: op for name, (_, op) in situation.steps.items()}
        self.planned = with_load_cleans(old.schedule)
        self.not_started = {actual.operation for actual in actuals if actual.status == "not started"}
        self.broken_off: dict[str, int] = {}
        self.without_tool: dict[str, str] = {}
        self.new_quantity: set[str] = set()
        self.grown: set[str] = set()
        self.cut_short: set[str] = set()
        self.rows = {actual.operation: actual for actual in actuals if actual.status != "not started"}
        possible = self.operations.keys() - self.not_started
        parts = (name for name, op in self.operations.items() if op.part_of and name in self.planned)
        self.reported = possible & {*old.told.reported, *self.rows, *parts}
        self.runs = {
            name: run
            for name, run in self.planned.items()
            if name in possible and (run.start < situation.frozen_until or name in self.reported)
        }
        reports = ReportedRuns(situation, self.hours, place)
        self.runs |= {name: reports.run(actual, self.planned.get(name)) for name, actual in self.rows.items()}
        reports.errors.raise_if_any()
        self.notices = reports.notices
        self.stand_ins = reports.stand_ins
        self.certain = self._with_earlier_steps(self.reported)
        self._loads = shared_loads(situation, self.runs, self.planned, self.reported)
        self.loads = {name: load for load in self._loads for name in load}
        self._move_ends()

    def _move_ends(self) -> None:
        # A step that a later one follows has ended, whatever its machine's downtime, unless it is reported as running.
        followed = {name for later in self.certain for name in self.operations[later].after}
        ended = {name for name in followed if not self._is_reported_running(name)}
        for name, run in self.runs.items():
            run = self._for_quantity(run)
            if name not in ended and self._has_estimated_end(run):
                run = self._around_stoppage(run)
            self.runs[name] = run
        self._around_tool_downtime(ended)
        lagging = [
            name for name in self.runs if self.operations[name].lags and self._has_estimated_end(self.runs[name])
        ]
        for name in sorted(lagging, key=lambda name: self.planned.get(name, self.runs[name]).end):
            self.runs[name] = self._behind_lags(self.runs[name])
        for load in self._loads:
            self._in_step(load)
        open_ended = {name for name in self.certain if name in self.runs and not self._has_reported_end(name)}
        links = {name: open_ended.intersection(self.operations[name].after) for name in sorted(open_ended)}
        for name in TopologicalSorter(links).static_order():
            self.runs[name] = self._behind_earlier_steps(self.runs[name])
        for name, run in self.runs.items():
            self.runs[name] = self._until_dropped(run)

    def _was_reported_done(self, name: str) -> bool:
        is_over = self.runs[name].end <= self._situation.old.told.now or self.operations[name].part_of is not None
        return name in self.reported and is_over

    def _is_reported_running(self, name: str) -> bool:
        if actual := self.rows.get(name):
            return actual.status == "running"
        return name in self.reported and name in self.runs and self.runs[name].end > self._situation.now

    def _has_reported_end(self, name: str) -> bool:
        """Whether the floor has said when it ended."""
        if actual := self.rows.get(name):
            return actual.status == "done" and actual.end is not None
        return self._was_reported_done(name)

    def _has_estimated_end(self, run: Placement) -> bool:
        """Whether the run has started, and its end comes from a recipe or a plan and not from the floor."""
        if actual := self.rows.get(run.id):
            return actual.status == "running" and actual.end is None and actual.remaining is None
        return run.start < self._situation.now and not self._was_reported_done(run.id)

    def _with_earlier_steps(self, names: Iterable[str]) -> set[str]:
        """A step that has started shows that those before it did."""
        found = set(names)
        queue = sorted(found)
        for name in queue:
            earlier = [step for step in _started_before(self.operations[name]) if step not in found]
            begun = [step for step in earlier if step in self.runs and self.runs[step].start < self._situation.now]
            found.update(begun)
            queue += begun
            if skipped := listing(step for step in earlier if step not in found):
                advice = "Report it if it is done."
                self.notices[name] = f"{name} has started before {skipped}, which stays planned. {advice}"
        return found

    def _for_quantity(self, run: Placement) -> Placement:
        """A run under way takes as much longer, or shorter, as its order's new quantity asks."""
        situation = self._situation
        name = run.id
        has_started = run.start < situation.now or name in self.reported
        if not has_started or run.end <= situation.now or name not in situation.old_steps:
            return run
        job, op = situation.steps[name]
        old_job, old_op = situation.old_steps[name]
        if job.quantity == old_job.quantity:
            return run
        self.new_quantity.add(name)
        self.grown.add(name)
        minutes = op.times.get(run.machine)
        old_minutes = old_op.times.get(run.machine)
        if minutes is None or old_minutes is None or minutes == old_minutes:
            return run
        if not self._has_estimated_end(run):
            self._tell(name, f"{name} has a new quantity, but keeps the end that its row gives.")
            return run
        self._tell(name, f"{name} has a new quantity, and takes {minutes:,} minutes in place of {old_minutes:,}.")
        is_by_old_quantity = run is self.planned.get(name)
        return resized(run, minutes - old_minutes, situation.now, self._hours_of(run)) if is_by_old_quantity else run

    def _around_stoppage(self, run: Placement) -> Placement:
        """The run, timed again from where its machine's hours change. If it cannot pause, it is broken off."""
        situation = self._situation
        if (change := first_change(run, situation)) is None:
            return run
        if not self.hours.machines[run.machine].resumable:
            self.broken_off[run.id] = change
            return run
        run = resumed(run, change, self._hours_of(run))
        since = situation.when(cut_off(run, change).end)
        until = situation.when(next((segment.start for segment in run.segments if segment.start >= change), change))
        has_choice = run.end > situation.now and len(self.operations[run.id].times) > 1
        advice = " To run its rest on another machine, pin it there." if has_choice else ""
        self._tell(run.id, f"{run.id} pauses on {run.machine} from {since} to {until}.{advice}")
        return run

    def _around_tool_downtime(self, ended: set[str]) -> None:
        """Reported runs get the copies that are left first, and then the others by their starts."""
        stops = ToolStops(self._situation, self.hours)
        for run in sorted(stops.concerned(self.runs.values()), key=lambda run: (run.id not in self.certain, run.start)):
            name = run.id
            if name not in self.broken_off:
                run = self.runs[name] = self._around_tool_stop(run, stops, name in ended)
            if name in self.broken_off or name not in self.without_tool:
                stops.take(cut_off(run, self.broken_off.get(name, run.end)))

    def _around_tool_stop(self, run: Placement, stops: ToolStops, has_ended: bool) -> Placement:
        """A run that loses its tool pauses or is broken off, as if its machine had stopped."""
        situation = self._situation
        name = run.id
        goes_on = name in self.rows and self.rows[name].remaining is not None
        is_open_ended = not has_ended and self._has_estimated_end(run)
        if is_open_ended:
            run = stops.without_needless_pause(run)
        if (stop := stops.first_stop(run, situation.now if goes_on else run.start)) is None:
            return run
        cause = f"its tool {stop.tool} is away at {situation.when(stop.start)}"
        is_under_way = run.start < min(stop.start, situation.now)
        if not is_under_way and name not in self.certain:
            self.without_tool[name] = cause
        elif goes_on or (is_under_way and is_open_ended):
            if (goes_on or self.hours.machines[run.machine].resumable) and (paused := stops.paused(run, stop)):
                self._tell(name, f"{name} pauses on {run.machine}, as {cause}.")
                return paused
            self.broken_off[name] = stop.start
            self.without_tool[name] = cause
        return run

    def _behind_lags(self, run: Placement) -> Placement:
        """A run under way lasts until its lags let it end."""
        situation = self._situation
        for lag in self.operations[run.id].lags:
            other = self.runs.get(lag.after)
            if lag.to == "end" and other and other.start < situation.now and run.id not in self.broken_off:
                end = minute_of(other, lag.from_) + lag.min
                if end > run.end and other != self.planned.get(other.id):
                    self._tell(run.id, f"{run.id} follows {other.id}, and cannot end before {situation.when(end)}.")
                    self.grown.add(run.id)
                    run = lasting_until(run, end, self._hours_of(run))
        return run

    def _in_step(self, load: list[str]) -> None:
        """The lots of a load take the times of the one of which most is known, unless their own rows give others."""

        def is_stated(name: str) -> bool:
            return name in self.reported and not self._has_estimated_end(self.runs[name])

        going_on = [name for name in load if not self._situation.steps[name][0].is_dropped] or load
        whole = [name for name in going_on if self.operations[name].part_of is None] or going_on
        model = max(whole, key=lambda name: (is_stated(name), name in self.reported, self.runs[name].end))
        stops = [name for name in load if name in self.broken_off and not is_stated(model)]
        for name in (name for name in load if not is_stated(name)):
            run = self.runs[name]
            if name not in self.reported or run.start == self.runs[model].start:
                self.runs[name] = replace(run, segments=self.runs[model].segments)
                self.grown.update([name] if model in self.grown else [])
            if model in self.rows and (run.start, run.end) != (self.runs[name].start, self.runs[name].end):
                self.notices[name] = f"{name} is taken to have run in the load of {model}, at its times."
            if stops:
                self.broken_off[name] = min(self.broken_off[other] for other in stops)
            else:
                self.broken_off.pop(name, None)

    def _behind_earlier_steps(self, run: Placement) -> Placement:
        """A step that began before an earlier one had ended takes its lot from that one, and cannot end sooner."""
        earlier = (
            self.runs[name] for name in self.operations[run.id].after if name in self.certain and name in self.runs
        )
        last = max(earlier, key=lambda other: other.end, default=None)
        if last is None or last.end <= run.end or last.start > run.end or run.id in self.broken_off:
            return run
        is_done = run.id in self.rows and self.rows[run.id].status == "done"
        if is_done and last.end > self._situation.now:
            self._tell(run.id, f"{run.id} is reported done, but {last.id} has not ended. Report its end too.")
            return run
        cause = f"cannot end before that does, at {self._situation.when(last.end)}"
        self._tell(run.id, f"{run.id} began before {last.id} had ended, and {cause}.")
        return lasting_until(run, last.end, self._hours_of(run))

    def _until_dropped(self, run: Placement) -> Placement:
        """A run of a scrapped or cancelled order stops when the order does, or when it was broken off."""
        situation = self._situation
        job, _ = situation.steps[run.id]
        end = situation.states.end_of(job.id, run.start)
        if end is None or self._has_reported_end(run.id) or (run.start >= end and run.id not in self.certain):
            return run
        end = min(end, self.broken_off.pop(run.id, end))
        if run.end <= end:
            return run
        run = cut_off(run, end)
        self.cut_short.add(run.id)
        cause = f"after {minutes_in(run):,} minutes, as {job.id} is {job.status}"
        self.notices[run.id] = f"{run.id} stops on {run.machine} at {situation.when(run.end)}, {cause}."
        return run

    def _hours_of(self, run: Placement) -> WorkingHours:
        return self.hours.of(self._situation.crew_for(run.id))

    def _tell(self, name: str, notice: str) -> None:
        self.notices[name] = f"{self.notices[name]} {notice}" if name in self.notices else notice


def _started_before(op: Operation) -> list[str]:
    """The steps that must have started when this one has."""
    return list(dict.fromkeys((*op.after, *(lag.after for lag in op.lags if lag.to == "start" and lag.min >= 0))))
