"""Adds the breakdowns and absences that the planner reports to the plant, and finds the hours that they change."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from orchestrator.inputs.actuals import Outage, resources_of
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import DowntimeRow, PlantTables
from solvers.model.intervals import merged, without
from solvers.model.problem import Interval, Machine, Problem, Tool, ToolDowntime, Worker
from solvers.preprocessing.working_hours import WorkingHours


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
    known.update(row.worker for row in plant.workers)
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
        if not (away := times(outages, worker.id)):
            return worker
        return replace(worker, shifts=tuple(without(worker.shifts, away)))

    def with_copies_away(tool: Tool) -> Tool:
        def reported(source: Sequence[Outage]) -> list[ToolDowntime]:
            own = (outage for outage in source if outage.resource == tool.id)
            return [ToolDowntime(one.start, one.end, one.copies and min(one.copies, tool.copies)) for one in own]

        downtime = list(tool.downtime)
        for down in reported(earlier):
            if down in downtime:
                downtime.remove(down)
        return replace(tool, downtime=(*downtime, *reported(outages)))

    return replace(
        problem,
        tools=tuple(map(with_copies_away, problem.tools)),
        machines=tuple(map(with_downtime, problem.machines)),
        workers=tuple(map(with_absences, problem.workers)),
    )


def names_of(machine: Machine) -> tuple[str, ...]:
    """The names by which it can be down. A step with no machine goes on while its department stands still."""
    return (machine.id, machine.department) if machine.stands_for is None else (machine.id,)


def stoppages(
    old: Problem, new: Problem, tables: PlantTables | None, outages: Sequence[Outage], now: int
) -> dict[str, list[Interval]]:
    """For each machine, the times that interrupt work: its downtime, and the working hours that it has lost."""
    down: defaultdict[str | None, list[Interval]] = defaultdict(list)
    for outage in outages:
        down[outage.resource].append((outage.start, outage.end))
    if tables:
        clock = clock_for(tables.settings)
        for row in tables.downtime:
            for name in row.resources:
                down[name].append((clock.minute(row.start), clock.minute(row.end)))
    before = WorkingHours(old)
    after = WorkingHours(new)
    unchangeable = _unchangeable(outages, now)
    found = {}
    for machine in new.machines:
        lost = [interval for name in names_of(machine) for interval in down[name]]
        if machine.id in before.machines:
            lost += without(before.running(machine.id), [*unchangeable, *after.running(machine.id)])
            if not tables:
                lost += without(machine.closed, before.machines[machine.id].closed)
        found[machine.id] = merged(lost)
    return found


def reopenings(old: Problem, new: Problem, earlier: Sequence[Outage], now: int) -> dict[str, list[Interval]]:
    """For each machine, the working hours that it has gained, as by a repair that ended sooner than was reported."""
    before = WorkingHours(old)
    after = WorkingHours(new)
    unchangeable = _unchangeable(earlier, now)
    return {
        name: without(after.running(name), [*unchangeable, *before.running(name)]) if name in before.machines else []
        for name in after.machines
    }


def _unchangeable(outages: Sequence[Outage], now: int) -> list[Interval]:
    """The past outside these outages. Weekly hours that have changed since say nothing about it."""
    return without([(0, now)], ((outage.start, outage.end) for outage in outages))
