"""The family and the campaign with which each machine begins the runs that a plan holds."""

from collections.abc import Mapping

from msgspec.structs import replace

from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.workflows.replan.records import OldPlan
from orchestrator.workflows.replan.supply import Plant
from solvers.model.problem import Problem
from solvers.model.setups import Campaign, opening_campaign


def with_openings(plant: Plant, campaigns: Mapping[str, Campaign]) -> Plant:
    """The plant in which these machines begin with these campaigns."""
    names = Names("machine", campaigns)

    def state(machine: str) -> dict[str, object]:
        campaign = campaigns.get(machine if isinstance(plant, Problem) else names.find(machine) or "")
        return {"last_family": campaign.family, "last_campaign": campaign.lots} if campaign else {}

    if isinstance(plant, Problem):
        return replace(plant, machines=tuple(replace(machine, **state(machine.id)) for machine in plant.machines))
    assert isinstance(plant, PlantTables)
    return replace(plant, machines=tuple(replace(row, **state(row.machine)) for row in plant.machines))


def known_openings(old: OldPlan, archived: Mapping[str, Campaign], stated_at: int) -> dict[str, Campaign]:
    """The openings that a new plant does not replace, as it is of the minute `stated_at` and the machines ran before.

    `archived` are the openings of the machines that have archived runs.
    """
    used = _last_families(old, stated_at).keys() | archived.keys()
    return {**archived, **{one.id: opening_campaign(one) for one in old.problem.machines if one.id in used}}


def doubt_last_families(
    tables: PlantTables, old: OldPlan, known: Mapping[str, Campaign], stated_at: int, findings: Findings
) -> None:
    """Warn of each machine for which tables of the minute `stated_at` have another last family than the plan."""
    families = _last_families(old, stated_at)
    for row in tables.machines:
        if row.last_family and row.machine in known:
            opening = known[row.machine].family or ""
            ran = families.get(row.machine, opening)
            if folded(row.last_family) not in (folded(ran), folded(opening)):
                cause = (
                    f"by the plan, {quoted(row.machine)} last ran {quoted(ran)}, and its next clean counts from that"
                )
                findings.warn(tables.spot(row, "last_family"), f"{cause}; if that is wrong, report what ran")


def _last_families(old: OldPlan, minute: int) -> dict[str, str]:
    """The family that each machine last began before this minute, by the old plan."""
    family = {op.id: job.family_of(op) for job, op in old.problem.operations()}
    runs = sorted(old.schedule.operations, key=lambda run: (run.start, run.end))
    return {run.machine: family[run.id] for run in runs if 0 <= run.start < minute}
