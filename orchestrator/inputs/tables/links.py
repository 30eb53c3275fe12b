"""Checks the tables against each other, and gives each name the one spelling that its own table has."""

from collections.abc import Callable
from typing import Any

from msgspec import structs

from orchestrator.inputs.tables.attributes import product_rows
from orchestrator.inputs.tables.cells import bare, quoted
from orchestrator.inputs.tables.cleaning_model import ANY
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.model import FREE_WEEK, ROW_TYPES, PlantTables, ToolRow
from orchestrator.inputs.tables.names import Names, usual_spellings
from orchestrator.inputs.tables.placeholders import could_be_a_code, is_placeholder
from orchestrator.inputs.tables.schema import Column, columns_of
from orchestrator.inputs.tables.variants import family_of_variant
from orchestrator.inputs.tables.wip_model import WipRow
from solvers.error_collector import listing

CAN_BE_DOWN = "machine, worker, tool, department or calendar"
_IF_FINISHED = f"If that lot is finished, add a row with its order and end, and no step, to the table {WipRow.table}"
_WITH_HOURS = {
    "machine": "machines",
    "worker": "workers",
    "department": "machines",
    "calendar": "calendars",
    "rota": "rotas",
}


def linked(tables: PlantTables, findings: Findings) -> PlantTables:
    """The tables with every name spelt as in its own table. Unknown and repeated names go to `findings`."""
    linker = _Linker(tables, findings)
    linker.drop_placeholders()
    linker.assume_tools()
    for table, row_type in ROW_TYPES.items():
        if row_type.required and not tables.rows(table) and table not in findings.unread:
            findings.mistake(Spot(tables.places.get(table, table)), f"there are no {table} in this table")
            findings.unread.add(table)
    linker.unify("machines", "department", set())
    linker.unify("machines", "room", set())
    linker.unify("calendars", "calendar", tables.calendars_in_use())
    for table, row_type in ROW_TYPES.items():
        for column in columns_of(row_type):
            if column.unique:
                linker.check_unique(table, column)
            if column.refers:
                linker.resolve(table, column)
    linker.resolve_families()
    linker.resolve_machine_groups("changeover_rules")
    linker.resolve_machine_groups("campaign_limits")
    linker.resolve_rotas()
    linker.resolve_resources("extra_shifts", _WITH_HOURS, "machine, worker, department or calendar", "gets the shift")
    linker.resolve_resources("overtime", _WITH_HOURS, "machine, worker, department or calendar", "gets the shift")
    linker.resolve_resources("downtime", _WITH_HOURS | {"tool": "tools"}, CAN_BE_DOWN, "is down")
    return linker.tables


class _Linker:
    """Checks and respells one column at a time, and holds the tables as they are so far."""

    def __init__(self, tables: PlantTables, findings: Findings) -> None:
        self.tables = tables
        self.findings = findings

    def values(self, table: str, field: str) -> list[str]:
        return [value for row in self.tables.rows(table) if (value := getattr(row, field))]

    def respell(self, table: str, field: str, spell: Callable[[str, Spot], str]) -> None:
        header = next(column.header for column in columns_of(ROW_TYPES[table]) if column.field == field)
        rows: list[Any] = []
        for row in self.tables.rows(table):
            if old := getattr(row, field):
                spot = self.tables.spot(row, header)
                new = spell(old, spot) if isinstance(old, str) else tuple(dict.fromkeys(spell(n, spot) for n in old))
                if new != old:
                    row = structs.replace(row, **{field: new})
            rows.append(row)
        self.tables = structs.replace(self.tables, **{table: tuple(rows)})

    def drop_placeholders(self) -> None:
        """Take `n/a` and its like out of the families, tools and rooms, which need be defined nowhere else."""

        def room(name: str, spot: Spot) -> Any:
            if (could_be_a_code(name) and name.strip("0")) or not is_placeholder(name):
                return name
            self.findings.warn(spot, f"{quoted(name)} is read as no room")
            return None

        self.respell("machines", "room", room)
        tools = Names("tool", self.values("tools", "tool"))
        listed = self.values("changeovers", "from_family") + self.values("changeovers", "to_family")
        meant = Names("family", filter(could_be_a_code, listed))
        rows = []
        for row in self.tables.recipes:
            if row.family and row.family != row.product and not meant.find(row.family) and is_placeholder(row.family):
                cause = f"{quoted(row.family)} names no family, so the product is a family of its own"
                self.findings.warn(self.tables.spot(row, "family"), cause)
                row = structs.replace(row, family=None)
            if none := [name for name in row.tools if not tools.find(name) and is_placeholder(name)]:
                self.findings.warn(self.tables.spot(row, "tools"), f"{quoted(none[0])} is read as no tool")
                row = structs.replace(row, tools=tuple(name for name in row.tools if name not in none))
            rows.append(row)
        self.tables = structs.replace(self.tables, recipes=tuple(rows))

    def assume_tools(self) -> None:
        if not self.tables.tools and "tools" not in self.findings.unread:
            named = usual_spellings(tool for row in self.tables.recipes for tool in row.tools)
            if tools := list(dict.fromkeys(named.values())):
                cause = f"there is no tools table, so one copy of each is assumed: {listing(map(repr, tools), 20)}"
                self.findings.warn(Spot(self.tables.places.get("recipes", "recipes"), 0, "tools"), cause)
                self.tables = structs.replace(self.tables, tools=tuple(map(ToolRow, tools)))

    def check_unique(self, table: str, column: Column) -> None:
        first: dict[str, Any] = {}
        for row in self.tables.rows(table):
            name = getattr(row, column.field)
            if name in first:
                cause = f"{quoted(name)} is in row {first[name].row} already; each {column.header} needs its own id"
                self.findings.mistake(self.tables.spot(row, column.header), cause)
            elif name:
                first[name] = row

    def resolve(self, table: str, column: Column) -> None:
        target, field = column.refers.split(".")
        if (table, target) == ("orders", "recipes"):
            self.unify(target, field, set(self.values(table, column.field)))
        known = self.values(target, field)
        sources = {target}
        advice = ""
        if target == "calendars":
            known = self.tables.calendar_names()
            sources.add("rotas")
        elif column.field == "needs":
            known += self.tables.finished_lots()
            sources.add(WipRow.table)
            advice = _IF_FINISHED
        if sources.isdisjoint(self.findings.unread) and self.values(table, column.field):
            names = Names(field, known, advice)
            self.respell(table, column.field, lambda name, spot: names.require(name, spot, self.findings))

    def unify(self, table: str, field: str, distinct: set[str]) -> None:
        """Give labels that differ only in letter case one spelling, except those in `distinct`.

        A label is defined nowhere, so a typing error would make a new one.
        """
        labels = self.values(table, field)
        usual = usual_spellings(labels)
        first: dict[str, str] = {}

        def spell(label: str, spot: Spot) -> str:
            if usual[label] != label and not distinct.issuperset((label, usual[label])):
                self.findings.warn(spot, f"{quoted(label)} is read as {quoted(usual[label])}")
                label = usual[label]
            if (other := first.setdefault(bare(label), label)) != label and not distinct.issuperset((label, other)):
                self.findings.warn(spot, f"{quoted(label)} and {quoted(other)} look alike, but count as different")
            return label

        self.respell(table, field, spell)

    def resolve_families(self) -> None:
        if "recipes" in self.findings.unread:
            return
        self.unify("recipes", "family", set(self.values("recipes", "product")))
        by_default = Names("family", (row.product for row in self.tables.recipes if not row.family))
        self.respell("recipes", "family", lambda name, spot: by_default.find(name) or name)
        families = Names("family", (row.family or row.product for row in self.tables.recipes))
        family_of = {row.product: row.family for row in self.tables.recipes if row.family}

        products = Names("product", product_rows(self.tables))

        def last_family(name: str, spot: Spot) -> str:
            if not families.find(name) and (products.find(name) or family_of_variant(name, self.tables, families)):
                return products.find(name) or name
            if not families.find(name) and is_placeholder(name):
                cause = f"{quoted(name)} names no family, so the first lot gets a major clean"
                self.findings.warn(spot, f"{cause}; leave the cell empty if the machine is clean")
            elif not families.find(name) and (hint := families.hint(family_of.get(name, name))):
                self.findings.warn(spot, f"no recipe has the family {quoted(name)}{hint}")
            return families.find(name) or name

        self.respell("machines", "last_family", last_family)
        known = Names("family", [*families.known, *self.values("machines", "last_family")])
        meant: dict[str, str | None] = {}

        def changeover(name: str, spot: Spot) -> str:
            if found := known.find(name):
                return found
            if name not in meant:
                meant[name] = family_of.get(name) or mistyped(name, known.known)
            # A typing error here would shorten a clean, but a table may well keep the rows of a retired product.
            if name == ANY:
                self.findings.mistake(spot, "* is no family; name each one, or use the table changeover_rules")
            elif meant[name]:
                self.findings.mistake(spot, f"unknown family {quoted(name)}; did you mean {meant[name]!r}?")
            else:
                self.findings.warn(spot, f"no recipe has the family {quoted(name)}, so the row has no effect")
            return name

        self.respell("changeovers", "from_family", changeover)
        self.respell("changeovers", "to_family", changeover)
        self.respell("campaign_limits", "families", changeover)

    def resolve_machine_groups(self, table: str) -> None:
        if "machines" not in self.findings.unread:
            known = [*self.values("machines", "machine"), *self.values("machines", "department"), ANY]
            names = Names("machine or department", known)
            self.respell(table, "machines", lambda name, spot: names.require(name, spot, self.findings))

    def resolve_rotas(self) -> None:
        if "calendars" in self.findings.unread:
            return
        calendars = Names("calendar", self.values("calendars", "calendar"))
        rows = []
        for row in self.tables.rotas:
            if clash := calendars.find(row.rota):
                cause = f"{quoted(clash)} is a calendar already; give the rota a name of its own"
                self.findings.mistake(self.tables.spot(row, "rota"), cause)
            spot = self.tables.spot(row, "calendars")
            turns = (
                name if name == FREE_WEEK else calendars.require(name, spot, self.findings) for name in row.calendars
            )
            rows.append(structs.replace(row, calendars=tuple(turns)))
        self.tables = structs.replace(self.tables, rotas=tuple(rows))
        self.respell("shift_choices", "calendars", lambda name, spot: calendars.require(name, spot, self.findings))

    def resolve_resources(self, table: str, sources: dict[str, str], what: str, effect: str) -> None:
        """Check a table's resources. `sources` has each kind that they may be, and the table that names it."""
        if self.findings.unread.intersection(sources.values()):
            return
        kinds = {kind: dict.fromkeys(self.values(source, kind)) for kind, source in sources.items()}
        kinds["worker"] = dict.fromkeys(self.tables.worker_names())
        names = Names(what, (name for named in kinds.values() for name in named))

        def resource(name: str, spot: Spot) -> str:
            name = names.require(name, spot, self.findings)
            if len(meanings := [kind for kind, named in kinds.items() if name in named]) > 1:
                self.findings.warn(spot, f"{quoted(name)} is a {' and a '.join(meanings)}; each of them {effect}")
            return name

        self.respell(table, "resources", resource)
