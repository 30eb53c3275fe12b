"""Gathers the rows of the recipes table into each product's steps."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from orchestrator.inputs.tables.cells import bare, folded, quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.model import INPUT, PlantTables, RecipeRow
from orchestrator.inputs.tables.names import Names, usual_spellings
from orchestrator.inputs.tables.no_machine import check_step
from orchestrator.inputs.tables.numbers import rounded_up
from solvers.error_collector import listing
from solvers.model.groups import connected
from solvers.model.precedence import cycles


@dataclass
class RecipeStep:
    """One step of a recipe, gathered from the rows that give its machines."""

    name: str
    row: RecipeRow  # its first
    machines: dict[str, RecipeRow]  # empty for a step with no machine
    family: str
    after: tuple[str, ...]
    takes_input: bool  # it follows the orders that its order needs
    min_wait: int
    max_wait: int | None
    tools: tuple[str, ...]
    size: float | None
    size_per_unit: float | None
    same_machine_as: str | None
    crew: int | None
    variant: str  # its family in the problem; see `variants`

    def size_for(self, quantity: float | None) -> float:
        """The step's share of a load, for an order of this quantity."""
        if self.size is None and self.size_per_unit is None:
            return 1
        return round((self.size or 0) + (self.size_per_unit or 0) * (quantity or 0), 6)

    def times(self, quantity: float | None) -> dict[str, int]:
        """The step's minutes on each machine, for an order of this quantity."""
        rows = self.machines.items()
        return {name: rounded_up(row.minutes + row.minutes_per_unit * (quantity or 0)) for name, row in rows}


@dataclass
class ProductRecipe:
    """The steps that make one product."""

    steps: list[RecipeStep]
    last_steps: list[str]  # those that no other follows
    needs_quantity: str | None  # the column that counts for each unit, if any


def recipes_of(tables: PlantTables, findings: Findings) -> dict[str, ProductRecipe]:
    """Each product's recipe. Mistakes go to `findings`."""
    by_product = defaultdict(list)
    for row in tables.recipes:
        if row.product and row.step:
            by_product[row.product].append(row)
    _check_misspelt_products(tables, by_product, findings)
    return {product: _recipe(rows, tables, findings) for product, rows in by_product.items()}


def _check_misspelt_products(tables: PlantTables, by_product: dict[str, list[RecipeRow]], findings: Findings) -> None:
    """Report a recipe of one step whose product looks like a misspelling of its neighbour's.

    Such a typing error would take the step out of its recipe, and lots would skip it.
    """
    ordered = {order.product for order in tables.orders}
    rows = tables.recipes
    steps = {product: {folded(row.step) for row in recipe} for product, recipe in by_product.items()}
    for index, row in enumerate(rows):
        if row.product in ordered or len(steps.get(row.product, ())) != 1:
            continue
        beside = [other.product for other in rows[max(index - 1, 0) : index + 2] if other.product != row.product]
        for other in dict.fromkeys(name for name in beside if name in ordered and name in steps):
            alike = mistyped(row.product, [other]) or bare(other) in bare(row.product)
            if alike and folded(row.step) not in steps[other]:
                certain = beside.count(other) == 2 or bare(other) == bare(row.product)
                cause = (
                    f"{quoted(row.product)} has one step and no orders; did you mean {quoted(other)}, which lacks it?"
                )
                report = findings.mistake if certain else findings.warn
                report(tables.spot(row, "product"), cause)


def _recipe(rows: list[RecipeRow], tables: PlantTables, findings: Findings) -> ProductRecipe:
    usual = usual_spellings(row.step for row in rows)
    by_step = defaultdict(list)
    for row in rows:
        by_step[usual[row.step]].append(row)
    above: dict[str, tuple[str, ...]] = dict.fromkeys(by_step, ())
    above |= {later: (earlier,) for earlier, later in pairwise(by_step)}
    names = Names("step", [*by_step, INPUT])
    steps = [_step(name, step_rows, above[name], names, tables, findings) for name, step_rows in by_step.items()]
    if not any(step.takes_input for step in steps):
        for step in steps:
            step.takes_input = not step.after
    number = {step.name: index for index, step in enumerate(steps)}
    for cycle in cycles([[number[name] for name in step.after] for step in steps]):
        path = " after ".join(repr(steps[index].name) for index in [*cycle, cycle[0]])
        findings.mistake(tables.spot(steps[cycle[0]].row, "after"), f"the steps run in a circle: {path}")
    named = next((row.family for row in rows if row.family), None)
    for step in steps:
        if step.machines and named and named != step.row.product and not any(row.family for row in by_step[step.name]):
            cause = f"is empty, so the family is {quoted(step.family)}; another step of it has {quoted(named)}"
            findings.warn(tables.spot(step.row, "family"), cause)
    followed = {name for step in steps for name in step.after}
    last_steps = [step.name for step in steps if step.name not in followed]
    _check_shared_machines(steps, tables, findings)
    rates = (name for name in ("minutes_per_unit", "size_per_unit") if any(getattr(row, name) for row in rows))
    return ProductRecipe(steps, last_steps, next(rates, None))


def _check_shared_machines(steps: list[RecipeStep], tables: PlantTables, findings: Findings) -> None:
    """Report steps that must stay in one machine, and have none in common."""
    by_name = {step.name: step for step in steps}
    pairs = [(step.name, step.same_machine_as) for step in steps if step.same_machine_as in by_name]
    for group in connected(by_name, pairs) if pairs else ():
        bound = [by_name[name] for name in group if by_name[name].same_machine_as in by_name]
        if len(group) > 1 and not set.intersection(*(set(by_name[name].machines) for name in group)):
            cause = f"no machine can do all of {listing(map(quoted, group))}"
            findings.mistake(tables.spot(bound[-1].row, "same_machine_as"), cause)


def _step(
    name: str, rows: list[RecipeRow], above: tuple[str, ...], names: Names, tables: PlantTables, findings: Findings
) -> RecipeStep:
    def shared(field: str) -> tuple[Any, RecipeRow]:
        """A value that is given once, or is the same in each of the step's rows, and the row that has it."""
        blank = () if field == "tools" else None
        first, *others = [row for row in rows if getattr(row, field) != blank] or rows[:1]
        for row in others:
            if _comparable(getattr(row, field)) != _comparable(getattr(first, field)):
                cause = (
                    f"differs from row {first.row} of the step {quoted(name)}; only the minutes can differ by machine"
                )
                findings.mistake(tables.spot(row, field), f"{cause}. If this is another step, give it its own name")
        return getattr(first, field), first

    machines: dict[str, RecipeRow] = {}
    for row in rows:
        for machine in row.machines:
            if (other := machines.setdefault(machine, row)) is not row:
                cause = f"row {other.row} has {quoted(machine)} for the step {quoted(name)} already"
                findings.mistake(tables.spot(row, "machines"), f"{cause}; a step that is done twice needs two names")
    listed, row = shared("after")
    after = above if listed is None else [names.require(one, tables.spot(row, "after"), findings) for one in listed]
    least, _ = shared("min_wait")
    most, row = shared("max_wait")
    if most is not None and most < (least or 0):
        findings.mistake(tables.spot(row, "max_wait"), f"{most} minutes is less than the min_wait of {least}")
    earlier = tuple(dict.fromkeys(one for one in after if one != INPUT and one in names.known))
    family = shared("family")[0] or rows[0].product
    partner, row = shared("same_machine_as")
    spot = tables.spot(row, "same_machine_as")
    if partner and (partner := names.require(partner, spot, findings)) in (name, INPUT):
        findings.mistake(spot, "must be another step of the same product")
    check_step(rows, tables, findings)
    return RecipeStep(
        name=name,
        row=rows[0],
        machines=machines,
        family=family,
        after=earlier,
        takes_input=INPUT in after,
        min_wait=least or 0,
        max_wait=most,
        tools=shared("tools")[0],
        size=shared("size")[0],
        size_per_unit=shared("size_per_unit")[0],
        same_machine_as=partner,
        crew=shared("crew")[0],
        variant=family,
    )


def _comparable(value: object) -> object:
    return set(map(folded, value)) if isinstance(value, tuple) else value
