"""Which clean a machine owes between two lots. The kernel and the checker each have their own reading, on purpose."""

from typing import NamedTuple

from solvers.model.problem import CampaignLimit, Clean, Machine
from solvers.model.schedule import Placement, SetupKind


class Campaign(NamedTuple):
    """The lots of one family that a machine has run since its last major clean.

    Attributes:
        family: Their family; None if the machine is clean.
        lots: How many they are. A load counts as one.
        began: The minute at which the first of them started.
        used: The minute at which the last of them ended, or at which the clean machine was cleaned.
    """

    family: str | None
    lots: int
    began: int = 0
    used: int = 0

    def after(self, kind: SetupKind, family: str) -> "Campaign":
        """The campaign once a lot of this family has run, after a setup of this kind."""
        goes_on = kind == "minor" and family == self.family
        return Campaign(family, self.lots + 1 if goes_on else 1, self.began, self.used)

    def after_run(self, run: Placement, family: str) -> "Campaign":
        """The same with the times of a run. A lot that has joined a load adds nothing to its campaign."""
        if run.leader is not None:
            return self._replace(used=max(self.used, run.end))
        lots = self.after(run.setup.kind, family).lots
        goes_on = run.setup.kind == "minor" and family == self.family
        return Campaign(family, lots, self.began if goes_on else run.start, max(self.used, run.end))


def opening_campaign(machine: Machine) -> Campaign:
    """The campaign that is open on the machine at minute 0."""
    return Campaign(machine.last_family, machine.last_campaign, machine.campaign_began, machine.last_used)


def campaign_limit(machine: Machine, family: str) -> CampaignLimit:
    """The limits of a family's campaigns on a machine: the tighter of its own and the machine's."""
    own = machine.campaign_limits.get(family, CampaignLimit())
    return CampaignLimit(_least(machine.max_campaign, own.lots), _least(machine.max_campaign_minutes, own.minutes))


def _least(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


def outlasts_campaign(machine: Machine, campaign: Campaign, end: int) -> bool:
    """Whether a run that ends at this minute is too late to be part of the campaign."""
    limit = None if campaign.family is None else campaign_limit(machine, campaign.family).minutes
    return limit is not None and end - campaign.began > limit


def is_banned(machine: Machine, campaign: Campaign, kind: SetupKind, family: str) -> bool:
    """Whether a lot of this family may not follow the campaign, after a setup of this kind."""
    return kind == "major" and campaign.family is not None and family in machine.banned.get(campaign.family, ())


def major_minutes(machine: Machine, previous: str, following: str) -> int:
    """The minutes of a major setup between two families: the changeover if one is listed, else the major clean."""
    return machine.changeovers.get(previous, {}).get(following, machine.major_clean)


def clean_owed(machine: Machine, campaign: Campaign, family: str, early_major: bool = False) -> tuple[SetupKind, int]:
    """The kind and the minutes of the setup before a lot of this family.

    With `early_major`, a major clean is chosen even where a minor one would do.
    """
    if campaign.family is None:
        return "none", 0
    limit = campaign_limit(machine, family).lots if machine.campaign_limits else machine.max_campaign
    has_room = limit is None or campaign.lots < limit
    if family == campaign.family and has_room and not early_major:
        return "minor", machine.minor_clean
    return "major", major_minutes(machine, campaign.family, family)


def serves(machine: Machine, previous: str, clean: Clean, family: str) -> bool:
    """Whether a clean after the family `previous` is all the setup that a lot of this family needs.

    A plain major clean serves every family that has no changeover of its own.
    """
    if clean.setup.kind == "minor":
        return family == previous
    made_for = machine.major_clean if clean.family is None else major_minutes(machine, previous, clean.family)
    return family == clean.family or made_for == machine.major_clean == major_minutes(machine, previous, family)
