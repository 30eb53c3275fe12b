"""What the tables say of a machine beside its cleans: its last use, campaign limits, loads and maintenance."""

from collections import defaultdict
from datetime import datetime

from orchestrator.clock import Clock, clock_from, time_text
from orchestrator.inputs.tables.cells import bare, quoted
from orchestrator.inputs.tables.cleaning_model import CampaignLimitRow
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.kinds import far_ahead
from orchestrator.inputs.tables.machine_groups import machines_meant
from orchestrator.inputs.tables.model import MachineRow, PlantTables
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import CampaignLimit, Machine, Maintenance

MOST_LOTS_WITHOUT_SIZES = 20  # A larger capacity is more likely in kilograms or litres.
SHORT_LIMIT = 60  # minutes. A shorter validated limit is more likely a number of hours or days.


def last_use(row: MachineRow, clock: Clock) -> tuple[int, int]:
    """The machine's `last_used` and `campaign_began`, as minutes."""
    used = clock.minute(row.last_used) if row.last_used else 0
    began = clock.minute(row.campaign_began) if row.campaign_began else used if row.last_family else 0
    return used, began


def check_last_use(tables: PlantTables, findings: Findings) -> None:
    """Report the times of a user's own file that cannot be past ones. A plan's stored tables may have later ones."""
    if tables.settings.start == datetime.min:
        return
    clock = clock_from(tables.settings.start, tables.settings.time_zone)
    for row in tables.machines:
        used, began = last_use(row, clock)
        if used > 0 or began > 0:
            cause = (
                f"is after the start of the plan, {time_text(clock, 0)}; give a run that goes on as work in progress"
            )
            findings.mistake(tables.spot(row, "last_used" if used > 0 else "campaign_began"), cause)
        elif row.last_family and began > used:
            cause = "is after last_used, when the campaign's last run ended"
            findings.mistake(tables.spot(row, "campaign_began"), cause)


def check_limits(row: MachineRow, tables: PlantTables, findings: Findings) -> None:
    """Report the machine's cells that contradict each other, or will hardly do what was meant."""
    for header in ("max_dirty_hold", "max_clean_hold", "max_campaign_minutes"):
        _doubt_unit(row, header, tables, findings)
    if small := [crew for crew in row.setup_percent_by_crew if int(crew) <= row.setup_crew]:
        cause = f"a crew of {small[0]} is not larger than the setup_crew of {row.setup_crew}"
        findings.mistake(tables.spot(row, "setup_percent_by_crew"), cause)
    if row.reclean is not None and row.max_clean_hold is None:
        findings.warn(tables.spot(row, "reclean"), "has no effect, as there is no max_clean_hold")
    if row.max_dirty_hold is not None and not (row.major_clean or row.minor_clean):
        findings.warn(
            tables.spot(row, "max_dirty_hold"), "is set, but major_clean is empty, so no closing clean is planned"
        )


def _doubt_unit(row: MachineRow | CampaignLimitRow, header: str, tables: PlantTables, findings: Findings) -> None:
    if 0 < (minutes := getattr(row, header) or 0) < SHORT_LIMIT:
        cause = f"is read as {minutes} minutes; for hours or days, write '{minutes} h' or '{minutes} d'"
        findings.warn(tables.spot(row, header), cause, "unit")


def campaign_limits_of(tables: PlantTables, findings: Findings) -> defaultdict[str, dict[str, CampaignLimit]]:
    """The limits by machine and family. Where several rows apply, all of them do."""
    limits: defaultdict[str, dict[str, CampaignLimit]] = defaultdict(dict)
    machines = {row.machine: row for row in tables.machines}
    for row in tables.campaign_limits:
        if row.max_campaign is None and row.max_campaign_minutes is None:
            findings.mistake(tables.spot(row, "max_campaign"), "give max_campaign, max_campaign_minutes, or both")
        _doubt_unit(row, "max_campaign_minutes", tables, findings)
        for name in machines_meant(tables, row.machines):
            for header in ("max_campaign", "max_campaign_minutes"):
                own = getattr(machines[name], header)
                if name in row.machines and own is not None and own < (getattr(row, header) or 0):
                    cause = f"is more than the {own:,} of {quoted(name)} in the machines table, which still applies"
                    findings.warn(tables.spot(row, header), cause, "more")
            for family in row.families:
                other = limits[name].get(family, CampaignLimit())
                lots = _least(other.lots, row.max_campaign)
                limits[name][family] = CampaignLimit(lots, _least(other.minutes, row.max_campaign_minutes))
    return limits


def limits_campaigns(machine: Machine, family: str) -> bool:
    """Whether the family's campaigns on the machine have any limit."""
    return bool(machine.max_campaign) or machine.max_campaign_minutes is not None or family in machine.campaign_limits


def _least(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


def capacities_of(tables: PlantTables, findings: Findings) -> dict[str, float]:
    """The capacity of each machine that takes loads. A plant's own column of that name must not make any."""
    capacities = {row.machine: row.capacity for row in tables.machines if row.capacity is not None}
    if not capacities:
        return capacities
    sized: set[str] = set()
    for step in tables.recipes:
        if step.size is not None or step.size_per_unit is not None:
            sized.update(step.machines)
    declared = {bare(header) for _, header in tables.settings.columns}
    for row in tables.machines:
        if row.machine not in sized and capacities.get(row.machine, 0) > MOST_LOTS_WITHOUT_SIZES:
            cause = (
                f"is not used: no step on {quoted(row.machine)} has a size, so {row.capacity:g} lots would share a load"
            )
            findings.warn(tables.spot(row, "capacity"), f"{cause}; for loads, give the steps their sizes", "lots")
            del capacities[row.machine]
    for step in tables.recipes:
        unread = [name for name in step.notes if bare(name).startswith("size") and bare(name) not in declared]
        if unread and step.size is None and not capacities.keys().isdisjoint(step.machines):
            cause = "is not read as a size, but the step's machine takes loads; write plain numbers under 'size'"
            findings.mistake(tables.spot(step, unread[0]), cause)
    return capacities


def maintenance_of(tables: PlantTables, clock: Clock, findings: Findings) -> defaultdict[str, list[Maintenance]]:
    """The maintenance of each machine."""
    found = defaultdict(list)
    for row in tables.maintenance:
        earliest = clock.minute(row.earliest) if row.earliest else -MAX_MINUTES
        latest = min(MAX_MINUTES, clock.minute(row.latest))
        spot = tables.spot(row, "latest")
        if latest - earliest < row.minutes:
            findings.mistake(spot, f"must be at least the task's {row.minutes:,} minutes after 'earliest'")
        elif latest <= 0:
            findings.warn(spot, "has passed, so the task is planned as overdue; delete its row if it is done")
        if row.earliest and (doubt := far_ahead(row.earliest, tables.settings.start)):
            findings.warn(tables.spot(row, "earliest"), doubt, "year")
        found[row.machine].append(Maintenance(row.id, row.minutes, latest, max(0, earliest), row.crew))
    return found
