"""What each worker does in each shift."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.upkeep import upkeep_of
from solvers.analysis.open_work import now_of
from solvers.model.intervals import merged
from solvers.model.problem import Problem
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
)


class _Duty(NamedTuple):
    start: int
    end: int
    machine: str
    task: str
    operation: str


def roster_table(problem: Problem, schedule: Schedule) -> Table:
    """The sheet Roster: each worker's open duties, in every shift from now to the plan's end, with work or not."""
    now = now_of(problem)
    duties = _duties(problem, schedule)
    until = max([schedule.kpis.makespan, *(duty.end for own in duties.values() for duty in own)])
    rows: list[tuple[Cell, ...]] = []
    for worker in problem.workers:
        waiting = sorted((duty for duty in duties[worker.id] if duty.end > now), reverse=True)
        for shift_start, shift_end in merged(worker.shifts):
            if shift_end <= now or shift_start >= until:
                continue
            shift = worker.id, max(0, shift_start), shift_end
            # Maintenance may lie long after the last run.
            if (not waiting or waiting[-1].start >= shift_end) and shift_start < schedule.kpis.makespan:
                rows.append((*shift, None, None, None, "no work", None))
            while waiting and waiting[-1].start < shift_end:
                rows.append((*shift, *waiting.pop()))
    return Table("Roster", _COLUMNS, rows, grouped_by=2, page_each=True)


def _duties(problem: Problem, schedule: Schedule) -> defaultdict[str, list[_Duty]]:
    duties: defaultdict[str, list[_Duty]] = defaultdict(list)
    for segments, what in _work(problem, schedule):
        for segment in segments:
            for worker in segment.workers if segment.start < segment.end else ():
                earlier = duties[worker]
                start = segment.start
                # A colleague's handover starts a new segment, but no new duty for this worker.
                if earlier and earlier[-1][1:] == (start, *what):
                    start = earlier.pop().start
                earlier.append(_Duty(start, segment.end, *what))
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
