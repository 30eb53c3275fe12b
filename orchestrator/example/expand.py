"""Expands the example's recipes, orders and weekly calendars into a problem."""

from collections.abc import Iterator
from itertools import product as pairs

from orchestrator.example import site
from orchestrator.example.orders import LOTS_A_WEEK, Order
from orchestrator.example.products import INPUT, PRODUCTS, bulk_recipe, changeover_percent, pack_recipe
from solvers.intervals import gaps, merged
from solvers.problem import Interval, Job, Machine, Operation, Problem, Tool, Worker


def expand(name: str, orders: list[Order]) -> Problem:
    lots = sum(order.needs is None for order in orders)
    # Several times what the work takes, so that a poor sequence still finds a crew.
    weeks = 10 + 5 * lots // LOTS_A_WEEK
    return Problem(
        name=name,
        machines=tuple(machine for group in site.MACHINE_GROUPS for machine in _machines(group, weeks)),
        workers=tuple(worker for team in site.TEAMS for worker in _workers(team, weeks)),
        tools=tuple(Tool(tool, copies) for tool, copies in site.TOOL_COPIES.items()),
        jobs=tuple(_jobs(orders)),
    )


def _hours(calendar: str, weeks: int) -> list[Interval]:
    days, from_hour, to_hour = site.CALENDARS[calendar]
    midnights = (week * site.WEEK + day * site.DAY for week in range(weeks) for day in range(days))
    return merged((midnight + from_hour * site.HOUR, midnight + to_hour * site.HOUR) for midnight in midnights)


def _machines(group: site.MachineGroup, weeks: int) -> Iterator[Machine]:
    off_hours = gaps(_hours(group.calendar, weeks), weeks * site.WEEK) if group.calendar else []
    for number, name in enumerate(group.machines):
        maintenance = [(stop.start, stop.end) for stop in site.MAINTENANCE if stop.machine == name]
        yield Machine(
            id=name,
            department=group.department,
            closed=tuple(merged(off_hours + maintenance)),
            resumable=group.resumable,
            minor_clean=group.minor_clean,
            major_clean=group.major_clean,
            changeovers=_changeovers(group),
            max_campaign=group.max_campaign,
            run_crew=group.run_crew,
            setup_crew=group.setup_crew,
            last_family=PRODUCTS[number].name,
            last_campaign=1 + number % 2,
        )


def _changeovers(group: site.MachineGroup) -> dict[str, dict[str, int]]:
    table: dict[str, dict[str, int]] = {}
    if group.department == "manufacturing":
        for previous, following in pairs(PRODUCTS, PRODUCTS):
            if previous != following and (percent := changeover_percent(previous, following)) != 100:
                table.setdefault(previous.name, {})[following.name] = group.major_clean * percent // 100
    return table


def _workers(team: site.Team, weeks: int) -> Iterator[Worker]:
    machines = tuple(machine for kind in team.skills for machine in site.MACHINES_OF_KIND[kind])
    for shift in team.shifts:
        hours = tuple(_hours(shift, weeks))
        for number in range(1, team.size + 1):
            yield Worker(f"{team.name}-{shift}{number}", machines, hours)


def _jobs(orders: list[Order]) -> Iterator[Job]:
    last_step: dict[str | None, str] = {}
    for order in orders:
        steps = bulk_recipe(order.product) if order.line is None else pack_recipe(order.product, order.line)
        operations = tuple(
            Operation(
                id=f"{order.id}.{step.name}",
                times=step.minutes,
                after=tuple(last_step[order.needs] if name == INPUT else f"{order.id}.{name}" for name in step.after),
                min_wait=step.min_wait,
                max_wait=step.max_wait,
                tools=step.tools,
            )
            for step in steps
        )
        last_step[order.id] = operations[-1].id
        yield Job(order.id, operations, order.product.name, order.release, order.due, order.deadline, order.priority)
