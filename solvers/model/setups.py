"""Which clean a machine owes between two lots. The kernel and the checker each have their own reading, on purpose."""

from typing import NamedTuple

from solvers.model.problem import Clean, Machine
from solvers.model.schedule import SetupKind


class Campaign(NamedTuple):
    """The lots of one family that a machine has run since its last major clean.

    Attributes:
        family: Their family; None if the machine is clean.
        lots: How many they are.
    """

    family: str | None
    lots: int

    def after(self, kind: SetupKind, family: str) -> "Campaign":
        """The campaign once a lot of this family has run, after a setup of this kind."""
        goes_on = kind == "minor" and family == self.family
        return Campaign(family, self.lots + 1 if goes_on else 1)


def opening_campaign(machine: Machine) -> Campaign:
    """The campaign that is open on the machine at minute 0."""
    return Campaign(machine.last_family, machine.last_campaign)


def major_minutes(machine: Machine, previous: str, following: str) -> int:
    """The minutes of a major setup between two families: the changeover if one is listed, else the major clean."""
    return machine.changeovers.get(previous, {}).get(following, machine.major_clean)


def clean_owed(machine: Machine, campaign: Campaign, family: str, early_major: bool = False) -> tuple[SetupKind, int]:
    """The kind and the minutes of the setup before a lot of this family.

    With `early_major`, a major clean is chosen even where a minor one would do.
    """
    if campaign.family is None:
        return "none", 0
    has_room = machine.max_campaign is None or campaign.lots < machine.max_campaign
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
