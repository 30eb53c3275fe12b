"""What each worker does in each shift."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from orchestrator.reports.head_counts import people_of
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.upkeep import upkeep_of
from solvers.analysis.open_work import now_of
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Problem, Worker
from solvers.model.schedule import Schedule, Segment

_COLUMNS = (
    ReportColumn("Worker"),
    ReportColumn("Shift from", "moment"),
    ReportColumn("Shift to", "moment"),
    ReportColumn("From", "moment"),
    ReportColumn("To", "moment"),
    ReportColumn("Machine"),
    ReportColumn("Task"),
    ReportColumn("Operation"),
    ReportColumn("People", "count", optional=True),
)


class Duty(NamedTuple):
    """A stretch of one worker's work on one task."""

    start: int
    end: int
    machine: str
    task: str
    operation: str


_Line = tuple[Interval, Duty | None]  # a shift, and a duty in it


def roster_table(problem: Problem, schedule: Schedule) -> Table:
    """The sheet Roster: each worker's open duties, in every shift from now to the plan's end, with work or not.

    A head count has one row for the people who do the same.
    """
    now = now_of(problem)
    duties = duties_of(problem, schedule)
    until = max([schedule.kpis.makespan, *(duty.end for own in duties.values() for duty in own)])

    def lines(worker: Worker) -> Iterator[_Line]:
        waiting = sorted((duty for duty in duties[worker.id] if duty.end > now), reverse=True)
        for shift_start, shift_end in merged(worker.shifts):
            if shift_end <= now or shift_start >= until:
                continue
            shift = max(0, shift_start), shift_end
            # Maintenance may lie long after the last run.
            if (not waiting or waiting[-1].start >= shift_end) and shift_start < schedule.kpis.makespan:
                yield shift, None
            while waiting and waiting[-1].start < shift_end:
                yield shift, waiting.pop()

    rows: list[tuple[Cell, ...]] = []
    for name, places in people_of(problem).items():
        alike = Counter(line for worker in places for line in lines(worker))
        for shift, duty in sorted(alike, key=lambda line: (line[0], line[1] is None, line[1] or ())):
            people = alike[shift, duty] if places[0].stands_for else None
            rows.append((name, *shift, *(duty or (None, None, None, "no work", None)), people))
    return Table("Roster", _COLUMNS, rows, grouped_by=2, page_each=True)


def duties_of(problem: Problem, schedule: Schedule) -> defaultdict[str, list[Duty]]:
    """The duties of each worker."""
    duties: defaultdict[str, list[Duty]] = defaultdict(list)
    for segments, what in _work(problem, schedule):
        for segment in segments:
            for worker in segment.workers if segment.start < segment.end else ():
                earlier = duties[worker]
                start = segment.start
                # A colleague's handover starts a new segment, but no new duty for this worker.
                if earlier and earlier[-1][1:] == (start, *what):
                    start = earlier.pop().start
                earlier.append(Duty(start, segment.end, *what))
    return duties


def _work(problem: Problem, schedule: Schedule) -> Iterator[tuple[tuple[Segment, ...], tuple[str, str, str]]]:
    """Each clean, run and maintenance, with its machine, task and operation. A load is one run."""
    others = defaultdict(list)
    for run in schedule.operations:
        if run.leader is not None:
            others[run.leader].append(run.id)
    for run in schedule.operations:
        if run.leader is None:
            names = ", ".join([run.id, *others.get(run.id, ())])
            yield run.setup.segments, (run.machine, f"{run.setup.kind} clean", names)
            yield run.reclean, (run.machine, "reclean", names)
            yield run.segments, (run.machine, "run", names)
    for upkeep in upkeep_of(problem, schedule):
        yield upkeep.segments, (upkeep.machine.id, upkeep.kind, upkeep.name)
