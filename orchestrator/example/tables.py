"""The example's site, recipes and orders as plant tables."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import permutations

from orchestrator.example import site
from orchestrator.example.orders import Order
from orchestrator.example.products import PACK_LINES, PRODUCTS, Product, bulk_recipe, changeover_percent, pack_recipe
from orchestrator.inputs.tables.model import (
    CalendarRow,
    ChangeoverRow,
    DowntimeRow,
    MachineRow,
    OrderRow,
    PlantTables,
    RecipeRow,
    Settings,
    ToolRow,
    WorkerRow,
)

START = datetime(2027, 1, 11)  # a Monday
MINUTES_A_PACK = 0.01
PRICE_OF_A_PACK = 2.5


def plant_tables(name: str, orders: list[Order]) -> PlantTables:
    """The basic example plant with these orders."""
    return PlantTables(
        settings=Settings(START, "Europe/Rome", name),
        orders=tuple(map(_order, orders)),
        recipes=tuple(row for product in PRODUCTS for line in (None, *PACK_LINES) for row in _recipe(product, line)),
        machines=tuple(row for group in site.MACHINE_GROUPS for row in _machines(group)),
        calendars=tuple(
            CalendarRow(calendar, tuple(range(days)), from_hour * site.HOUR, to_hour % 24 * site.HOUR)
            for calendar, (days, from_hour, to_hour) in site.CALENDARS.items()
        ),
        workers=tuple(row for team in site.TEAMS for row in _workers(team)),
        changeovers=tuple(row for group in site.MACHINE_GROUPS for row in _changeovers(group)),
        downtime=tuple(DowntimeRow(one.resources, _at(one.start), _at(one.end), one.reason) for one in site.DOWNTIME),
        tools=tuple(ToolRow(tool, copies) for tool, copies in site.TOOL_COPIES.items()),
    )


def _at(minute: int) -> datetime:
    return START + timedelta(minutes=minute)


def item_name(product: Product, line: str | None) -> str:
    """The name of a product's bulk, or of its pack on this kind of line."""
    form = line.replace("bottler", "bottle") if line else "bulk"
    return f"{product.name} {form}"


def _packs(product: Product) -> int:
    return 100 * product.size


def _order(order: Order) -> OrderRow:
    packs = _packs(order.product) if order.line else None
    return OrderRow(
        order=order.id,
        product=item_name(order.product, order.line),
        quantity=packs,
        release=_at(order.release),
        due=None if order.due is None else _at(order.due),
        deadline=None if order.deadline is None else _at(order.deadline),
        priority=order.priority,
        value=packs and packs * PRICE_OF_A_PACK,
        needs=(order.needs,) if order.needs else (),
    )


def _recipe(product: Product, line: str | None) -> Iterator[RecipeRow]:
    steps = pack_recipe(product, line) if line else bulk_recipe(product)
    for step in steps:
        rate = MINUTES_A_PACK if step.name == "pack" else 0
        for machine, minutes in step.minutes.items():
            yield RecipeRow(
                product=item_name(product, line),
                step=step.name,
                machines=(machine,),
                minutes=minutes - round(rate * _packs(product)),
                minutes_per_unit=rate,
                family=product.name,
                after=step.after if len(step.after) > 1 else None,
                min_wait=step.min_wait or None,
                max_wait=step.max_wait,
                tools=step.tools,
            )


def _machines(group: site.MachineGroup) -> Iterator[MachineRow]:
    for number, name in enumerate(group.machines):
        yield MachineRow(
            machine=name,
            department=group.department,
            calendar=group.calendar,
            resumable=group.resumable,
            minor_clean=group.minor_clean,
            major_clean=group.major_clean,
            max_campaign=group.max_campaign,
            run_crew=group.run_crew,
            setup_crew=group.setup_crew,
            last_family=PRODUCTS[number].name,
            last_campaign=1 + number % 2,
        )


def _changeovers(group: site.MachineGroup) -> Iterator[ChangeoverRow]:
    for previous, following in permutations(PRODUCTS, 2):
        if group.department == "manufacturing" and (percent := changeover_percent(previous, following)) != 100:
            yield ChangeoverRow(group.machines, previous.name, following.name, group.major_clean * percent // 100)


def _workers(team: site.Team) -> Iterator[WorkerRow]:
    machines = tuple(machine for kind in team.skills for machine in site.MACHINES_OF_KIND[kind])
    for shift in team.shifts:
        for number in range(1, team.size + 1):
            yield WorkerRow(f"{team.name}-{shift}{number}", machines, shift)
