"""Takes the calendars and the downtime of the archived past out of a plan."""

from collections.abc import Iterable

from msgspec.structs import replace

from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.archive import Batch
from orchestrator.reports.places import equipment
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Machine, Problem
from solvers.preprocessing.people import choices_over, without_choices
from solvers.preprocessing.working_hours import within


def problem_since(problem: Problem, since: int) -> Problem:
    """The problem without the hours and choices that ended by this minute. A machine with any is closed until then."""

    def closed(machine: Machine) -> tuple[Interval, ...]:
        later = _ending_after(machine.closed, since)
        return machine.closed if len(later) == len(machine.closed) else ((0, since), *later)

    return replace(
        without_choices(problem, choices_over(problem, since)),
        machines=tuple(replace(machine, closed=closed(machine)) for machine in problem.machines),
        workers=tuple(replace(worker, shifts=_ending_after(worker.shifts, since)) for worker in problem.workers),
        tools=tuple(
            replace(tool, downtime=tuple(one for one in tool.downtime if one.end > since)) for tool in problem.tools
        ),
    )


def _ending_after(intervals: Iterable[Interval], minute: int) -> tuple[Interval, ...]:
    return tuple(interval for interval in intervals if interval[1] > minute)


def tables_since(tables: PlantTables, since: int) -> PlantTables:
    """The tables without the downtime and the extra shifts that ended by this minute."""
    minute = clock_for(tables.settings).minute
    return replace(
        tables,
        downtime=tuple(row for row in tables.downtime if minute(row.end) > since),
        extra_shifts=tuple(row for row in tables.extra_shifts if minute(row.end) > since),
    )


def with_hours(batch: Batch, problem: Problem, tables: PlantTables | None, before: int) -> Batch:
    """The batch with the hours from the minute `before`, where the archive's end, to its own `since`."""
    since = batch.since
    closed = {machine.id: within(merged(machine.closed), before, since) for machine in equipment(problem)}
    shifts = {worker.id: within(merged(worker.shifts), before, since) for worker in problem.workers}
    batch = replace(
        batch,
        closed={name: times for name, times in closed.items() if times},
        shifts={name: times for name, times in shifts.items() if times},
    )
    if tables is None:
        return batch
    minute = clock_for(tables.settings).minute
    return replace(
        batch,
        downtime=tuple(row for row in tables.downtime if row.row and before < minute(row.end) <= since),
        extra_shifts=tuple(row for row in tables.extra_shifts if before < minute(row.end) <= since),
    )
