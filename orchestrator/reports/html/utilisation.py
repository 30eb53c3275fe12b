"""When each machine could work, and how much of that time it runs, is cleaned and is maintained."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from orchestrator.reports.places import equipment, places
from orchestrator.reports.upkeep import Upkeep, upkeep_of
from solvers.analysis.open_work import now_of, past_steps
from solvers.model.calendars import qualified_shifts
from solvers.model.intervals import gaps, merged
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Placement, Schedule, Segment


class Utilisation(NamedTuple):
    """One machine's open work. A load of several operations counts once in its minutes.

    Attributes:
        machine: The machine.
        operations: The number of its operations.
        major_cleans: The number of its major cleans, with the closing clean.
        running: Its minutes of running.
        cleaning: Its minutes of setups, recleans and the closing clean.
        available: The minutes in which it could work.
        maintenance: Its minutes of maintenance.
        recleans: The number of its recleans.
        loads: The number of its runs.
        fill: The mean share of its capacity that a load takes; None if it has no capacity, or no load.
    """

    machine: Machine
    operations: int
    major_cleans: int
    running: int
    cleaning: int
    available: int
    maintenance: int
    recleans: int
    loads: int
    fill: float | None

    @property
    def share(self) -> float:
        """The share of its available time in which it is busy."""
        return (self.running + self.cleaning + self.maintenance) / self.available if self.available else 0.0

    @property
    def cleaning_share(self) -> float:
        """Cleaning as a share of running and cleaning."""
        return self.cleaning / (self.running + self.cleaning) if self.cleaning else 0.0


class StepWithNoMachine(NamedTuple):
    """The open operations of one such step: their number, their longest time, and the most that go on at once."""

    name: str
    department: str
    operations: int
    longest: int
    at_once: int


def unstaffed_times(problem: Problem, until: int) -> dict[str, list[Interval]]:
    """For each machine that needs a crew to run, the times at which none of its workers is on shift."""
    rotas: dict[tuple[Interval, ...], int] = {}
    rotas_of: defaultdict[str, set[int]] = defaultdict(set)
    for worker in problem.workers:
        rota = rotas.setdefault(worker.shifts, len(rotas))
        for name in worker.machines:
            if name in worker.runs_during:
                rotas_of[name].add(rotas.setdefault(qualified_shifts(worker, name, cleaning=False), len(rotas)))
            else:
                rotas_of[name].add(rota)
    shifts = list(rotas)

    @cache
    def uncovered(numbers: frozenset[int]) -> list[Interval]:
        return gaps((shift for number in numbers for shift in shifts[number]), until)

    crewed = {m.id for m in problem.machines if m.run_crew}
    crewed.update(name for _, op in problem.operations() if op.crew for name in op.times)
    return {m.id: uncovered(frozenset(rotas_of[m.id])) if m.id in crewed else [] for m in problem.machines}


def utilisations(problem: Problem, schedule: Schedule) -> list[Utilisation]:
    """Each machine's work from now to the end of the plan, the busiest first."""
    now = now_of(problem)
    until = schedule.kpis.makespan
    unstaffed = unstaffed_times(problem, until)
    runs = _open_runs(problem, schedule)
    sizes = {operation.id: operation.size for _, operation in problem.operations()}
    upkeep: defaultdict[str, list[Upkeep]] = defaultdict(list)
    for work in upkeep_of(problem, schedule):
        if work.state != "done":
            upkeep[work.machine.id].append(work)
    found = (
        _utilisation(m, runs[m.id], upkeep[m.id], sizes, gaps([(0, now), *m.closed, *unstaffed[m.id]], until), now)
        for m in equipment(problem)
    )
    return sorted(found, key=lambda own: -own.share)


def steps_with_no_machine(problem: Problem, schedule: Schedule) -> list[StepWithNoMachine]:
    """Each such step that has open operations."""
    runs = _open_runs(problem, schedule)
    found = []
    for place in places(problem):
        name = place[0].stands_for
        if name is not None and (own := [run for machine in place for run in runs[machine.id]]):
            changes = sorted(change for run in own for change in ((run.start, 1), (run.end, -1)))
            at_once = max(1, *accumulate(change for _, change in changes))
            longest = max(run.end - run.start for run in own)
            found.append(StepWithNoMachine(name, place[0].department, len(own), longest, at_once))
    return found


def _open_runs(problem: Problem, schedule: Schedule) -> defaultdict[str, list[Placement]]:
    past = past_steps(problem)
    runs: defaultdict[str, list[Placement]] = defaultdict(list)
    for run in schedule.operations:
        if run.id not in past:
            runs[run.machine].append(run)
    return runs


def _utilisation(
    machine: Machine,
    runs: list[Placement],
    upkeep: list[Upkeep],
    sizes: dict[str, float],
    usable: list[Interval],
    now: int,
) -> Utilisation:
    def ahead(work: Iterable[tuple[Segment, ...]]) -> list[Interval]:
        return [(max(now, part.start), part.end) for segments in work for part in segments if part.end > now]

    loads = [run for run in runs if run.leader is None]
    closing = [work.segments for work in upkeep if work.task is None]
    running = ahead(run.segments for run in loads)
    cleaning = ahead([*(run.setup.segments + run.reclean for run in loads), *closing])
    maintenance = ahead(work.segments for work in upkeep if work.task)
    room = (machine.capacity or 0) * len(loads)
    return Utilisation(
        machine=machine,
        operations=len(runs),
        major_cleans=sum(run.setup.kind == "major" and bool(run.setup.segments) for run in loads) + len(closing),
        running=_minutes(running),
        cleaning=_minutes(cleaning),
        # Work that needs no crew can fall outside the shifts, and so can a run under way.
        available=_minutes(merged(usable + cleaning + running + maintenance)),
        maintenance=_minutes(maintenance),
        recleans=sum(bool(run.reclean) for run in loads),
        loads=len(loads),
        fill=sum(sizes[run.id] for run in runs) / room if room else None,
    )


def _minutes(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)
