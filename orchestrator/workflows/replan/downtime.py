"""Breakdowns that the planner reports, in the plant's tables or in its problem."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from orchestrator.inputs.actuals import Outage, resources_of
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import DowntimeRow, PlantTables
from orchestrator.workflows.replan.hours import WorkingHours
from solvers.model.intervals import merged, without
from solvers.model.problem import Interval, Machine, Problem, Worker


def updated(earlier: Sequence[Outage], new: Sequence[Outage]) -> tuple[Outage, ...]:
    """A row with the resource and the start of an earlier one corrects it."""
    return tuple({(outage.resource, outage.start): outage for outage in (*earlier, *new)}.values())


def carried_over(
    earlier: Sequence[Outage], plant: PlantTables | Problem, old: PlantTables | None
) -> tuple[Outage, ...]:
    """Those of earlier replans that still name something, and that no new row of the plant's table has taken over."""
    if isinstance(plant, Problem):
        return tuple(outage for outage in earlier if outage.resource in resources_of(plant, None))
    known = {name for row in plant.machines for name in (row.machine, row.department)}
    known.update((row.worker for row in plant.workers), (row.calendar for row in plant.calendars))
    own = {(name, start) for name, start, _ in _own_rows(plant) - (_own_rows(old) if old else set())}
    return tuple(one for one in earlier if one.resource in known and (one.resource, one.start) not in own)


def _own_rows(tables: PlantTables) -> set[tuple[str, int, int]]:
    minute = clock_for(tables.settings).minute
    return {(name, minute(row.start), minute(row.end)) for row in tables.downtime if row.row for name in row.resources}


def tables_with(tables: PlantTables, earlier: Sequence[Outage], outages: Sequence[Outage]) -> PlantTables:
    clock = clock_for(tables.settings)

    def key(row: DowntimeRow) -> tuple[tuple[str, ...], int]:
        return row.resources, clock.minute(row.start)

    replaced = {((outage.resource,), outage.start) for outage in earlier}
    kept = (row for row in tables.downtime if row.row or key(row) not in replaced)
    new = (DowntimeRow((one.resource,), clock.local(one.start), clock.local(one.end), one.reason) for one in outages)
    return replace(tables, downtime=(*kept, *new))


def problem_with(problem: Problem, earlier: Sequence[Outage], outages: Sequence[Outage]) -> Problem:
    """A machine's outages stay intervals of their own, so that a correction can take them out again."""

    def times(source: Sequence[Outage], *names: str) -> list[Interval]:
        return [(outage.start, outage.end) for outage in source if outage.resource in names]

    def machine(one: Machine) -> Machine:
        if not (down := times(outages, one.id, one.department)):
            return one
        closed = list(one.closed)
        for interval in times(earlier, one.id, one.department):
            if interval in closed:
                closed.remove(interval)
        return replace(one, closed=tuple(sorted(closed + down, key=lambda interval: interval[::-1])))

    def worker(one: Worker) -> Worker:
        return replace(one, shifts=tuple(without(one.shifts, away))) if (away := times(outages, one.id)) else one

    return replace(problem, machines=tuple(map(machine, problem.machines)), workers=tuple(map(worker, problem.workers)))


def stoppages(
    old: Problem, new: Problem, tables: PlantTables | None, outages: Sequence[Outage], now: int
) -> dict[str, list[Interval]]:
    """For each machine, the times that cut into work. Weekly hours that have changed say nothing about the past."""
    down: defaultdict[str | None, list[Interval]] = defaultdict(list)
    for outage in outages:
        down[outage.resource].append((outage.start, outage.end))
    if tables:
        clock = clock_for(tables.settings)
        for row in tables.downtime:
            for name in row.resources:
                down[name].append((clock.minute(row.start), clock.minute(row.end)))
    before, after, found, settled = WorkingHours(old), WorkingHours(new), {}, _settled(outages, now)
    for machine in new.machines:
        lost = down[machine.id] + down[machine.department]
        if machine.id in before.machines:
            lost += without(before.running(machine.id), [*settled, *after.running(machine.id)])
            lost += [] if tables else without(machine.closed, before.machines[machine.id].closed)
        found[machine.id] = merged(lost)
    return found


def reopenings(old: Problem, new: Problem, earlier: Sequence[Outage], now: int) -> dict[str, list[Interval]]:
    """For each machine, the working time that it has gained, as by a repair that took less long than was thought."""
    before, after = WorkingHours(old), WorkingHours(new)
    settled = _settled(earlier, now)
    return {
        name: without(after.running(name), [*settled, *before.running(name)]) if name in before.machines else []
        for name in after.machines
    }


def _settled(outages: Sequence[Outage], now: int) -> list[Interval]:
    return without([(0, now)], ((outage.start, outage.end) for outage in outages))
