"""Which orders are scrapped, cancelled or on hold, by the old plan and the actuals."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.inputs.floor_report import OrderEvent
from solvers.model.calendars import FOREVER
from solvers.model.problem import Job, JobStatus, Problem
from solvers.model.schedule import Schedule


class _State(NamedTuple):
    status: JobStatus
    held_until: int | None = None


class _Stop(NamedTuple):
    """A time in which nothing of an order starts."""

    status: JobStatus
    since: int
    until: int


class OrderStates:
    """The status of each order at the time of a replan. A scrapped or cancelled order stays so for good.

    Attributes:
        dropped: The orders that are scrapped or cancelled.
        ignored: The dropped orders that a later row would hold or release.
    """

    def __init__(
        self, old: Problem, schedule: Schedule, listed: Sequence[Job], events: Sequence[OrderEvent], now: int
    ) -> None:
        """`old` has every job whole. `listed` are the jobs of a new problem file, which may have a status too."""
        self._now = now
        self._states: dict[str, _State] = {}
        self._stops: defaultdict[str, list[_Stop]] = defaultdict(list)
        self._ends: dict[str, int] = {}
        self._old_ends = _last_ends(old, schedule)
        self.dropped: set[str] = set()
        self.ignored: list[str] = []
        stated = (
            OrderEvent(job.id, job.status, end=None if job.is_dropped else job.held_until)
            for job in (*old.jobs, *listed)
            if job.status
        )
        for event in stated:
            self._take(event)
        self.ignored.clear()
        for event in _in_order_of_time(events):
            self._take(event)

    def applied_to(self, problem: Problem) -> Problem:
        """The problem whose jobs have these statuses, and no other."""

        def with_state(job: Job) -> Job:
            status, until = self._states.get(job.id, (None, None))
            if until is not None and until <= self._now:
                status = until = None
            return replace(job, status=status, held_until=until)

        return replace(problem, jobs=tuple(map(with_state, problem.jobs)))

    def status_at(self, order: str, minute: int) -> JobStatus | None:
        """The status that kept the order from starting anything at this minute, if one did or will."""
        return next((stop.status for stop in self._stops.get(order, ()) if stop.since <= minute < stop.until), None)

    def end_of(self, order: str, start: int) -> int | None:
        """The minute at which a run that has this start stops, if its order is dropped."""
        if order not in self.dropped:
            return None
        if order in self._ends:
            return max(start, self._ends[order])
        stopped = self._old_ends.get(order, start)
        return stopped if stopped > start else self._now

    def _take(self, event: OrderEvent) -> None:
        order, status, start, end = event
        now = self._now
        if status in ("scrapped", "cancelled"):
            self.dropped.add(order)
            self._states[order] = _State(status)
            self._stops[order].insert(0, _Stop(status, now if end is None else min(now, end), FOREVER))
            if end is not None:
                self._ends[order] = end
        elif order in self.dropped:
            self.ignored.append(order)
        elif status == "on hold":
            self._end_hold(order, now)
            self._states[order] = _State(status, end)
            self._stops[order].append(_Stop(status, now if start is None else start, FOREVER if end is None else end))
        elif order in self._states:
            self._end_hold(order, start if end is None else end)

    def _end_hold(self, order: str, minute: int | None) -> None:
        """With no minute, the hold says nothing about the past: the lot may have gone on at any time."""
        self._states.pop(order, None)
        stops = self._stops[order]
        if not stops:
            return
        last = stops.pop()
        if minute is None:
            return
        if minute > self._now:
            self._states[order] = _State("on hold", minute)
            stops.append(last._replace(until=minute))
        else:
            stops.append(last._replace(until=min(last.until, minute)))


def _last_ends(old: Problem, schedule: Schedule) -> dict[str, int]:
    """For each order that was dropped before, when its last run stopped."""
    runs = schedule.by_id()
    ends = {job.id: [runs[op.id].end for op in job.operations if op.id in runs] for job in old.jobs if job.is_dropped}
    return {order: max(own) for order, own in ends.items() if own}


def _in_order_of_time(events: Sequence[OrderEvent]) -> list[OrderEvent]:
    """An export may list the newest first. The rows of an order go by time if each has one, and else as listed."""

    def time(event: OrderEvent) -> int | None:
        return event.start if event.status == "on hold" or event.end is None else event.end

    untimed = {event.order for event in events if time(event) is None}
    return sorted(events, key=lambda event: 0 if event.order in untimed else time(event) or 0)
