"""Setups: the right kind of clean before each run, campaign limits, bans, and setups within one shift."""

from collections.abc import Iterator
from itertools import pairwise

from solvers.checker.crews import CrewBookings, Need
from solvers.checker.loads import Load
from solvers.model.problem import CampaignLimit, Clean, Machine
from solvers.model.schedule import Segment
from solvers.model.when import When

_NO_LIMIT = CampaignLimit()


def wrong_kind(machine: Machine, load: Load) -> str | None:
    """Why the kind of the load's setup will not do; None if it will."""
    kind = load.leader.setup.kind
    if load.previous_family is None:
        return None if kind == "none" else f"the machine is clean, so the setup must be 'none', not {kind!r}"
    if kind == "none":
        return f"a minor or major setup is owed after family {load.previous_family!r}"
    if kind == "major":
        return None
    if load.family != load.previous_family:
        return f"a minor clean cannot change from family {load.previous_family!r} to {load.family!r}"
    own = machine.campaign_limits.get(load.family, _NO_LIMIT).lots
    for limit, name in ((machine.max_campaign, "max_campaign"), (own, "the family's limit")):
        if limit is not None and load.lots_before >= limit:
            return f"a major clean is owed, as the campaign holds {load.lots_before} and {name} is {limit}"
    return None


def barred(machine: Machine, load: Load, when: When) -> str | None:
    """Why the load may not run after its setup, even one that is history: a ban, or the length of the campaign."""
    if load.previous_family is None:
        return None
    if not load.goes_on:
        is_banned = load.family in machine.banned.get(load.previous_family, ())
        return f"family {load.family!r} may not follow {load.previous_family!r}" if is_banned else None
    own = machine.campaign_limits.get(load.family, _NO_LIMIT).minutes
    length = load.end - load.began_before
    for limit, name in ((machine.max_campaign_minutes, "max_campaign_minutes"), (own, "the family's limit")):
        if limit is not None and length > limit:
            campaign = f"{length} minutes after the campaign began at {when(load.began_before)}"
            return f"a major clean is owed, as it ends {campaign} and {name} is {limit}"
    return None


def owed(machine: Machine, load: Load) -> int:
    """How long the load's setup must take, given its kind."""
    kind = load.leader.setup.kind
    if load.previous_family is None or kind == "none":
        return 0
    return machine.minor_clean if kind == "minor" else _major(machine, load.previous_family, load.family)


def need_of(machine: Machine, segments: tuple[Segment, ...], minutes: int) -> Need:
    """What a clean of so many minutes takes, given the crew that begins it. A larger crew may be faster."""
    crew = len(segments[0].workers) if segments else 0
    if (percent := machine.setup_percent_by_crew.get(str(crew))) is None:
        return Need(minutes, machine.setup_crew, is_cleaning=True)
    return Need((minutes * percent + 99) // 100, crew, is_cleaning=True)


def is_served_by(machine: Machine, load: Load, clean: Clean) -> bool:
    """Whether a clean of the history, which the load has as its setup, will do."""
    if wrong_kind(machine, load):
        return False
    if load.previous_family is None or clean.setup.kind == "minor" or clean.family == load.family:
        return True
    both = (name for name in (load.family, clean.family) if name is not None)
    return all(_major(machine, load.previous_family, name) == machine.major_clean for name in both)


def _major(machine: Machine, previous: str, family: str) -> int:
    return machine.changeovers.get(previous, {}).get(family, machine.major_clean)


def split_setup(
    machine: Machine, crews: CrewBookings, name: str, segments: tuple[Segment, ...], when: When
) -> Iterator[str]:
    """A message if the setup must stay within one shift, but pauses or outlasts a shift."""
    if machine.setup_in_one_shift and segments:
        pauses = [before.end for before, after in pairwise(segments) if before.end < after.start]
        change = crews.shift_change(machine.id, segments[0].start, segments[-1].end)
        if (limit := pauses[0] if pauses else change) is not None:
            yield f"{name}: must stay within one shift, but goes on past {when(limit)}"
