"""Finds the frozen steps that cannot stay frozen, and says why."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.workflows.replan.downtime import names_of
from orchestrator.workflows.replan.loads import load_of
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.replan.repair import in_order_of_time
from solvers.model.calendars import FOREVER
from solvers.model.intervals import gaps
from solvers.model.limits import MAX_MINUTES
from solvers.model.links import Links
from solvers.model.problem import History, Problem
from solvers.model.reference import NOTICED_SHIFT
from solvers.model.same_machine import same_machine_groups
from solvers.model.schedule import Placement
from solvers.preprocessing.remaining_work import remaining_work
from solvers.preprocessing.working_hours import Crew, WorkingHours, length, within

Runs = Mapping[str, Placement]


class FreezeLimits:
    """The reasons for which a frozen step is planned again. Each method gives them by operation.

    `held` are the steps that are still frozen. `runs` are the times of all steps that have not started, in order of
    time, as a repair of the old plan gives them.
    """

    def __init__(self, problem: Problem, baseline: Baseline, past: History) -> None:
        self._now = baseline.told.now
        self._longest = max(baseline.frozen_until - self._now, NOTICED_SHIFT)
        self._outages = baseline.told.outages
        self._planned = baseline.schedule.by_id()
        place = {run.id: n for n, run in enumerate(in_order_of_time(baseline.schedule.operations))}
        self._place = {name: place.get(load_of(run), place[name]) for name, run in self._planned.items()}
        self._past = {run.id: run for run in past.operations}
        self._vessels: dict[str, Collection[str]] = {}
        if same_machine_groups(problem):
            self._vessels = {op.id: op.times for _, op in remaining_work(replace(problem, history=past)).operations()}
        self._buffers = problem.buffers
        self._hours = WorkingHours(problem)
        self._links = Links(problem)
        self._steps = self._links.operations
        self._releases = {op.id: job.release_of(op) for job, op in problem.operations()}
        self._takers: defaultdict[str, list[str]] = defaultdict(list)
        for op in self._steps.values():
            for name in op.after:
                self._takers[name].append(op.id)
        self._when = when_of(problem)

    def impossible(self, held: Collection[str]) -> dict[str, str]:
        """The steps that a recipe or a pin puts elsewhere, or whose machine stops for longer than the freeze."""
        reasons = {}
        for name in held:
            run = self._planned[name]
            op = self._steps[name]
            if run.machine not in op.times:
                reasons[name] = f"it cannot run on {run.machine} any more"
            elif op.pinned_machine not in (None, run.machine) or op.pinned_start not in (None, run.start):
                reasons[name] = "it is pinned elsewhere"
            elif run.machine not in self._vessels.get(name, op.times):
                reasons[name] = f"it shares its machine with a step that is not on {run.machine}"
            elif until := self._stopped_until(run):
                reasons[name] = self._down(run.machine, until)
        return reasons

    def without_lot(self, held: Collection[str]) -> dict[str, str]:
        """The steps whose lot is to come from, or whose lag counts from, a step that is neither past nor frozen."""
        return {
            name: f"it follows {earlier}, which is not frozen"
            for name in held
            for earlier in (*self._steps[name].after, *(lag.after for lag in self._steps[name].lags))
            if earlier not in held and earlier not in self._past
        }

    def overtaken(self, held: Collection[str], runs: Runs) -> dict[str, str]:
        """The steps that another has to go in front of, on their machine."""
        reasons = {}
        last_frozen: dict[str, str] = {}
        first_free: dict[str, str] = {}
        for run in runs.values():
            previous = last_frozen.get(run.machine)
            if run.leader is not None:
                if run.id in held and run.leader not in held:
                    reasons[run.id] = f"it is in the load of {run.leader}, which is not frozen"
            elif run.id not in held:
                first_free.setdefault(run.machine, run.id)
            elif run.machine in first_free:
                reasons[run.id] = self._needed(run.machine, first_free[run.machine])
            elif previous is not None and self._place[previous] > self._place[run.id]:
                reasons[run.id] = self._needed(run.machine, previous)
            else:
                last_frozen[run.machine] = run.id
        return reasons

    def too_late(self, held: Collection[str], runs: Runs) -> dict[str, str]:
        """The first steps that would wait for longer than the freeze. Those behind them may then be in time."""
        late = {name: why for name in held if (why := self._long_wait(runs[name], runs))}
        reasons = {}
        jammed = set()
        for run in runs.values():
            if run.id in late and run.machine not in jammed and late.keys().isdisjoint(self._steps[run.id].after):
                reasons[run.id] = late[run.id]
            if run.id in late:
                jammed.add(run.machine)
        return reasons

    def reliant(self, held: Collection[str], runs: Runs) -> dict[str, str]:
        """The steps that need a step which is not frozen to clear their machine or a bin. That one could yet move."""
        fixed = {**self._past, **{name: run for name, run in runs.items() if name in held}}
        return dict(self._blocked(fixed)) | dict(self._without_bin(fixed))

    def late_start(self, machine: str, planned: int, start: int) -> str | None:
        """The reason, if work on this machine would start too long after it was planned to."""
        waited = length(within(self._hours.running(machine), max(self._now, planned), start))
        return f"it could not start on {machine} before {self._when(start)}" if waited > self._longest else None

    def _blocked(self, fixed: Runs) -> Iterator[tuple[str, str]]:
        takers: defaultdict[str, list[str]] = defaultdict(list)
        for run in fixed.values():
            takers[load_of(run)] += self._takers[run.id]
        last_on: dict[str, str] = {}
        for run in in_order_of_time(run for run in fixed.values() if run.leader is None):
            if run.id not in self._past and self._hours.machines[run.machine].no_buffer and run.machine in last_on:
                for name in takers[last_on[run.machine]]:
                    if name not in fixed:
                        yield run.id, f"{run.machine} is blocked until {name} starts, which is not frozen"
            if not run.is_before_start:
                last_on[run.machine] = run.id

    def _without_bin(self, fixed: Runs) -> Iterator[tuple[str, str]]:
        leaves: defaultdict[int, dict[str, int]] = defaultdict(dict)
        for name in fixed:
            for taker in self._takers[name]:
                start = fixed[taker].start if taker in fixed else FOREVER
                for number in self._links.limited_buffers(name, self._steps[taker]):
                    leaves[number][name] = max(start, leaves[number].get(name, 0))
        for number, lots in leaves.items():
            buffer = self._buffers[number]
            for name in lots:
                end = fixed[name].end
                if name not in self._past and lots[name] > end:
                    waiting = sum(fixed[other].end <= end < leaving for other, leaving in lots.items())
                    if waiting > (buffer.limit or 0):
                        yield name, f"no frozen step frees a bin for it on the way to {buffer.target}"

    def _long_wait(self, run: Placement, runs: Runs) -> str | None:
        """A wait counts in the machine's working time, so that a slide over a weekend is a short one."""
        since = max(self._now, self._planned[run.id].start)
        machine = self._hours.machines[run.machine]
        for outage in self._outages:
            is_in_the_way = outage.resource in names_of(machine) and since < outage.end
            if is_in_the_way and outage.start < run.end and self._is_long(outage.start, outage.end):
                return self._down(machine.id, outage.end)
        if (reason := self.late_start(run.machine, since, run.start)) is None:
            return None
        op = self._steps[run.id]
        ends = ((runs.get(name) or self._past[name]).end + self._links.wait(name, op) for name in op.after)
        ready = max([self._releases[run.id], *ends])
        if length(within(self._hours.running(run.machine), since, ready)) > self._longest:
            return f"its lot cannot come before {self._when(ready)}"
        return reason

    def _stopped_until(self, run: Placement) -> int | None:
        """The end of a long stop of the machine, in hours that the run was planned for."""
        for start, end in gaps(self._hours.of(Crew(self._steps[run.id].crew)).running(run.machine), FOREVER):
            is_in_the_way = any(start < part.end and part.start < end for part in run.segments)
            if is_in_the_way and self._is_long(start, end):
                return end
        return None

    def _is_long(self, start: int, end: int) -> bool:
        return end - max(start, self._now) > self._longest

    def _down(self, machine: str, until: int) -> str:
        return f"{machine} is down " + ("for good" if until >= MAX_MINUTES else f"until {self._when(until)}")

    def _needed(self, machine: str, name: str) -> str:
        if self._steps[name].pinned_start is not None:
            return f"{machine} is needed for a pinned step"
        return f"{name} has to go in front of it on {machine}"
