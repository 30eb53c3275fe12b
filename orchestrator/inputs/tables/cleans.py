"""The machines' cleans, from the machines and changeovers tables.

In a problem, a major clean may always take the place of a minor one, and a changeover within a family is the major
clean that ends a campaign. So a short one of either would switch the cleaning off, which no table means.
"""

from collections import defaultdict

from msgspec import structs

from orchestrator.clock import Clock
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.changeovers import Changeovers
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.machine_limits import (
    campaign_limits_of,
    capacities_of,
    check_limits,
    last_use,
    limits_campaigns,
    maintenance_of,
)
from orchestrator.inputs.tables.model import ChangeoverRow, MachineRow, PlantTables
from orchestrator.inputs.tables.recipes import ProductRecipe
from solvers.model.problem import Machine

ByFamily = dict[str, dict[str, int]]  # the minutes, by the family before and the family after


def machines_of(
    tables: PlantTables, recipes: dict[str, ProductRecipe], clock: Clock, findings: Findings
) -> list[Machine]:
    """The machines with their cleans and limits. They are always open, until the calendars are laid out."""
    changeovers = Changeovers(tables, recipes, findings)
    families: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for product in dict.fromkeys(order.product for order in tables.orders if order.product in recipes):
        for step in recipes[product].steps:
            for name in step.machines:
                families[name][step.family] = None
    machines = []
    for machine, row in zip(machines_by_family(tables, clock, findings), tables.machines, strict=True):
        has_rules = changeovers.has_rules(row.machine)
        _check_major_clean(row, machine, list(families[row.machine]), has_rules, tables, findings)
        machines.append(changeovers.applied(machine, row))
    return machines


def machines_by_family(tables: PlantTables, clock: Clock, findings: Findings) -> list[Machine]:
    """The machines as the tables give them, before changeover rules apply and families are split."""
    limits = campaign_limits_of(tables, findings)
    capacities = capacities_of(tables, findings)
    maintenance = maintenance_of(tables, clock, findings)
    machines = []
    for row in tables.machines:
        check_limits(row, tables, findings)
        fields = {name: getattr(row, name) for name in Machine.__struct_fields__ if name in row.__struct_fields__}
        fields["last_used"], fields["campaign_began"] = last_use(row, clock)
        fields["capacity"] = capacities.get(row.machine)
        own = tuple(maintenance[row.machine])
        machines.append(Machine(id=row.machine, campaign_limits=limits[row.machine], maintenance=own, **fields))
    machines = _with_minor_cleans(machines, tables, findings)
    listed = _changeovers(machines, tables, findings)
    bans = _bans(tables, findings)
    return [
        structs.replace(
            one, major_clean=max(one.major_clean, one.minor_clean), changeovers=listed[one.id], banned=bans[one.id]
        )
        for one in machines
    ]


def _with_minor_cleans(machines: list[Machine], tables: PlantTables, findings: Findings) -> list[Machine]:
    """A machine with no minor clean takes the longest on the diagonal of its changeovers."""
    diagonals = defaultdict(list)
    for change in tables.changeovers:
        if change.from_family == change.to_family and change.minutes:
            for name in change.machines:
                diagonals[name].append(change)
    completed = []
    for machine in machines:
        minor = [change for change in diagonals[machine.id] if _could_be_minor(change, machine)]
        if minor and not machine.minor_clean:
            longest = max(minor, key=lambda change: change.minutes)
            cause = f"{quoted(machine.id)} has no minor_clean, so it takes these {longest.minutes} minutes"
            findings.warn(tables.spot(longest, "minutes"), f"{cause} between two lots of any one family", "minor")
            machine = structs.replace(machine, minor_clean=longest.minutes)
        completed.append(machine)
    return completed


def _could_be_minor(change: ChangeoverRow, machine: Machine) -> bool:
    is_limited = limits_campaigns(machine, change.from_family)
    return change.minutes < machine.major_clean or not (machine.major_clean or is_limited)


def _bans(tables: PlantTables, findings: Findings) -> defaultdict[str, dict[str, tuple[str, ...]]]:
    bans: defaultdict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
    for change in (change for change in tables.changeovers if change.banned):
        if change.from_family == change.to_family:
            cause = "a family cannot be banned after itself; for a major clean after each lot, set max_campaign to 1"
            findings.mistake(tables.spot(change, "banned"), cause)
        for name in change.machines:
            if change.to_family not in (others := bans[name].get(change.from_family, ())):
                bans[name][change.from_family] = (*others, change.to_family)
    return bans


def _changeovers(machines: list[Machine], tables: PlantTables, findings: Findings) -> defaultdict[str, ByFamily]:
    by_id = {machine.id: machine for machine in machines}
    given: dict[tuple[str, str, str], int] = {}
    changeovers: defaultdict[str, ByFamily] = defaultdict(dict)
    for change in tables.changeovers:
        if change.banned or not (change.from_family and change.to_family):
            continue
        for name in change.machines:
            earlier = given.setdefault((name, change.from_family, change.to_family), change.minutes)
            if earlier != change.minutes:
                cause = f"an earlier row gives this changeover {earlier} minutes on {quoted(name)}; keep one of them"
                findings.mistake(tables.spot(change, "minutes"), cause)
            elif change.from_family != change.to_family or (
                name in by_id and _ends_a_campaign(change, by_id[name], tables, findings)
            ):
                changeovers[name].setdefault(change.from_family, {})[change.to_family] = change.minutes
    return changeovers


def _ends_a_campaign(change: ChangeoverRow, machine: Machine, tables: PlantTables, findings: Findings) -> bool:
    """Whether a changeover within one family is a major clean. If it is a matrix's diagonal, the user is told."""
    is_limited = limits_campaigns(machine, change.from_family)
    if is_limited and change.minutes > machine.minor_clean and change.minutes >= machine.major_clean:
        return True
    if change.minutes != machine.minor_clean:
        cause = f"{change.minutes} minutes from a family to itself are not used on {quoted(machine.id)}"
        rule = f"within a family it takes its minor_clean of {machine.minor_clean}"
        if is_limited:
            rule += ", and its major_clean after a full campaign"
        findings.warn(tables.spot(change, "minutes"), f"{cause}: {rule}", "diagonal")
    return False


def _check_major_clean(
    row: MachineRow, machine: Machine, families: list[str], has_rules: bool, tables: PlantTables, findings: Findings
) -> None:
    """Warn if the orders can need the machine's major clean, and it is missing or shorter than the minor one."""
    if row.major_clean > machine.minor_clean:
        return
    spot = tables.spot(row, "major_clean")
    changeovers = machine.changeovers
    before = [*families, row.last_family] if row.last_family else families
    pairs = ((a, b) for a in before for b in families if a != b and b not in machine.banned.get(a, ()))
    unlisted = next(((a, b) for a, b in pairs if b not in changeovers.get(a, ())), None)
    if unlisted and has_rules and not row.major_clean:
        findings.warn(spot, f"is empty, so a change that no rule is for takes {machine.minor_clean} minutes")
    elif unlisted and changeovers and not row.major_clean:
        cause = f"is empty, and no changeover leads from {quoted(unlisted[0])} to {quoted(unlisted[1])}"
        findings.warn(spot, f"{cause}, so that takes {machine.minor_clean} minutes")
    elif unlisted and row.major_clean < machine.minor_clean:
        findings.warn(spot, "is less than minor_clean, so a major clean takes as long as a minor one")
    elif any(limits_campaigns(machine, family) and family not in changeovers.get(family, ()) for family in families):
        findings.warn(spot, "is no more than minor_clean, so a full campaign ends with no longer clean")
