"""The example's cleaning validation: attributes, changeover rules, hold times and campaign limits. All are invented."""

from collections.abc import Iterator
from datetime import timedelta

from msgspec.structs import replace

from orchestrator.example.products import PRODUCTS
from orchestrator.example.site import DAY, MACHINE_GROUPS, MACHINES_OF_KIND, MachineGroup
from orchestrator.example.tables import START
from orchestrator.inputs.tables.attributes import ACTIVE
from orchestrator.inputs.tables.cleaning_model import ANY, CampaignLimitRow, ChangeoverRuleRow
from orchestrator.inputs.tables.model import MachineRow, PlantTables

COLOURS = {"brenazol": "red", "fenolith": "blue"}  # The others are white.
FOR_CHILDREN = "dolmira"
POTENT = tuple(product.name for product in PRODUCTS if product.potent)
WET = ("granulator", "dryer", "coater")
IN_CAMPAIGN = ("press1", "press2", "booth1")  # The others were cleaned before the weekend.
FRIDAY_EVENING = START - timedelta(days=2, hours=2)

_GROUP_OF = {name: group for group in MACHINE_GROUPS for name in group.machines}


def with_cleaning_limits(tables: PlantTables) -> PlantTables:
    """The tables with limits on each machine that touches the product, and rules in place of listed changeovers."""
    ban = ChangeoverRuleRow(MACHINES_OF_KIND["press"], ACTIVE, POTENT, (FOR_CHILDREN,), 0, banned=True)
    return replace(
        tables,
        machines=tuple(map(_with_limits, tables.machines)),
        changeovers=(),
        changeover_rules=(*(rule for group in MACHINE_GROUPS for rule in _rules(group)), ban),
        campaign_limits=(CampaignLimitRow(("manufacturing",), POTENT, 2, 3 * DAY),),
    )


def _with_limits(row: MachineRow) -> MachineRow:
    group = _GROUP_OF[row.machine]
    if group.kind == "counter":
        return row
    row = replace(
        row,
        max_dirty_hold=(3 if group.kind in WET else 4) * DAY,
        max_clean_hold=(7 if group.kind in WET else 10) * DAY,
        reclean=5 * round(group.major_clean / 15),
        last_used=FRIDAY_EVENING,
    )
    if group.kind in ("granulator", "press", "coater"):
        row = replace(row, max_campaign_minutes=5 * DAY)
    if group.department == "packaging":
        row = replace(row, max_campaign=None, combine="longest")  # Its two packers change all parts at once.
    if row.machine in IN_CAMPAIGN:
        return replace(row, campaign_began=FRIDAY_EVENING - timedelta(hours=8 * row.last_campaign))
    return replace(row, last_family=None, last_campaign=1)


def _rules(group: MachineGroup) -> Iterator[ChangeoverRuleRow]:
    def rule(attribute: str, percent: int, before: tuple[str, ...] = (ANY,), after: str = ANY) -> ChangeoverRuleRow:
        return ChangeoverRuleRow(
            group.machines, attribute, before, (after,), 5 * round(group.major_clean * percent / 500)
        )

    if group.department == "packaging":
        yield from (rule(ACTIVE, 100), rule("format", 120), rule("language", 30))
    elif group.department == "manufacturing":
        yield from (rule(ACTIVE, 80 if group.kind == "press" else 100), rule(ACTIVE, 150, POTENT))
        if group.kind in ("granulator", "coater", "encapsulator"):
            yield rule("colour", 30, tuple(COLOURS.values()), "white")
        if group.kind == "press":
            yield rule("format", 20)
