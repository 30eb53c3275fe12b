"""The tables of product attributes, changeover rules and campaign limits. As in `model`, users read the docstrings."""

from typing import Annotated

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.kinds import LEAST_MINUTES, NAME, NAMES, whole
from orchestrator.inputs.tables.schema import Column, Row
from solvers.model.limits import MAX_CAMPAIGN

ANY = "*"  # in place of machines, or of an attribute's values

_MACHINES = Column(
    NAMES, "Machines or departments, or * for all.", header="machine", also=("machines",), takes_star=True
)


class ProductRow(Row, frozen=True):
    """What changeover rules know of each product, and its yield. A column of your own is an attribute too."""

    table = "products"
    everyday = True
    uses_notes = True

    product: Annotated[str, Column(NAME, "A product of the recipes table.")]
    active_ingredient: Annotated[
        tuple[str, ...], Column(NAMES, "One, or several like a|b.", also=("active", "api", "active ingredients"))
    ] = ()
    colour: Annotated[
        tuple[str, ...], Column(NAMES, "The colour of the product or its coat.", also=("color",), everyday=True)
    ] = ()
    format: Annotated[
        tuple[str, ...], Column(NAMES, "The shape or pack that a machine is fitted for.", everyday=True)
    ] = ()
    language: Annotated[tuple[str, ...], Column(NAMES, "The language of its cartons and leaflets.", everyday=True)] = ()
    good_share: Annotated[
        float | None,
        Column(kinds.SHARE, "How much of a lot's quantity is good, like 97%. Empty: all.", header="yield"),
    ] = None
    bulk_per_unit: Annotated[
        float | None,
        Column(
            kinds.AMOUNT,
            "What each unit of it takes from the lots that its order needs. Empty: 1, if they have a yield.",
        ),
    ] = None


class ChangeoverRuleRow(Row, frozen=True):
    """What a change of one attribute takes. For each attribute, the most specific rule counts."""

    table = "changeover_rules"
    everyday = True

    machines: Annotated[tuple[str, ...], _MACHINES]
    attribute: Annotated[str, Column(NAME, "A column of the products table, or family, or product.")]
    before: Annotated[tuple[str, ...], Column(NAMES, "Its value before: red, red|blue, or * for any.", header="from")]
    after: Annotated[tuple[str, ...], Column(NAMES, "Its value afterwards, written likewise.", header="to")]
    minutes: Annotated[int, Column(LEAST_MINUTES, "How long that change takes.", blank_if=("banned",), may_lack=True)]
    banned: Annotated[bool, Column(kinds.FLAG, "yes if the one may never follow the other directly.")] = False


class CampaignLimitRow(Row, frozen=True):
    """Shorter campaigns for some families. The limits in the machines table apply as well."""

    table = "campaign_limits"

    machines: Annotated[tuple[str, ...], _MACHINES]
    families: Annotated[tuple[str, ...], Column(NAMES, "One family or several.", header="family", also=("families",))]
    max_campaign: Annotated[
        int | None, Column(whole(1, MAX_CAMPAIGN), "The most lots between major cleans.", also=("lots",))
    ] = None
    max_campaign_minutes: Annotated[
        int | None,
        Column(
            kinds.MOST_MINUTES,
            "The most time from a campaign's first start to its last end, like 3 d.",
            also=("minutes", "max campaign time"),
        ),
    ] = None
