"""Finds how far the calendars must reach, from a cautious list schedule that needs no compiled code.

That schedule fills no gaps, and books a crew from every shift at once, so real plans mostly end sooner. The horizon is
twice as far, and the calendars say that nothing is open after it. Steps that a bin limit or a blocked machine ties are
taken one at a time, as are the runs in one room, and all work may have to wait for the last receipt, pin or
maintenance. It shares no load and overlaps no steps. It makes every reclean, and a major clean wherever a campaign may
be over.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from random import Random

from msgspec import structs

from orchestrator.inputs.tables.calendars import WEEK, Calendars
from solvers.model.calendars import FOREVER, EmptyPlant, WorkingTime
from solvers.model.limits import MAX_MINUTES
from solvers.model.links import Links
from solvers.model.problem import Job, Machine, Operation, Problem, Tool
from solvers.model.setups import Campaign, clean_owed, opening_campaign
from solvers.model.tools import MissingTools, absences

MARGIN = 2
SPARE = 4 * WEEK
# To meet a hold time the kernel delays a step, by a weekend or more and up to twelve times, and all that follows it.
HOLD_MARGIN = 4
HOLD_SPARE = 13 * WEEK
MOST_FOR_HOLDS = 520 * WEEK
MOST_TIMED = 3_000  # operations; of more, a sample is timed and scaled up

MoreHours = Callable[[Problem, int], Problem]


class CalendarSizer:
    """Times a cautious list schedule, to find how long the calendars must be.

    The calendars grow whenever an operation does not fit into them. On the way it notes the cleans that never fit
    (`cleans_too_long`), and whether every operation did (`all_placed`). `end` is when the work may end.
    It has the usual hours, and those that `more_hours` adds to a plant that is laid out to some minute.
    """

    def __init__(self, problem: Problem, calendars: Calendars, more_hours: MoreHours | None = None) -> None:
        self.more_hours = more_hours
        self.problem = problem
        self.calendars = calendars
        self.reach = 0
        self.furthest = calendars.furthest
        first_with: dict[str | None, str] = {}
        # Records with one calendar have the same hours.
        self.alike = {name: first_with.setdefault(own, name) for name, own in calendars.of_records.items()}
        self._grow()
        self.free = dict.fromkeys(self.plant.machines, 0)
        self.rooms: dict[str | None, int] = {}
        self.ran_on: dict[str, str] = {}
        self.campaigns = {machine.id: opening_campaign(machine) for machine in problem.machines}
        self.copies = {tool.id: [0] * _fewest_copies(tool) for tool in problem.tools}
        self.missing = MissingTools(problem)
        self.busy: defaultdict[str, int] = defaultdict(int)
        self.shifts: defaultdict[str, dict[object, list[str]]] = defaultdict(dict)
        for member in calendars.staff:
            worker = member.worker
            own = (tuple(table[name]) for name in member.names for table in (calendars.extra, calendars.downtime))
            roster = member.row.calendar, *own
            for name in dict.fromkeys((*worker.machines, *(worker.cleans or ()))):
                skills = ((name in worker.skills(task), worker.qualified_during(name, task)) for task in (False, True))
                self.shifts[name].setdefault((roster, *skills), []).append(worker.id)
        self.end = 0
        self.cleans_too_long: dict[str, int] = {}
        self.all_placed = True
        self.links = Links(problem)
        self.tied: set[str] = set()
        if problem.buffers or any(machine.no_buffer for machine in problem.machines):
            self._find_tied_steps()

    def _find_tied_steps(self) -> None:
        for _, operation in self.problem.operations():
            for name in operation.after:
                if self.links.may_block(name) or self.links.limited_buffers(name, operation):
                    self.tied.update((name, operation.id))

    def _grow(self) -> bool:
        """Lay the calendars out further. False if they are at their limit."""
        if self.reach >= self.furthest:
            return False
        self.reach = min(self.furthest, 4 * self.reach or 13 * WEEK)
        machines, workers = self.calendars.lay_out(list(self.problem.machines), self.reach)
        plant = Problem(machines, (), workers)
        self.plant = EmptyPlant(self.more_hours(plant, self.reach) if self.more_hours else plant)
        self._times: dict[tuple[str, bool, int | None], WorkingTime] = {}
        return True

    def _working_time(self, name: str, cleaning: bool = False, crew: int | None = None) -> WorkingTime:
        """The hours in which the machine can be cleaned or run, with its usual crew or a run's own."""
        name = self.alike.get(name, name)
        if (key := (name, cleaning, crew)) not in self._times:
            machine = self.plant.machines[name]
            crew = machine.run_crew if crew is None else crew
            time = self.plant.cleaning_time(machine) if cleaning else self.plant.working_time(machine, crew)
            known = [(start, min(end, MAX_MINUTES)) for start, end in time.stretches if start < MAX_MINUTES]
            self._times[key] = WorkingTime(known, time.resumable)
        return self._times[key]

    def longest_run(self, name: str, crew: int | None) -> int:
        """The longest run that the machine can take."""
        return self._working_time(name, crew=crew).room(0)

    def can_run(self, times: dict[str, int], crew: int | None) -> bool:
        """Whether an operation with these minutes by machine fits on at least one of them."""
        while all(minutes > self.longest_run(name, crew) for name, minutes in times.items()):
            if not self._grow():
                return False
        return True

    def calendar_length(self, least: int, since: int = 0) -> int:
        """The minute to lay the calendars out to: `least` or later, for work that begins at `since`."""
        jobs = self.problem.jobs
        machines = self.problem.machines
        self.free = dict.fromkeys(self.free, since)
        share = MOST_TIMED / sum(len(job.operations) for job in jobs)
        if share >= 1:
            end = self._list_schedule(jobs) - since
        else:
            sample = Random(0).sample(jobs, max(1, round(len(jobs) * share)))
            work = self._list_schedule([structs.replace(job, release=0) for job in sample]) - since
            end = max(since, *(job.release for job in jobs)) - since + work * len(jobs) // len(sample)
        dates = [receipt.at for material in self.problem.materials for receipt in material.receipts]
        dates += (max(op.pinned_start or 0, op.release) for job in jobs for op in job.operations)
        dates += (self._after_maintenance(machine, since) for machine in machines if machine.maintenance)
        last_date = max((job.promised or 0 for job in jobs), default=0)
        self.end = max(since + end, min(max(dates) + end, last_date))
        reach = max(since, *dates) - since + MARGIN * end + SPARE
        if _has_holds(self.problem):
            reach += min(HOLD_MARGIN * end, MOST_FOR_HOLDS) + HOLD_SPARE
        weeks = (max(least, since + reach) + WEEK - 1) // WEEK
        return min(self.furthest, weeks * WEEK)

    def _after_maintenance(self, machine: Machine, since: int) -> int:
        """When the machine's maintenance is over, if it is all done from when the last may begin."""
        time = max(since, *(task.earliest for task in machine.maintenance))
        for task in machine.maintenance:
            while True:
                hours = self.plant.working_time(self.plant.machines[machine.id], task.crew, cleaning=True)
                end = hours.earliest_end(time, task.minutes)
                # A task that has not fitted by then never will, and is refused.
                if end < MAX_MINUTES or self.reach > 2 * time + SPARE or not self._grow():
                    break
            time = end if end < MAX_MINUTES else time
        return time

    def _list_schedule(self, jobs: Sequence[Job]) -> int:
        """Place the jobs' operations, each as it becomes ready, and return the last end."""
        operations = [(job, operation) for job in jobs for operation in job.operations]
        numbers = {operation.id: number for number, (_, operation) in enumerate(operations)}
        earlier_ids = ((*operation.after, *(lag.after for lag in operation.lags)) for _, operation in operations)
        before = [[numbers[name] for name in names if name in numbers] for names in earlier_ids]
        followers = defaultdict(list)
        for number, earlier in enumerate(before):
            for other in earlier:
                followers[other].append(number)
        waiting = list(map(len, before))
        ends = [0] * len(before)
        queue = sorted((max(0, job.release), n) for n, (job, _) in enumerate(operations) if not waiting[n])
        tied_end = 0  # when the last of the tied steps ends
        while queue:
            ready, number = heapq.heappop(queue)
            job, operation = operations[number]
            if operation.id in self.tied:
                waits = (self.links.wait(name, operation) for name in operation.after)
                tied_end = self._place(job, operation, max(ready, tied_end + max(waits, default=0)))
                ends[number] = tied_end
            else:
                ends[number] = self._place(job, operation, ready)
            for later in followers[number]:
                waiting[later] -= 1
                if not waiting[later]:
                    job, operation = operations[later]
                    rests = [self.links.wait(name, operation) for name in operation.after]
                    wait = max(rests + [lag.min for lag in operation.lags])
                    ready = max(ends[other] for other in before[later]) + wait
                    heapq.heappush(queue, (max(ready, job.release), later))
        return max(ends)

    def _place(self, job: Job, operation: Operation, ready: int) -> int:
        """Book the machine on which the operation ends first, and return that end."""
        family = job.family_of(operation)
        ready = max([ready, *(self.copies[tool][0] for tool in operation.tools)])
        times = operation.times
        if (shared := self.ran_on.get(operation.same_machine_as or "")) in times and self.can_run(
            {shared: times[shared]}, operation.crew
        ):
            times = {shared: times[shared]}
        while True:
            end, name, crew, campaign = min(
                self._try(*option, operation.crew, family, ready) for option in times.items()
            )
            if end < FOREVER:
                missing = self.missing.first_during(operation.tools, ready, end)
                if not missing or missing[0][1] == FOREVER:  # Another sequence may end before the tool goes.
                    break
                (_, ready), _ = missing
            elif not self._grow():
                self.all_placed = False
                return self.furthest
        self.free[name] = end
        self.ran_on[operation.id] = name
        if room := self.plant.machines[name].room:
            self.rooms[room] = end
        self.campaigns[name] = campaign
        self.busy.update(dict.fromkeys(crew, end))
        for tool in operation.tools:
            heapq.heapreplace(self.copies[tool], end)
        return end

    def _try(
        self, name: str, minutes: int, own_crew: int | None, family: str, ready: int
    ) -> tuple[int, str, list[str], Campaign]:
        """The end on this machine, its name, the crew, and its campaign afterwards."""
        machine = self.plant.machines[name]
        may_be_over = machine.max_campaign_minutes is not None or family in machine.campaign_limits
        kind, clean = clean_owed(machine, self.campaigns[name], family, early_major=may_be_over)
        campaign = self.campaigns[name].after(kind, family)
        size = max(machine.run_crew if own_crew is None else own_crew, machine.setup_crew)
        crew = [one for shift in self.shifts[name].values() for one in sorted(shift, key=self.busy.__getitem__)[:size]]
        start = max([self.free[name], *map(self.busy.__getitem__, crew)])
        cleaning = self._working_time(name, cleaning=True)
        running = self._working_time(name, crew=own_crew)
        if clean > cleaning.room(0) and (not cleaning.resumable or not cleaning.stretches) and running.stretches:
            self.cleans_too_long[name] = clean  # Another sequence may do without it.
        elif clean:
            start = cleaning.earliest_end(start, clean) if clean <= cleaning.room(start) else FOREVER
        start = max(start, ready, self.rooms.get(machine.room, 0))
        if machine.max_clean_hold is not None and start < FOREVER and machine.reclean_minutes <= cleaning.room(start):
            start = cleaning.earliest_end(start, machine.reclean_minutes)
        fits = start < FOREVER and minutes <= running.room(start)
        return running.earliest_end(start, minutes) if fits else FOREVER, name, crew, campaign


def _has_holds(problem: Problem) -> bool:
    """Whether the search may delay a step in order to keep a limit."""
    for machine in problem.machines:
        if machine.max_dirty_hold is not None or machine.max_clean_hold is not None or machine.banned:
            return True
    return any(op.max_wait is not None or any(lag.max is not None for lag in op.lags) for _, op in problem.operations())


def _fewest_copies(tool: Tool) -> int:
    """The fewest copies that are there at any time at which some are."""
    return tool.copies - max((away for _, _, away in absences(tool) if away < tool.copies), default=0)
