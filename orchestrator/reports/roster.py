"""What each worker does in each shift."""

from collections import defaultdict
from typing import NamedTuple

from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.analysis.open_work import now_of
from solvers.model.intervals import merged
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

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
    duties = _duties(schedule)
    rows: list[tuple[Cell, ...]] = []
    for worker in problem.workers:
        waiting = sorted((duty for duty in duties[worker.id] if duty.end > now), reverse=True)
        for shift_start, shift_end in merged(worker.shifts):
            if shift_end <= now or shift_start >= schedule.kpis.makespan:
                continue
            shift = worker.id, max(0, shift_start), shift_end
            if not waiting or waiting[-1].start >= shift_end:
                rows.append((*shift, None, None, None, "no work", None))
            while waiting and waiting[-1].start < shift_end:
                rows.append((*shift, *waiting.pop()))
    return Table("Roster", _COLUMNS, rows, grouped_by=2, page_each=True)


def _duties(schedule: Schedule) -> defaultdict[str, list[_Duty]]:
    duties: defaultdict[str, list[_Duty]] = defaultdict(list)
    for run in schedule.operations:
        for task, segments in ((f"{run.setup.kind} clean", run.setup.segments), ("run", run.segments)):
            for segment in segments:
                if segment.start >= segment.end:
                    continue
                for worker in segment.workers:
                    earlier = duties[worker]
                    start = segment.start
                    # A colleague's handover starts a new segment, but no new duty for this worker.
                    if earlier and earlier[-1][1:] == (start, run.machine, task, run.id):
                        start = earlier.pop().start
                    earlier.append(_Duty(start, segment.end, run.machine, task, run.id))
    return duties
