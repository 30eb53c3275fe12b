"""Setups: the right kind of clean before each run, the campaign limit, and setups within one shift."""

from collections.abc import Iterator
from itertools import pairwise

from solvers.checker.crews import CrewBookings
from solvers.model.problem import Clean, Machine
from solvers.model.schedule import Segment, SetupKind
from solvers.model.when import When


class SetupRules:
    """Follows the family and the campaign of one machine through its queue, and judges each setup by them."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.family = machine.last_family
        self.campaign = machine.last_campaign

    def wrong_kind(self, kind: SetupKind, family: str) -> str | None:
        """Why a setup of this kind will not do before a lot of this family; None if it will."""
        limit = self.machine.max_campaign
        if self.family is None:
            return None if kind == "none" else f"the machine is clean, so the setup must be 'none', not {kind!r}"
        if kind == "none":
            return f"a minor or major setup is owed after family {self.family!r}"
        if kind == "minor" and family != self.family:
            return f"a minor clean cannot change from family {self.family!r} to {family!r}"
        if kind == "minor" and limit is not None and self.campaign >= limit:
            return f"a major clean is owed, as the campaign holds {self.campaign} and max_campaign is {limit}"
        return None

    def minutes(self, kind: SetupKind, family: str) -> int:
        """How long a setup of this kind must take before a lot of this family."""
        if self.family is None or kind == "none":
            return 0
        if kind == "minor":
            return self.machine.minor_clean
        return self.machine.changeovers.get(self.family, {}).get(family, self.machine.major_clean)

    def is_served_by(self, clean: Clean, family: str) -> bool:
        """Whether a clean of the history will do before a lot of this family."""
        if self.wrong_kind(clean.setup.kind, family):
            return False
        if clean.setup.kind == "minor" or clean.family == family:
            return True
        both = (name for name in (family, clean.family) if name is not None)
        return all(self.minutes("major", name) == self.machine.major_clean for name in both)

    def take(self, kind: SetupKind, family: str) -> None:
        """Move on past a lot of this family, and the setup that it had."""
        goes_on = kind == "minor" and family == self.family
        self.campaign = self.campaign + 1 if goes_on else 1
        self.family = family


def split_setup(
    machine: Machine, crews: CrewBookings, name: str, segments: tuple[Segment, ...], when: When
) -> Iterator[str]:
    """A message if the setup must stay within one shift, but pauses or outlasts a shift."""
    if machine.setup_in_one_shift and segments:
        pauses = [before.end for before, after in pairwise(segments) if before.end < after.start]
        change = crews.shift_change(machine.id, segments[0].start, segments[-1].end)
        if (limit := pauses[0] if pauses else change) is not None:
            yield f"{name}: must stay within one shift, but goes on past {when(limit)}"
