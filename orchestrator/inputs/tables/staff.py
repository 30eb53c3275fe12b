"""Turns the workers and their qualifications into the problem's workers. A head count gives one for each place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.clock import Clock
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables, WorkerRow
from orchestrator.inputs.tables.people_model import QualificationRow
from solvers.model.intervals import merged
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Worker

Dates = dict[str, tuple[Interval, ...]]  # by machine


class StaffMember(NamedTuple):
    """A worker with skills but no shifts yet, and the row that the worker comes from."""

    worker: Worker
    row: WorkerRow

    @property
    def names(self) -> tuple[str, ...]:
        """The names by which other tables mean this worker."""
        return tuple(dict.fromkeys((self.worker.id, self.row.worker)))


def staff_of(tables: PlantTables, clock: Clock, findings: Findings) -> list[StaffMember]:
    """All workers, in the order of their rows."""
    dated = defaultdict(list)
    for one in tables.qualifications:
        if one.start is None and one.end is None:
            findings.mistake(tables.spot(one, "to"), "give 'from', 'to' or both; a lasting skill goes into workers")
        elif one.start and one.end and clock.minute(one.end) <= clock.minute(one.start):
            findings.mistake(tables.spot(one, "to"), "must be later than 'from'")
        for name in one.workers:
            dated[name].append(one)
    staff: list[StaffMember] = []
    for row in tables.workers:
        worker = _skilled(row, dated[row.worker], clock)
        stands_for = None if row.head_count is None else row.worker
        staff += (StaffMember(replace(worker, id=name, stands_for=stands_for), row) for name in row.ids)
    return staff


def _skilled(row: WorkerRow, qualifications: list[QualificationRow], clock: Clock) -> Worker:
    """A qualification gives its dates to a skill that the row lists, and adds one that it does not."""
    cleans = row.machines if row.cleans is None else row.cleans
    running = defaultdict(list)
    cleaning = defaultdict(list)
    for one in qualifications:
        start = max(0, clock.minute(one.start)) if one.start else 0
        end = min(MAX_MINUTES, clock.minute(one.end)) if one.end else MAX_MINUTES
        for name in one.machines:
            runs = name in row.machines or name not in cleans if one.skill is None else one.skill != "clean"
            sets_up = name in cleans or row.cleans is None if one.skill is None else one.skill != "run"
            if runs:
                running[name].append((start, end))
            if sets_up:
                cleaning[name].append((start, end))
    machines, runs_during = _with_dates(row.machines, running)
    cleans, cleans_during = _with_dates(cleans, cleaning)
    if (machines, runs_during) == (cleans, cleans_during):
        return Worker(row.worker, machines, runs_during=runs_during)
    return Worker(row.worker, machines, cleans=cleans, runs_during=runs_during, cleans_during=cleans_during)


def _with_dates(listed: tuple[str, ...], dates: dict[str, list[Interval]]) -> tuple[tuple[str, ...], Dates]:
    """The machines of one skill and their dates, without the machines whose dates are all over."""
    during = {name: tuple(merged(times)) for name, times in dates.items()}
    machines = tuple(name for name in dict.fromkeys((*listed, *during)) if during.get(name) != ())
    return machines, {name: times for name, times in during.items() if times}


def absent_places(row: WorkerRow, absences: Iterable[tuple[int, int, int]]) -> Iterator[tuple[str, Interval]]:
    """When each place of a head count is away, the last ones first. An absence is its start, its end and its people."""
    changes: defaultdict[int, int] = defaultdict(int)
    for start, end, people in absences:
        changes[start] += people
        changes[end] -= people
    away = 0
    for start, end in pairwise(sorted(changes)):
        away += changes[start]
        yield from ((name, (start, end)) for name in row.ids[::-1][: max(0, away)])
