"""Reports each constraint that no plan could keep at the row of the tables that sets it."""

from collections.abc import Mapping

from orchestrator.clock import when_of
from orchestrator.inputs.tables.changeovers import Changeovers, MachineChangeovers
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.jobs import JobBuilder
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.recipes import ProductRecipe
from orchestrator.inputs.tables.schema import Row
from solvers.model.choices import with_every_option
from solvers.model.problem import Machine, Problem
from solvers.preprocessing.remaining_work import remaining_work
from solvers.validation.feasibility import infeasibilities
from solvers.validation.infeasibility import Infeasibility


def check_constraints(
    tables: PlantTables, problem: Problem, recipes: Mapping[str, ProductRecipe], jobs: JobBuilder, findings: Findings
) -> None:
    """Report the row of each such constraint. The problem's calendars must be laid out."""
    for found in infeasibilities(remaining_work(with_every_option(problem)), when_of(problem)):
        findings.mistake(_spot(found, tables, recipes, jobs), found.cause)


def _spot(found: Infeasibility, tables: PlantTables, recipes: Mapping[str, ProductRecipe], jobs: JobBuilder) -> Spot:
    rule, subject, _, other = found
    if rule == "limit":
        return tables.spot(tables.buffers[int(subject)], rule)
    if rule == "maintenance":
        return next(tables.spot(row) for row in tables.maintenance if row.id == subject)
    if rule == "pinned_start":
        return next(tables.spot(row, "start") for key, row in jobs.pins.items() if ".".join(key) == subject)
    if rule == "lags" and (lag := jobs.lags.row_of(subject, other or "")):
        return tables.spot(lag)
    if rule == "banned" and (ban := _ban(tables, recipes, subject, other or "")):
        return tables.spot(ban, rule)
    if rule in ("size", "same_machine_as", "lags"):
        steps = {f"{row.order}.{step.name}": step for row in tables.orders for step in recipes[row.product].steps}
        return tables.spot(steps[subject].row, "" if rule == "lags" else rule)
    machine = next(row for row in tables.machines if row.machine == subject)
    return tables.spot(machine, rule if rule in machine.__struct_fields__ else "")


def _ban(tables: PlantTables, recipes: Mapping[str, ProductRecipe], machine: str, variant: str) -> Row | None:
    """A row that bans the variant after another on this machine. One for the machine's last family comes first."""
    plant = Changeovers(tables, recipes, Findings())
    row = next(row for row in tables.machines if row.machine == machine)
    if (target := plant.variants.on[machine].get(variant)) is None:
        return None
    last = [plant.variants.last_on(machine, row.last_family)] if row.last_family else []
    changeovers = MachineChangeovers(Machine(machine), row, plant.rules, plant.variants, [target])
    for source in (*last, *plant.variants.on[machine].values()):
        for listed in (listed for listed in tables.changeovers if listed.banned and machine in listed.machines):
            if (listed.from_family, listed.to_family) == (source.family, target.family):
                return listed
        for ruling in changeovers.after(source)[0].rulings.values():
            if ruling.rule and ruling.rule.row.banned and source.name != variant:
                return ruling.rule.row
    return None
