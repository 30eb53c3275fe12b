"""The machines' cleans, from the machines and changeovers tables.

In a problem, a major clean may always take the place of a minor one, and a changeover within a family is the major
clean that ends a campaign. So a short one of either would switch the cleaning off, which no table means.
"""

from collections import defaultdict

from msgspec import structs

from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import ChangeoverRow, MachineRow, PlantTables
from orchestrator.inputs.tables.recipes import ProductRecipe
from solvers.model.problem import Machine

Changeovers = dict[str, dict[str, int]]  # the minutes, by the family before and the family after


def machines_of(tables: PlantTables, recipes: dict[str, ProductRecipe], findings: Findings) -> list[Machine]:
    """The machines with their cleans. They are always open, until the calendars are laid out."""
    rows = _with_minor_cleans(tables, findings)
    changeovers = _changeovers(rows, tables, findings)
    families: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for product in dict.fromkeys(order.product for order in tables.orders if order.product in recipes):
        for step in recipes[product].steps:
            for name in step.machines:
                families[name][step.family] = None
    machines = []
    for row in rows:
        _check_major_clean(row, changeovers[row.machine], list(families[row.machine]), tables, findings)
        fields = {name: getattr(row, name) for name in Machine.__struct_fields__ if name in row.__struct_fields__}
        del fields["last_used"], fields["campaign_began"]
        fields["major_clean"] = max(row.major_clean, row.minor_clean)
        machines.append(Machine(id=row.machine, changeovers=changeovers[row.machine], **fields))
    return machines


def _with_minor_cleans(tables: PlantTables, findings: Findings) -> list[MachineRow]:
    """The machines' rows. One with no minor clean takes the longest on the diagonal of its changeovers."""
    diagonals = defaultdict(list)
    for change in tables.changeovers:
        if change.from_family == change.to_family and change.minutes:
            for name in change.machines:
                diagonals[name].append(change)
    rows = []
    for row in tables.machines:
        minor = [change for change in diagonals[row.machine] if _could_be_minor(change.minutes, row)]
        if minor and not row.minor_clean:
            longest = max(minor, key=lambda change: change.minutes)
            cause = f"{quoted(row.machine)} has no minor_clean, so it takes these {longest.minutes} minutes"
            findings.warn(tables.spot(longest, "minutes"), f"{cause} between two lots of any one family", "minor")
            row = structs.replace(row, minor_clean=longest.minutes)
        rows.append(row)
    return rows


def _could_be_minor(minutes: int, machine: MachineRow) -> bool:
    return minutes < machine.major_clean or not (machine.major_clean or machine.max_campaign)


def _changeovers(rows: list[MachineRow], tables: PlantTables, findings: Findings) -> defaultdict[str, Changeovers]:
    machines = {row.machine: row for row in rows}
    given: dict[tuple[str, str, str], int] = {}
    changeovers: defaultdict[str, Changeovers] = defaultdict(dict)
    for change in tables.changeovers:
        if not (change.from_family and change.to_family):
            continue
        for name in change.machines:
            earlier = given.setdefault((name, change.from_family, change.to_family), change.minutes)
            if earlier != change.minutes:
                cause = f"an earlier row gives this changeover {earlier} minutes on {quoted(name)}; keep one of them"
                findings.mistake(tables.spot(change, "minutes"), cause)
            elif change.from_family != change.to_family or (
                name in machines and _ends_a_campaign(change, machines[name], tables, findings)
            ):
                changeovers[name].setdefault(change.from_family, {})[change.to_family] = change.minutes
    return changeovers


def _ends_a_campaign(change: ChangeoverRow, machine: MachineRow, tables: PlantTables, findings: Findings) -> bool:
    """Whether a changeover within one family is a major clean. If it is a matrix's diagonal, the user is told."""
    if machine.max_campaign and change.minutes > machine.minor_clean and change.minutes >= machine.major_clean:
        return True
    if change.minutes != machine.minor_clean:
        cause = f"{change.minutes} minutes from a family to itself are not used on {quoted(machine.machine)}"
        rule = f"within a family it takes its minor_clean of {machine.minor_clean}"
        if machine.max_campaign:
            rule += ", and its major_clean after a full campaign"
        findings.warn(tables.spot(change, "minutes"), f"{cause}: {rule}", "diagonal")
    return False


def _check_major_clean(
    row: MachineRow, changeovers: Changeovers, families: list[str], tables: PlantTables, findings: Findings
) -> None:
    """Warn if the orders can need the machine's major clean, and it is missing or shorter than the minor one."""
    if row.major_clean > row.minor_clean:
        return
    spot = tables.spot(row, "major_clean")
    before = [*families, row.last_family] if row.last_family else families
    pairs = ((a, b) for a in before for b in families if a != b)
    unlisted = next(((a, b) for a, b in pairs if b not in changeovers.get(a, ())), None)
    if unlisted and changeovers and not row.major_clean:
        cause = f"is empty, and no changeover leads from {quoted(unlisted[0])} to {quoted(unlisted[1])}"
        findings.warn(spot, f"{cause}, so that takes {row.minor_clean} minutes")
    elif unlisted and row.major_clean < row.minor_clean:
        findings.warn(spot, "is less than minor_clean, so a major clean takes as long as a minor one")
    elif row.max_campaign and any(family not in changeovers.get(family, ()) for family in families):
        findings.warn(spot, "is no more than minor_clean, so a full campaign ends with no longer clean")
