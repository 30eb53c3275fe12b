"""Loads: the operations that share one run have one family, and fit the machine together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import fsum
from typing import NamedTuple

from solvers.checker.history import fixed_ids
from solvers.error_collector import listing
from solvers.model.problem import Machine, Problem
from solvers.model.schedule import Placement

# Sizes such as 0.1 have no exact binary form, so their sum may lie a little above a capacity that they just fill.
_ROUNDING = 1e-9


class Load(NamedTuple):
    """One run of a machine, and the campaign that it finds there. Most loads are one operation.

    Attributes:
        members: Its operations, the leader first.
        family: Their cleaning family.
        previous_family: The family that the machine ran before; None if it is clean.
        lots_before: The runs so far in that family's campaign.
        began_before: The start of that campaign's first run.
    """

    members: tuple[Placement, ...]
    family: str
    previous_family: str | None
    lots_before: int
    began_before: int

    @property
    def leader(self) -> Placement:
        """The operation that has the load's setup."""
        return self.members[0]

    @property
    def end(self) -> int:
        """The minute at which the run ends. Only in a history can its members differ."""
        return max(member.end for member in self.members)

    @property
    def goes_on(self) -> bool:
        """Whether it continues the campaign before it."""
        return self.leader.setup.kind == "minor" and self.family == self.previous_family

    @property
    def campaign_began(self) -> int:
        """The start of the first run of its own campaign."""
        return self.began_before if self.goes_on else self.leader.start


def machine_loads(problem: Problem, operations: Iterable[Placement]) -> dict[str, list[Load]]:
    """Each machine's loads in order, without those that were over when the plan began."""
    family = {operation.id: job.family_of(operation) for job, operation in problem.operations()}
    fixed = fixed_ids(problem)
    followers = defaultdict(list)
    leaders = defaultdict(list)
    # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
    for run in sorted(operations, key=lambda run: (run.start, run.end)):
        if run.leader is not None:
            followers[run.leader].append(run)
        elif not (run.is_before_start and run.id in fixed):
            leaders[run.machine].append(run)
    queues: dict[str, list[Load]] = {}
    for machine in problem.machines:
        queue = queues[machine.id] = []
        before = machine.last_family, machine.last_campaign, machine.campaign_began
        for run in leaders[machine.id]:
            load = Load((run, *followers.get(run.id, ())), family[run.id], *before)
            queue.append(load)
            before = load.family, load.lots_before + 1 if load.goes_on else 1, load.campaign_began
    return queues


def broken_loads(problem: Problem, placed: dict[str, Placement], queues: dict[str, list[Load]]) -> Iterator[str]:
    """A message for each operation that does not match the load which it is in, and for each load that is too large."""
    fixed = fixed_ids(problem)
    family = {operation.id: job.family_of(operation) for job, operation in problem.operations()}
    size = {operation.id: operation.size for _, operation in problem.operations()}
    for run in placed.values():
        if run.leader is not None and run.id not in fixed:
            leader = placed[run.leader]
            for fault in _differences(run, leader, family, leader.id in fixed):
                yield f"{run.id} on {run.machine}: is in the load of {leader.id}, but {fault}"
    for machine in problem.machines:
        for load in queues[machine.id]:
            if load.leader.id not in fixed and (excess := _excess(machine, load, size)):
                yield f"{load.leader.id} on {machine.id}: {excess}"


def _differences(run: Placement, leader: Placement, family: dict[str, str], is_history: bool) -> Iterator[str]:
    if is_history:
        yield "that load is history"
    if (run.machine, run.segments) != (leader.machine, leader.segments):
        yield "does not repeat its machine and segments"
    if family[run.id] != family[leader.id]:
        yield f"has the family {family[run.id]!r}, not {family[leader.id]!r}"
    if run.setup.segments or run.reclean:
        yield "has a clean of its own"


def _excess(machine: Machine, load: Load, size: dict[str, float]) -> str | None:
    if machine.capacity is None:
        if len(load.members) == 1:
            return None
        others = listing(member.id for member in load.members[1:])
        return f"shares its run with {others}, but the machine has no capacity for loads"
    total = fsum(size[member.id] for member in load.members)
    if total <= machine.capacity * (1 + _ROUNDING):
        return None
    names = listing(member.id for member in load.members)
    return f"its load ({names}) has a size of {total:.12g}, but the capacity is {machine.capacity:.12g}"
