"""Tells which rows of the tables make the changeover between two products."""

from collections import defaultdict
from collections.abc import Iterator

from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.changeovers import Changeovers, MachineChangeovers
from orchestrator.inputs.tables.cleans import machines_by_family
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import MachineRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.recipes import recipes_of
from orchestrator.inputs.tables.variants import Variant
from solvers.errors import InputError
from solvers.model.problem import Machine


def changeover_reasons(tables: PlantTables, before: str, after: str) -> list[str]:
    """Lines on the changeover between two products or families, for each machine that can run both.

    The tables must be free of mistakes. Raises InputError for an unknown name.
    """
    findings = Findings()
    recipes = recipes_of(tables, findings)
    plant = Changeovers(tables, recipes, findings)
    variants = [one for own in plant.variants.on.values() for one in own.values()]
    names = Names("product or family", [*recipes, *(name for one in variants for name in (one.family, one.name))])
    for name in (before, after):
        if not names.find(name):
            raise InputError(f"--changeover: unknown product or family {name!r}{names.hint(name)}")
    before, after = (names.find(name) or name for name in (before, after))
    alike = defaultdict(list)
    machines = machines_by_family(tables, clock_for(tables.settings), findings)
    for machine, row in zip(machines, tables.machines, strict=True):
        targets = plant.variants.named(after, machine.id)
        for source in plant.variants.named(before, machine.id):
            for target in targets:
                alike[tuple(_reasons(tables, plant, machine, row, source, target))].append(machine.id)
    lines = [line for (head, *rest), own in alike.items() for line in (f"{', '.join(own)}: {head}", *rest)]
    return lines or [f"No machine runs both {before!r} and {after!r}."]


def _reasons(
    tables: PlantTables, plant: Changeovers, machine: Machine, row: MachineRow, before: Variant, after: Variant
) -> Iterator[str]:
    """The result, and then a line for each row or attribute that it follows from."""
    pair = f"{before.name} to {after.name}"
    if before.name == after.name:
        yield f"{pair} takes {machine.minor_clean} minutes: minor_clean, within a campaign"
        return
    (changeover,) = MachineChangeovers(machine, row, plant.rules, plant.variants, [after]).after(before)
    if changeover.banned or after.family in machine.banned.get(before.family, ()):
        yield f"{pair} is banned"
    else:
        yield f"{pair} takes {changeover.minutes} minutes: {changeover.reason}"
    for listed in tables.changeovers:
        if (listed.from_family, listed.to_family) == (before.family, after.family) and machine.id in listed.machines:
            yield f"  the pair of families: {_asked(listed.banned, listed.minutes)} (changeovers, row {listed.row})"
    sides = [plant.variants.traits(one, machine.id) for one in (before, after)]
    for attribute, ruling in changeover.rulings.items():
        change = f"  {attribute} " + " to ".join(plant.attributes.text(attribute, side[attribute]) for side in sides)
        if rule := ruling.rule:
            tie = f", tied with row {ruling.tie[1].row.row}" if ruling.tie else ""
            yield f"{change}: {_asked(rule.row.banned, rule.row.minutes)} (changeover_rules, row {rule.row.row}{tie})"
        elif ruling.lacks_rule:
            yield f"{change}: no rule"


def _asked(banned: bool, minutes: int) -> str:
    return "banned" if banned else f"{minutes} minutes"
