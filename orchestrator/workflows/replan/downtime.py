"""Adds the breakdowns and absences that the planner reports to the plant."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from orchestrator.inputs.actuals import Outage, resources_of
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import DowntimeRow, PlantTables, WorkerRow
from orchestrator.inputs.tables.staff import absent_places
from orchestrator.reports.head_counts import people_of
from solvers.model.intervals import without
from solvers.model.problem import Choice, Interval, Machine, Problem, Tool, ToolDowntime, Worker
from solvers.preprocessing.people import without_hours


def updated(earlier: Sequence[Outage], new: Sequence[Outage]) -> tuple[Outage, ...]:
    """The earlier outages and the new ones. One with the resource and the start of an earlier one corrects it."""
    return tuple({(outage.resource, outage.start): outage for outage in (*earlier, *new)}.values())


def carried_over(
    earlier: Sequence[Outage], plant: PlantTables | Problem, old: PlantTables | None
) -> tuple[Outage, ...]:
    """The outages of earlier replans whose resource still exists, and that no new row of the plant's table replaces."""
    if isinstance(plant, Problem):
        resources = resources_of(plant, None)
        return tuple(outage for outage in earlier if outage.resource in resources)
    known = {name for row in plant.machines for name in (row.machine, row.department)}
    known.update(plant.worker_names())
    known.update(plant.calendar_names())
    # With no tools table, the recipes name the tools.
    known.update([row.tool for row in plant.tools] or (name for row in plant.recipes for name in row.tools))
    new_rows = _table_rows(plant)
    if old:
        new_rows -= _table_rows(old)
    replaced = {(name, start) for name, start, *_ in new_rows}
    return tuple(
        outage for outage in earlier if outage.resource in known and (outage.resource, outage.start) not in replaced
    )


def _table_rows(tables: PlantTables) -> set[tuple[str, int, int, int | None]]:
    """The resource, times and copies of the downtime in the plant's own table. A reported outage has no row."""
    minute = clock_for(tables.settings).minute
    own = (row for row in tables.downtime if row.row)
    return {(name, minute(row.start), minute(row.end), row.copies) for row in own for name in row.resources}


def tables_with(tables: PlantTables, earlier: Sequence[Outage], outages: Sequence[Outage]) -> PlantTables:
    """The tables with these outages in place of the earlier ones."""
    clock = clock_for(tables.settings)
    replaced = {((outage.resource,), outage.start) for outage in (*earlier, *outages)}
    kept = (row for row in tables.downtime if row.row or (row.resources, clock.minute(row.start)) not in replaced)
    new = (
        DowntimeRow(
            (outage.resource,), clock.local(outage.start), clock.local(outage.end), outage.reason, outage.copies
        )
        for outage in outages
    )
    return replace(tables, downtime=(*kept, *new))


def problem_with(problem: Problem, earlier: Sequence[Outage], outages: Sequence[Outage]) -> Problem:
    """The problem with these outages in place of the earlier ones.

    A machine's outages are not merged with its other closed times, so that a correction can take them out again.
    """

    away = absences(problem, outages)

    def times(source: Sequence[Outage], *names: str) -> list[Interval]:
        return [(outage.start, outage.end) for outage in source if outage.resource in names]

    def with_downtime(machine: Machine) -> Machine:
        if not (down := times(outages, *names_of(machine))):
            return machine
        closed = list(machine.closed)
        for interval in times(earlier, *names_of(machine)):
            if interval in closed:
                closed.remove(interval)
        by_end = sorted(closed + down, key=lambda interval: (interval[1], interval[0]))
        return replace(machine, closed=tuple(by_end))

    def with_absences(worker: Worker) -> Worker:
        return replace(worker, shifts=tuple(without(worker.shifts, away[worker.id]))) if away[worker.id] else worker

    def with_copies_away(tool: Tool) -> Tool:
        def reported(source: Sequence[Outage]) -> list[ToolDowntime]:
            own = (outage for outage in source if outage.resource == tool.id)
            return [ToolDowntime(one.start, one.end, one.copies and min(one.copies, tool.copies)) for one in own]

        downtime = list(tool.downtime)
        for down in reported(earlier):
            if down in downtime:
                downtime.remove(down)
        return replace(tool, downtime=(*downtime, *reported(outages)))

    lost = away | {machine.id: times(outages, *names_of(machine)) for machine in problem.machines}
    return replace(
        problem,
        tools=tuple(map(with_copies_away, problem.tools)),
        machines=tuple(map(with_downtime, problem.machines)),
        workers=tuple(map(with_absences, problem.workers)),
        choices=without_hours(problem.choices, lost),
    )


def absences(problem: Problem, outages: Sequence[Outage]) -> defaultdict[str, list[Interval]]:
    """When each worker is away. Of a head count, the last places are away first."""
    away = defaultdict(list)
    for name, places in people_of(problem).items():
        ids = [worker.id for worker in places]
        own = ((one.start, one.end, one.copies or len(ids)) for one in outages if one.resource == name)
        row = WorkerRow(name, (), head_count=len(ids))
        for place, interval in absent_places(row, own):
            away[ids[row.ids.index(place)]].append(interval)
        for one in (one for one in outages if one.resource != name and one.resource in ids):
            away[one.resource].append((one.start, one.end))
    return away


def with_uncut_options(problem: Problem, uncut: Sequence[Choice]) -> Problem:
    """The problem whose options have again the hours that they had before outages were cut out of them."""
    options = {(choice.id, option.id): option for choice in uncut for option in choice.options}

    def restored(choice: Choice) -> Choice:
        pairs = ((option, options.get((choice.id, option.id), option)) for option in choice.options)
        return replace(choice, options=tuple(replace(own, shifts=old.shifts, opens=old.opens) for own, old in pairs))

    return replace(problem, choices=tuple(map(restored, problem.choices))) if uncut else problem


def names_of(machine: Machine) -> tuple[str, ...]:
    """The names by which it can be down. A step with no machine goes on while its department stands still."""
    return (machine.id, machine.department) if machine.stands_for is None else (machine.id,)
