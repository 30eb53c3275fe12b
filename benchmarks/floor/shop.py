"""The simulated floor. It keeps the plan's machines and order, and starts no work much before its planned time.

It knows the rules that the example plant uses: calendars, crews, cleans, campaigns, tools, releases and rests.
"""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from benchmarks.floor.crews import Crews
from benchmarks.floor.upsets import Stop, Upsets
from pharmsched import Machine, Placement, Plan, Segment
from solvers.checker.calendars import Calendar
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.schedule import SetupKind
from solvers.model.setups import Campaign, clean_owed, opening_campaign

EARLY = 15  # the minutes by which work may start before its planned time
OVERTIME = 60  # the minutes by which work that cannot pause may be expected to outlast the working hours


@dataclass
class Work:
    """A run or a clean. `left` is its working minutes still to go."""

    step: str
    machine: str
    left: int
    start: int | None = None
    end: int | None = None
    is_going: bool = False


@dataclass
class _Station:
    """What is on a machine: the clean for its next lot, and then that lot's run."""

    campaign: Campaign
    cleaned_for: str | None = None  # a family
    kind: SetupKind = "none"
    clean: Work | None = None
    run: Work | None = None


class Floor:
    """A plant at work.

    Attributes:
        now: The minute that it has reached.
        runs: The runs that have started, by step.
        scrapped: The minute at which a lot was scrapped, by order.
    """

    def __init__(self, plan: Plan, upsets: Upsets, early: int = EARLY) -> None:
        self.now = 0
        self.runs: dict[str, Work] = {}
        self.scrapped: dict[str, int] = {}
        self._upsets = upsets
        self._early = early
        self._stations = {machine.id: _Station(opening_campaign(machine)) for machine in plan.problem.machines}
        self._job_of: dict[str, str] = {}
        self.follow(plan)

    def follow(self, plan: Plan, held_back: Collection[str] = ()) -> None:
        """Work to this plan from now on, but do not start the steps that are `held_back`."""
        problem = plan.problem
        self._problem = problem
        self._held_back = held_back
        self._plant = EmptyPlant(problem)
        self._planned = plan.schedule.by_id()
        self._steps = {op.id: (job, op) for job, op in problem.operations()}
        self._job_of |= {op.id: job.id for job, op in problem.operations()}
        self._closed = {machine.id: Calendar(machine.closed) for machine in problem.machines}
        self._shifts = {worker.id: Calendar(worker.shifts) for worker in problem.workers}
        self._qualified = {name: [worker.id for worker in able] for name, able in self._plant.qualified.items()}
        self._queues: defaultdict[str, deque[Placement]] = defaultdict(deque)
        for run in sorted(plan.schedule.operations, key=lambda run: run.start):
            if run.id not in self.runs:
                self._queues[run.machine].append(run)

    def cleans(self) -> Iterator[tuple[Placement, Work | None]]:
        """For each machine that waits for a lot: the planned run, and its clean if that has begun."""
        for machine, station in self._stations.items():
            if self._queues[machine] and not station.run:
                clean = station.clean
                yield self._queues[machine][0], clean if clean and clean.start is not None else None

    def work_until(self, until: int, breakdowns: Iterable[Stop] = ()) -> None:
        """Let the time pass. The plan does not know of these breakdowns."""
        stops = list(breakdowns)
        calendars = [*self._closed.values(), *self._shifts.values()]
        changes = {minute for calendar in calendars for minute in calendar.switches}
        changes.update(minute for stop in stops for minute in (stop.start, stop.end))
        times = sorted({until, *changes})
        while self.now < until:
            down = {stop.resource for stop in stops if stop.start <= self.now < stop.end}
            waiting = [found for machine in self._problem.machines if (found := self._next_work(machine))]
            going = self._staffed([work for work, since in waiting if since <= self.now], down)
            events = [since for _, since in waiting if since > self.now] + [self.now + work.left for work in going]
            for work, _ in waiting:
                work.is_going = work in going
            self._advance(going, min([times[bisect_right(times, self.now)], *events]))

    def _next_work(self, machine: Machine) -> tuple[Work, int] | None:
        """What the machine is to do next, and the minute from which it may."""
        station = self._stations[machine.id]
        if station.run:
            planned = self._planned.get(station.run.step)
            return station.run, self._as_planned(station.run, planned.segments if planned else ())
        queue = self._queues[machine.id]
        while queue and self._is_lost(queue[0].id):
            queue.popleft()
        if not queue:
            return None
        run = queue[0]
        job, op = self._steps[run.id]
        if station.clean is None or station.cleaned_for != job.family_of(op):
            station.cleaned_for = job.family_of(op)
            is_major = run.setup.kind == "major"
            station.kind, minutes = clean_owed(machine, station.campaign, station.cleaned_for, is_major)
            station.clean = Work(run.id, machine.id, minutes)
        station.clean.step = run.id
        if station.clean.left:
            return station.clean, self._as_planned(station.clean, run.setup.segments)
        work = Work(run.id, machine.id, self._upsets.minutes(run.id, op.times[machine.id]))
        return work, max(self._lot_ready(run.id), self._as_planned(work, run.segments))

    def _is_lost(self, step: str) -> bool:
        """Whether the step's own lot is scrapped, or the lot that it packs."""
        return any(self._job_of[name] in self.scrapped for name in (step, *self._steps[step][1].after))

    def _lot_ready(self, step: str) -> int:
        job, op = self._steps[step]
        ends = [self.runs[name].end if name in self.runs else None for name in op.after]
        if None in ends or step in self._held_back:
            return FOREVER
        return max([job.release_of(op), *(end + op.min_wait for end in ends if end is not None)])

    def _as_planned(self, work: Work, segments: Sequence[Segment]) -> int:
        """Work waits for its planned start. It also waits out a planned pause, in which its crew is elsewhere."""
        if work.start is not None and not self._plant.machines[work.machine].resumable:
            return self.now
        ahead = (segment.start - self._early for segment in segments if segment.end > self.now)
        return next(ahead, self.now)

    def _staffed(self, ready: list[Work], down: set[str]) -> list[Work]:
        """The work that goes on now. What is under way keeps its crew; then the plan's order counts."""
        now = self.now
        crews = Crews(self._qualified, {name for name, shifts in self._shifts.items() if shifts.covers(now, now + 1)})
        tools = Counter({tool.id: tool.copies for tool in self._problem.tools})
        for station in self._stations.values():
            tools.subtract(self._tools(station.run) if station.run else ())
        going = []
        for work in sorted(ready, key=self._claim_on_crew):
            machine = self._plant.machines[work.machine]
            crew = machine.setup_crew if self._is_clean(work) else machine.run_crew
            wanted = self._tools(work) if work.start is None else ()
            if machine.id in down or any(tools[name] < 1 for name in wanted):
                continue
            if work.is_going and not machine.resumable:
                crews.staff(machine.id, crew)  # if nobody takes over, its crew stays on
            elif not (self._is_in_hours(work, machine, crew) and crews.staff(machine.id, crew)):
                continue
            tools.subtract(wanted)
            going.append(work)
        return going

    def _claim_on_crew(self, work: Work) -> tuple[bool, bool, int]:
        can_wait = self._plant.machines[work.machine].resumable or not work.is_going
        planned = self._planned.get(work.step)
        return can_wait, not work.is_going, planned.start if planned else 0

    def _is_clean(self, work: Work) -> bool:
        return work is self._stations[work.machine].clean

    def _tools(self, work: Work) -> tuple[str, ...]:
        return () if self._is_clean(work) or work.step not in self._steps else self._steps[work.step][1].tools

    def _is_in_hours(self, work: Work, machine: Machine, crew: int) -> bool:
        """Whether the machine is open, and for long enough if the work cannot pause."""
        if self._closed[machine.id].covers(self.now, self.now + 1):
            return False
        if machine.resumable or work.start is not None:
            return True
        minutes = work.left if self._is_clean(work) else self._steps[work.step][1].times[machine.id]
        in_hours = max(1, minutes - OVERTIME)
        return self._plant.working_time(machine, crew).earliest_end(self.now, in_hours) == self.now + in_hours

    def _advance(self, going: list[Work], until: int) -> None:
        for work in going:
            if work.start is None:
                self._begin(work)
            work.left -= until - self.now
            if not work.left:
                self._finish(work, until)
        self.now = until

    def _begin(self, work: Work) -> None:
        work.start = self.now
        if not self._is_clean(work):
            station = self._stations[work.machine]
            assert station.cleaned_for is not None
            station.campaign = station.campaign.after(station.kind, station.cleaned_for)
            station.clean = None
            station.run = self.runs[work.step] = work
            self._queues[work.machine].popleft()

    def _finish(self, work: Work, minute: int) -> None:
        work.end = minute
        if not self._is_clean(work):
            self._stations[work.machine].run = None
            job, _ = self._steps[work.step]
            is_bulk = job.promised is None
            if is_bulk and self._upsets.scraps(work.step):
                self.scrapped[job.id] = minute
