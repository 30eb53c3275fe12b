"""When each machine could work, and how much of that time it runs and is cleaned."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from solvers.analysis.open_work import now_of, past_steps
from solvers.model.intervals import gaps, merged
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Placement, Schedule


class MachineLoad(NamedTuple):
    """One machine's work in a plan: two counts, and its minutes running, being cleaned and available."""

    machine: Machine
    operations: int
    major_cleans: int
    running: int
    cleaning: int
    available: int

    @property
    def share(self) -> float:
        """The share of its available time in which it is busy."""
        return (self.running + self.cleaning) / self.available if self.available else 0.0

    @property
    def cleaning_share(self) -> float:
        """The share of its busy time in which it is cleaned."""
        return self.cleaning / (self.running + self.cleaning) if self.cleaning else 0.0


def unstaffed_times(problem: Problem, until: int) -> dict[str, list[Interval]]:
    """For each machine that needs a crew to run, the times at which none of its workers is on shift."""
    rotas: dict[tuple[Interval, ...], int] = {}
    rotas_of: defaultdict[str, set[int]] = defaultdict(set)
    for worker in problem.workers:
        rota = rotas.setdefault(worker.shifts, len(rotas))
        for name in worker.machines:
            rotas_of[name].add(rota)
    shifts = list(rotas)

    @cache
    def uncovered(numbers: frozenset[int]) -> list[Interval]:
        return gaps((shift for number in numbers for shift in shifts[number]), until)

    return {m.id: uncovered(frozenset(rotas_of[m.id])) if m.run_crew else [] for m in problem.machines}


def machine_loads(problem: Problem, schedule: Schedule) -> list[MachineLoad]:
    """Each machine's load from now to the end of the plan, the most loaded first."""
    now = now_of(problem)
    past = past_steps(problem)
    until = schedule.kpis.makespan
    unstaffed = unstaffed_times(problem, until)
    work: defaultdict[str, list[Placement]] = defaultdict(list)
    for placement in schedule.operations:
        if placement.id not in past:
            work[placement.machine].append(placement)
    loads = (_load(m, work[m.id], gaps([(0, now), *m.closed, *unstaffed[m.id]], until), now) for m in problem.machines)
    return sorted(loads, key=lambda load: -load.share)


def _load(machine: Machine, work: list[Placement], usable: list[Interval], now: int) -> MachineLoad:
    cleans = [(max(now, part.start), part.end) for run in work for part in run.setup.segments if part.end > now]
    runs = [(max(now, part.start), part.end) for run in work for part in run.segments if part.end > now]
    return MachineLoad(
        machine=machine,
        operations=len(work),
        major_cleans=sum(run.setup.kind == "major" and bool(run.setup.segments) for run in work),
        running=_minutes(runs),
        cleaning=_minutes(cleans),
        # A clean that needs no crew can fall outside the shifts, and so can a run under way.
        available=_minutes(merged(usable + cleans + runs)),
    )


def _minutes(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)
