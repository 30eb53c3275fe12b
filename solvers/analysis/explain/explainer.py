"""Follows an order back from its end, along the steps that each made the next one wait."""

from collections import defaultdict
from typing import NamedTuple

from solvers.analysis.expiry import expired_times
from solvers.analysis.explain.explanation import Cause, Explanation, Step
from solvers.analysis.explain.tally import Tally
from solvers.analysis.explain.usage import Use
from solvers.analysis.explain.waits import Waits
from solvers.analysis.kpis import Arrivals
from solvers.analysis.material_shares import Share, shares
from solvers.checker import Hold
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.choices import with_chosen
from solvers.model.materials import never_expiring
from solvers.model.problem import Lag, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.earliest_times import BestCase


class _Arrival(NamedTuple):
    """When an operation's lot is there, and which step brought it."""

    ready: int
    after: str | None = None
    since: int = 0  # the minute up to which that step counts
    lag: Lag | None = None  # if one came last


class Explainer:
    """Explains the orders of one valid schedule. Orders share their steps, so keep one for all questions."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        problem = with_chosen(problem, schedule.chosen)
        self.jobs = {job.id: job for job in problem.jobs}
        self._operations = {operation.id: (job, operation) for job, operation in problem.operations()}
        self._placed = schedule.by_id()
        self._closing_cleans = schedule.closing_cleans
        self._plant = EmptyPlant(problem)
        self._alone = BestCase(problem, self._plant)
        self._waits = Waits(problem, schedule, self._plant)
        self._arrivals = Arrivals(problem, self._placed)
        self._shares = shares(never_expiring(problem), self._placed)  # expiry is a cause of its own
        self._expired = expired_times(problem, self._placed)
        self._now = problem.history.now if problem.history else 0
        self._fixed = {run.id for run in problem.history.operations} if problem.history else set()
        self._holds: defaultdict[str, list[tuple[str, Lag]]] = defaultdict(list)
        for _, operation in problem.operations():
            waits = (Lag(name, max=operation.max_wait) for name in operation.after if operation.max_wait is not None)
            for lag in (*waits, *operation.lags):
                self._holds[lag.after].append((operation.id, lag))
        self._steps: dict[tuple[str, int], Step] = {}
        in_use: dict[Cause, object] = {
            "past": problem.history,
            "material": self._shares,
            "pin": any((op.pinned_start, op.pinned_machine) != (None, None) for _, op in problem.operations()),
        }
        self._bound_by = tuple(cause for cause, used in in_use.items() if used)

    def explain(self, job_id: str) -> Explanation:
        """Where the time of this job went, from minute 0 to its end."""
        job = self.jobs[job_id]
        names = [operation.id for operation in job.operations]
        chain = [self.step(max(reversed(names), key=lambda name: self._placed[name].end))]
        while (earlier := chain[-1].after) is not None:
            chain.append(self.step(earlier, chain[-1].since))
        return Explanation(job, tuple(reversed(chain)), max(map(self._alone.end, names)), self._bound_by)

    def step(self, operation_id: str, until: int = FOREVER) -> Step:
        """Where the time of this operation went, from the step before it to its end, or to an earlier `until`."""
        end = self._placed[operation_id].end
        key = operation_id, min(until, end)
        if key not in self._steps:
            arrival = self._arrival(operation_id)
            tally = self._traced(operation_id, arrival)
            self._steps[key] = self._step_of(operation_id, arrival, tally.within(0, until) if until < end else tally)
        return self._steps[key]

    def hold(self, hold: Hold) -> Step:
        """Where the open time of a hold went. A wait for a lot that was not yet there has no cause, and is left out.

        For a closing clean, the step's operation and job are empty.
        """
        since = max(hold.since, self._now)
        run = None if hold.operation is None else self._placed[hold.operation]
        clean = (run.setup.segments or run.reclean) if run else self._closing_cleans[hold.machine]
        if run is None or (hold.kind == "dirty" and clean):
            tally = self._waits.before_clean(hold.machine, clean, since).within(since, hold.until)
            name, job = (run.id, self._operations[run.id][0].id) if run else ("", "")
            times = since, clean[0].start, clean[-1].end
            return Step(name, job, hold.machine, None, *times, tally.minutes(), tally.holders(), names=tally.names())
        arrival = self._arrival(run.id)
        return self._step_of(run.id, arrival, self._traced(run.id, arrival).within(since, hold.until))

    def _step_of(self, name: str, arrival: _Arrival, tally: Tally) -> Step:
        job, _ = self._operations[name]
        run = self._placed[name]
        minutes = tally.minutes()
        names = tally.names()
        return Step(
            operation=name,
            job=job.id,
            machine=run.machine,
            after=arrival.after,
            ready=arrival.ready,
            start=run.start,
            end=run.end,
            minutes=minutes,
            holders=tally.holders(),
            held_for=self._held_for(run) if "idle" in minutes else None,
            lacking=names.get("material", (None,))[0],
            away=names.get("tool", ()),
            since=arrival.since,
            names=names,
            stands_for=self._plant.machines[run.machine].stands_for,
        )

    def _traced(self, name: str, arrival: _Arrival) -> Tally:
        _, operation = self._operations[name]
        run = self._placed[name]
        tally = self._until_ready(name, arrival)
        if name in self._fixed:
            _as_it_happened(tally, run, arrival.ready)
            return tally
        free = max(arrival.ready, self._now)
        tally.add(arrival.ready, free, "past")
        if operation.pinned_start is not None:
            tally.add(free, run.start, "pin")
            self._waits.split(tally, operation, run.start)
            return tally
        if (share := self._last_share(name)) and (arrives := min(share.arrives, run.start)) > free:
            tally.add(free, arrives, "material", [Use(free, arrives, share.material, name=share.material)])
            free = arrives
        self._waits.split(tally, operation, free)
        self._count_load(tally, run, free)
        for material, start, end in self._expired.get(name, ()):
            tally.recount(
                max(arrival.ready, self._now, start), end, "expiry", [Use(start, end, material, name=material)]
            )
        if not self._held_for(run):
            self._waits.count_machine_holds(tally, operation)
        return tally

    def _last_share(self, name: str) -> Share | None:
        return max(self._shares.get(name, ()), key=lambda share: share.arrives, default=None)

    def _count_load(self, tally: Tally, run: Placement, free: int) -> None:
        """The time for which the machine was the load's, and another lot of the load was not yet there."""
        turn = self._waits.usage.turns[run.id]
        others = (member.id for member in turn.load.members if member.id != run.id)
        if last := max(((self._complete_at(name), name) for name in others), default=None):
            use = Use(max(free, turn.since), min(last[0], run.start), run.machine, self._operations[last[1]][0].id)
            tally.recount(use.start, use.end, "load", [use])

    def _complete_at(self, name: str) -> int:
        """When an operation has its lot and its materials, and its pin allows it to start."""
        share = self._last_share(name)
        supplied = [share.arrives if share else 0, *(end for _, _, end in self._expired.get(name, ()))]
        return max(self._arrival(name).ready, self._operations[name][1].pinned_start or 0, *supplied)

    def _held_for(self, run: Placement) -> str | None:
        """The later operation whose hold time would be broken if this run were earlier."""
        for later, lag in self._holds.get(run.id, ()):
            if lag.max is not None and getattr(self._placed[later], lag.to) - getattr(run, lag.from_) >= lag.max:
                return later
        return None

    def _arrival(self, name: str) -> _Arrival:
        """The past may have started before its lot was there."""
        job, operation = self._operations[name]
        run = self._placed[name]
        began = max(0, min(run.start, run.end))
        last = _Arrival(min(job.release_of(operation), began))
        for earlier in reversed(operation.after):
            arrives = min(self._arrivals.of(earlier, operation), began)
            if (ended := self._placed[earlier].end) <= min(run.start, run.end) and arrives >= last.ready:
                last = _Arrival(arrives, earlier, max(0, ended))
        for lag in operation.lags:
            other = self._placed[lag.after]
            event = getattr(other, lag.from_)
            allowed = min(event + lag.min - (getattr(run, lag.to) - run.start), began)
            if allowed > last.ready and other.start <= allowed and not self._leads_back(other, run):
                last = _Arrival(allowed, other.id, max(0, min(event, allowed, other.end)), lag)
            elif allowed > last.ready:
                last = last._replace(ready=allowed, lag=lag)  # The chain cannot go on to the other.
        return last

    def _leads_back(self, other: Placement, run: Placement) -> bool:
        """Whether the two start together, in a circle of links that the chain would never leave."""
        reached = [other.id] if other.start == run.start else []
        for name in reached:
            _, operation = self._operations[name]
            for earlier in (*operation.after, *(lag.after for lag in operation.lags)):
                if self._placed[earlier].start == run.start and earlier not in reached:
                    reached.append(earlier)
        return run.id in reached

    def _until_ready(self, name: str, arrival: _Arrival) -> Tally:
        job, operation = self._operations[name]
        tally = Tally()
        ready = arrival.ready
        if arrival.after is None:
            tally.add(0, min(ready, job.release_of(operation)), "release")
        elif arrival.after in operation.after and (ended := self._placed[arrival.after].end) <= arrival.since:
            rested = min(ready, max(arrival.since, ended + operation.min_wait))
            tally.add(arrival.since, rested, "min_wait")
            tally.add(rested, min(ready, self._arrivals.of(arrival.after, operation)), "transport")
        if arrival.lag:
            since = tally.stretches[-1].end if tally.stretches else arrival.since
            tally.add(since, ready, "lag", [Use(since, ready, arrival.lag.after, name=arrival.lag.after)])
        return tally


def _as_it_happened(tally: Tally, run: Placement, ready: int) -> None:
    """Nobody knows why the past waited, and its segments need not even be in order."""
    now = ready
    for segment in run.segments:
        start, end = (min(max(now, time), max(0, run.end)) for time in (segment.start, segment.end))
        tally.add(now, start, "past")
        tally.add(start, end, "processing")
        now = max(start, end)
