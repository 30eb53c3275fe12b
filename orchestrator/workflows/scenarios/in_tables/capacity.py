"""Changes to the tables of machines, workers, recipes and changeovers."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from msgspec.structs import replace

from orchestrator.inputs.tables.adopted import HoursChange
from orchestrator.inputs.tables.cells import folded
from orchestrator.inputs.tables.cleaning_model import ANY, ChangeoverRuleRow
from orchestrator.inputs.tables.model import ChangeoverRow, MachineRow, RecipeRow, WorkerRow
from orchestrator.inputs.tables.numbers import rounded_up
from orchestrator.inputs.tables.schema import Row
from orchestrator.workflows.scenarios.in_tables.draft import TablesDraft
from orchestrator.workflows.scenarios.model import MachineSetting, NewMachine, NewWorker
from solvers.error_collector import listing
from solvers.model.limits import MAX_CAMPAIGN, MAX_MINUTES

WithMachines = TypeVar("WithMachines", RecipeRow, ChangeoverRow)
AnyRow = TypeVar("AnyRow", bound=Row)
_RULE_TABLES = ("changeover_rules", "campaign_limits")  # their machines may be departments too, or all


def _calendar(draft: TablesDraft, key: str, written: str | None, otherwise: str | None) -> str | None:
    return draft.find_one(key, "calendar", written, draft.tables.calendar_names()) if written else otherwise


def _share_hours(draft: TablesDraft, like: str, new: str) -> None:
    """What earlier scenarios did to the hours of one holds for its copy too."""
    draft.hours = tuple(
        replace(change, resources=(*change.resources, new)) if like in change.resources else change
        for change in draft.hours
    )


def _with_too(row: AnyRow, column: str, like: str, new: str) -> AnyRow:
    """The row with the new name in a list that has the other."""
    names = getattr(row, column) or ()
    return replace(row, **{column: (*names, new)}) if like in names else row


def _step_of(row: RecipeRow) -> tuple[str, str]:
    return row.product, folded(row.step)


def _scaled(row: RecipeRow, factor: float) -> RecipeRow:
    return replace(row, minutes=row.minutes * factor, minutes_per_unit=row.minutes_per_unit * factor)


def add_machine(draft: TablesDraft, new: NewMachine) -> None:
    """Adds a copy of a machine. It stands in the same room, can do the same steps, and is run by the same people.

    It starts clean, and needs no maintenance.
    """
    key = "add_machines"
    machines = {row.machine: row for row in draft.tables.machines}
    like = draft.find_one(key, "machine", new.like, machines)
    calendar = _calendar(draft, key, new.calendar, machines[like].calendar if like else None)
    if not draft.is_new(key, "machine", new.id, machines) or like is None:
        return
    clean = replace(machines[like], last_family=None, last_campaign=1, last_used=None, campaign_began=None, row=0)
    draft.add("machines", replace(clean, machine=new.id, calendar=calendar))
    if not new.calendar:
        _share_hours(draft, like, new.id)
        draft.edit("overtime", lambda row: _with_too(row, "resources", like, new.id))
    draft.edit("workers", lambda row: _with_too(row, "cleans", like, new.id))
    for table in ("workers", "qualifications", "changeovers", *_RULE_TABLES):
        draft.edit(table, lambda row: _with_too(row, "machines", like, new.id))
    rows = draft.tables.recipes
    models = {_step_of(row): row for row in rows if like in row.machines}
    last = {_step_of(row): number for number, row in enumerate(rows)}
    recipes = []
    for number, row in enumerate(rows):
        recipes.append(row)
        if (model := models.get(_step_of(row))) and number == last[_step_of(row)]:
            recipes.append(replace(_scaled(model, new.scale_times), machines=(new.id,)))
    draft.put("recipes", recipes)


def add_worker(draft: TablesDraft, new: NewWorker) -> None:
    """Adds one worker, with the skills, calendar and offers of another or of a head count, or with those given."""
    key = "add_workers"
    workers = {row.worker: row for row in draft.tables.workers}
    like = new.like and draft.find_one(key, "worker", new.like, workers)
    model = workers[like] if like else WorkerRow(new.id, ())
    calendar = _calendar(draft, key, new.calendar, model.calendar)
    if new.machines is not None:
        model = WorkerRow(new.id, tuple(draft.machines_named(key, new.machines)))
    if not draft.is_new(key, "worker", new.id, draft.tables.worker_names()):
        return
    draft.add("workers", WorkerRow(new.id, model.machines, calendar, model.cleans))
    if like and new.machines is None:
        draft.edit("qualifications", lambda row: _with_too(row, "workers", like, new.id))
    if like and not new.calendar:
        _share_hours(draft, like, new.id)
        draft.edit("shift_choices", lambda row: _with_too(row, "workers", like, new.id))
        draft.edit("overtime", lambda row: _with_too(row, "resources", like, new.id))
    elif not calendar:  # which in the tables means always
        draft.hours += (HoursChange((new.id,), False, 0, MAX_MINUTES),)


def remove_machines(draft: TablesDraft, names: Iterable[str]) -> None:
    """Removes machines, unless that leaves a step of an order with none."""
    tables = draft.tables
    gone = set(draft.find("remove_machines", "machine", names, draft.departments()))
    possible = {_step_of(row) for row in tables.recipes if not row.machines or not gone.issuperset(row.machines)}
    stuck = [row for row in tables.recipes if _step_of(row) not in possible]
    ordered = (
        f"{one.order}.{row.step}"
        for one in tables.orders
        for row in stuck
        if folded(row.product) == folded(one.product)
    )
    if steps := dict.fromkeys(ordered):
        draft.mistake("remove_machines", f"no other machine can do {listing(map(repr, steps), 3)}")
        return
    # Without its step, the recipe of a product with no orders would be wrong. So that machine stays, and is closed.
    closed = {name for row in stuck for name in row.machines}
    if closed:
        draft.hours += (HoursChange(tuple(sorted(closed)), False, draft.now, MAX_MINUTES),)
        draft.edit("machines", lambda row: replace(row, max_dirty_hold=None) if row.machine in closed else row)

    def others(machines: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in machines if name not in gone)

    recipes = (row for row in tables.recipes if row in stuck or not row.machines or others(row.machines))
    draft.put("recipes", (row if row in stuck else replace(row, machines=others(row.machines)) for row in recipes))
    draft.put("maintenance", (row for row in tables.maintenance if row.machine not in gone))
    gone -= closed | {row.machine for row in tables.work_in_progress}
    draft.edit(
        "workers", lambda row: replace(row, machines=others(row.machines), cleans=row.cleans and others(row.cleans))
    )
    for table in ("changeovers", "qualifications"):
        _keep_names(draft, table, "machines", draft.departments().keys() - gone)
    draft.put("machines", (row for row in draft.tables.machines if row.machine not in gone))
    departments = set(draft.departments().values())
    draft.put("buffers", (row for row in tables.buffers if departments.issuperset((row.source, row.target))))
    known = {ANY, *departments, *draft.departments()}
    draft.put("changeover_rules", _still_in_force(tables.changeover_rules, gone))
    for table in _RULE_TABLES:
        _keep_names(draft, table, "machines", known)
    _forget_hours(draft)


def _keep_names(draft: TablesDraft, table: str, column: str, known: Container[str]) -> None:
    """Takes all other names out of a table's lists. A row goes with its last name."""
    kept = ((row, tuple(name for name in getattr(row, column) if name in known)) for row in draft.tables.rows(table))
    draft.put(table, (replace(row, **{column: names}) for row, names in kept if names))


def _still_in_force(rules: Sequence[ChangeoverRuleRow], gone: set[str]) -> Iterator[ChangeoverRuleRow]:
    """Without these machines, a rule may name just those for which a narrower one overrules it. They must not tie."""
    named = {(rule.attribute, rule.before, rule.after, frozenset(rule.machines)) for rule in rules}
    for rule in rules:
        left = frozenset(rule.machines) - gone
        if gone.isdisjoint(rule.machines) or (rule.attribute, rule.before, rule.after, left) not in named:
            yield rule


def remove_workers(draft: TablesDraft, names: Iterable[str]) -> None:
    """Removes workers and whole head counts. Each place of a head count that is named makes it one smaller."""
    gone = set(draft.find("remove_workers", "worker", names, draft.tables.worker_names()))

    def smaller(row: WorkerRow) -> WorkerRow:
        return replace(row, head_count=len(set(row.ids) - gone)) if row.head_count else row

    draft.put("workers", (smaller(row) for row in draft.tables.workers if row.worker not in gone))
    for table in ("qualifications", "shift_choices"):
        _keep_names(draft, table, "workers", {row.worker for row in draft.tables.workers})
    _forget_hours(draft)


def _forget_hours(draft: TablesDraft) -> None:
    """Takes the names that are gone out of the downtime, the extra shifts and the overtime."""
    known = {*draft.with_hours(), *draft.tables.calendar_names(), *(row.tool for row in draft.tables.tools)}
    for table in ("downtime", "extra_shifts", "overtime"):
        _keep_names(draft, table, "resources", known)
    draft.hours = tuple(replace(one, resources=tuple(filter(known.__contains__, one.resources))) for one in draft.hours)


def _by_factor(rows: Iterable[WithMachines], factors: Mapping[str, float]) -> Iterator[tuple[WithMachines, float]]:
    """Each row once for each factor that its machines have. A step with no machine stays as it is."""
    for row in rows:
        if not row.machines:
            yield row, 1
        machines = defaultdict(list)
        for name in row.machines:
            machines[factors.get(name, 1)].append(name)
        yield from ((replace(row, machines=tuple(names)), factor) for factor, names in machines.items())


def scale_times(draft: TablesDraft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies process times by the settings' factors."""
    if factors := draft.factors("scale_times", settings):
        draft.put("recipes", (_scaled(row, factor) for row, factor in _by_factor(draft.tables.recipes, factors)))


def scale_cleaning(draft: TablesDraft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies cleaning and changeover times by the settings' factors."""
    if not (factors := draft.factors("scale_cleaning", settings)):
        return

    def scaled(row: MachineRow) -> MachineRow:
        factor = factors.get(row.machine, 1)
        return replace(
            row,
            minor_clean=rounded_up(row.minor_clean * factor),
            major_clean=rounded_up(row.major_clean * factor),
            reclean=row.reclean and rounded_up(row.reclean * factor),
            rule_factor=row.rule_factor * factor,
        )

    draft.edit("machines", scaled)
    changeovers = _by_factor(draft.tables.changeovers, factors)
    draft.put("changeovers", (replace(row, minutes=rounded_up(row.minutes * factor)) for row, factor in changeovers))


def limit_campaigns(draft: TablesDraft, settings: Iterable[MachineSetting]) -> None:
    """Sets the most lots that machines may run between major cleans."""
    limits = {
        name: None if lots == MAX_CAMPAIGN else int(lots) for name, lots in draft.by_machine("max_campaign", settings)
    }
    draft.edit("machines", lambda row: replace(row, max_campaign=limits.get(row.machine, row.max_campaign)))
