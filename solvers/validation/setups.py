"""Setups: cleans, campaigns and changeovers are in range, and the setups that a plan needs fit the shifts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from solvers.error_collector import listing
from solvers.model import limits
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.problem import Machine, Problem
from solvers.model.setups import clean_owed, major_minutes, opening_campaign
from solvers.validation.field_checks import FieldChecks
from solvers.validation.infeasibility import Infeasibility


def check_cleans(checks: FieldChecks, place: str, machine: Machine) -> None:
    """Check a machine's cleaning times and campaign lengths."""
    checks.in_range(place, "minor_clean", machine.minor_clean)
    checks.in_range(place, "major_clean", machine.major_clean)
    checks.in_range(place, "max_campaign", machine.max_campaign, 1, limits.MAX_CAMPAIGN)
    checks.in_range(place, "last_campaign", machine.last_campaign, 0, limits.MAX_CAMPAIGN)


def check_changeovers(checks: FieldChecks, place: str, machine: Machine) -> None:
    """Check the minutes of a machine's changeovers."""
    for previous, row in machine.changeovers.items():
        checks.durations(place, f"the changeover from {previous!r} to", row)


def families_shut_out(plant: EmptyPlant, machine: Machine, families: Iterable[str]) -> set[str]:
    """Those of the families that no chain of setups leads to. A detour by another family may be shorter."""
    if machine.last_family is None:
        return set()
    room = plant.longest_clean(replace(machine, setup_in_one_shift=False))
    if max([machine.major_clean, *machine.changeovers.get(machine.last_family, {}).values()]) <= room:
        return set()
    shut_out = set(families)
    kind, minutes = clean_owed(machine, opening_campaign(machine), machine.last_family)
    if kind == "minor" and minutes <= room:
        shut_out.discard(machine.last_family)
    reached = [machine.last_family]
    for family in reached:
        row = machine.changeovers.get(family, {})
        candidates = shut_out if machine.major_clean <= room else shut_out.intersection(row)
        entered = [other for other in candidates if major_minutes(machine, family, other) <= room]
        shut_out.difference_update(entered)
        reached += entered
    return shut_out


def infeasibilities(problem: Problem, plant: EmptyPlant, prepared: set[str]) -> Iterator[Infeasibility]:
    """The major cleans that are needed, must stay within one shift, and fit none.

    A family that no major clean leads to must fit into the open campaigns and the clean machines.
    """
    room = {m.id: plant.longest_clean(m) for m in problem.machines if m.setup_in_one_shift}
    if not room:
        return
    lots: defaultdict[frozenset[str], Counter[str]] = defaultdict(Counter)
    for job, op in problem.operations():
        if op.times.keys() <= room.keys() and op.id not in prepared:
            lots[frozenset(op.times)][job.family_of(op)] += 1

    def shortest_major(machine: Machine, family: str) -> int:
        return min([machine.major_clean, *(row[family] for row in machine.changeovers.values() if family in row)])

    def minors(machine: Machine, done: int) -> int:
        return max(0, (machine.max_campaign or FOREVER) - done) if machine.minor_clean <= room[machine.id] else 0

    for names, counts in lots.items():
        machines = [plant.machines[name] for name in sorted(names)]
        if any(machine.capacity is not None for machine in machines):
            counts = Counter(counts.keys())  # Each family may be one load.
        clean = [1 + minors(machine, 1) for machine in machines if machine.last_family is None]
        left = {
            family: count - sum(minors(m, m.last_campaign) for m in machines if m.last_family == family)
            for family, count in counts.items()
            if all(shortest_major(machine, family) > room[machine.id] for machine in machines)
        }
        stuck = {family: -(-count // max(clean, default=1)) for family, count in left.items() if count > 0}
        if sum(stuck.values()) > len(clean):
            machine = machines[0]
            family = list(stuck)[-1]
            cause = (
                f"the major clean of {machine.id!r} for family {family!r} takes {shortest_major(machine, family):,} "
                f"minutes, but must stay within one shift, and the longest has {room[machine.id]:,}"
            )
            others = f"; it fits no shift of {listing(sorted(names)[1:])} either" if len(names) > 1 else ""
            yield Infeasibility("setup_in_one_shift", machine.id, cause + others)
