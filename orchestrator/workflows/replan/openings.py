"""The family, the campaign and the times with which each machine begins the runs that a plan holds."""

from collections.abc import Callable, Mapping

from msgspec.structs import replace

from orchestrator.inputs.tables.build import clock_for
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

    def state(machine: str, moment: Callable[[int], object]) -> dict[str, object]:
        campaign = campaigns.get(machine if isinstance(plant, Problem) else names.find(machine) or "")
        if campaign is None:
            return {}
        times = {"last_used": moment(campaign.used), "campaign_began": moment(campaign.began)}
        return {"last_family": campaign.family, "last_campaign": campaign.lots, **times}

    if isinstance(plant, Problem):
        return replace(plant, machines=tuple(replace(one, **state(one.id, int)) for one in plant.machines))
    assert isinstance(plant, PlantTables)
    local = clock_for(plant.settings).local
    return replace(plant, machines=tuple(replace(row, **state(row.machine, local)) for row in plant.machines))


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
