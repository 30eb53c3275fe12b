"""Finds the pins, bin limits, blocked machines and one-shift setups that no plan could keep."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from solvers.error_collector import listing
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.links import Links
from solvers.model.problem import InitialState, Job, Machine, Operation, Problem
from solvers.preprocessing.earliest_times import BestCase

When = Callable[[int], str]
IN_MINUTES: When = "minute {}".format


class Infeasibility(NamedTuple):
    rule: Literal["pinned_start", "limit", "no_buffer", "setup_in_one_shift"]
    subject: str  # an operation, the number of a buffer, or a machine
    cause: str


def dead_ends(problem: Problem, when: When = IN_MINUTES) -> Iterator[Infeasibility]:
    """Of a problem from `open_work`. These tests are necessary, not sufficient."""
    plant, opening = EmptyPlant(problem), problem.opening or InitialState()
    yield from _pins(problem, plant, set(opening.markers), when)
    yield from _bins(problem, set(opening.markers))
    yield from _blocking(problem)
    yield from _setups(problem, plant, set(opening.first_on.values()))


def _pins(problem: Problem, plant: EmptyPlant, past: set[str], when: When) -> Iterator[Infeasibility]:
    pins = [(op.pinned_start, job, op) for job, op in problem.operations() if op.pinned_start is not None]
    if not pins:
        return
    alone, booked = BestCase(problem, plant), defaultdict(list)
    for start, job, op in pins:
        if op.id in past:
            continue
        if cause := _too_early(problem, alone, job, op, start, when) or _no_room(plant, op, start):
            yield Infeasibility("pinned_start", op.id, f"{op.id!r} is pinned to {when(start)}, but {cause}")
        elif len(op.times) == 1:
            booked[next(iter(op.times))].append((start, plant.earliest_end(op.times, start), op.id))
    for machine, runs in booked.items():
        for (_, end, first), (start, _, name) in pairwise(sorted(runs)):
            if start < end:
                cause = f"the pin of {first!r} takes {machine!r} until {when(end)}"
                yield Infeasibility("pinned_start", name, f"{name!r} is pinned to {when(start)}, but {cause}")


def _too_early(problem: Problem, alone: BestCase, job: Job, op: Operation, start: int, when: When) -> str | None:
    if (release := job.release_of(op)) > start:
        return f"it {'cannot start' if problem.opening else 'is not released'} before {when(release)}"
    if (stocked := alone.stocked(op)) > start:
        return f"its materials are not there before {when(stocked)}"
    for name in op.after:
        alone.end(name)
    if start < (ready := alone.ready(job, op)) < FOREVER:
        return f"even in an empty plant its earlier steps allow no start before {when(ready)}"
    return None


def _no_room(plant: EmptyPlant, op: Operation, start: int) -> str | None:
    causes = []
    for name, minutes in op.times.items():
        machine = plant.machines[name]
        time = plant.working_time(machine, machine.run_crew)
        end = time.earliest_end(start, minutes)
        if minutes and time.earliest_end(start, 1) > start + 1:
            causes.append(f"{name!r} is closed{' or has no crew' * bool(machine.run_crew)} then")
        elif end == FOREVER or (end > start + minutes and not machine.resumable):
            causes.append(f"{name!r} stops before its {minutes:,} minutes are over")
        else:
            return None
    return listing(causes, 3)


def _bins(problem: Problem, past: set[str]) -> Iterator[Infeasibility]:
    links = Links(problem)
    for _, op in problem.operations() if problem.buffers else ():
        lots = defaultdict(list)
        for name in dict.fromkeys(op.after):
            for number in links.limited_buffers(name, op):
                lots[number].append(name)
        for number, names in lots.items():
            buffer = problem.buffers[number]
            if len(names) > (buffer.limit or 0) and not past.issuperset(names):
                way = f"from {buffer.source} to {buffer.target} is {buffer.limit}"
                cause = f"{op.id!r} needs {len(names)} lots at once ({listing(names)}), but the limit {way}"
                yield Infeasibility("limit", str(number), cause)


def _blocking(problem: Problem) -> Iterator[Infeasibility]:
    if not (tight := {machine.id for machine in problem.machines if machine.no_buffer}):
        return
    confined = {op.id: frozenset(op.times) for _, op in problem.operations() if tight.issuperset(op.times)}
    takers = defaultdict(list)
    for _, op in problem.operations():
        inputs = [name for name in dict.fromkeys(op.after) if name in confined]
        for machines in dict.fromkeys(confined[name] for name in inputs):
            if len(names := [name for name in inputs if confined[name] <= machines]) > len(machines):
                cause = f"{op.id!r} needs {len(names)} lots at once ({listing(names)}) from {listing(sorted(machines))}"
                yield Infeasibility("no_buffer", min(machines), f"{cause}, but a machine with no buffer holds only one")
        for name in inputs:
            if len(op.times) == 1 and confined[name] == op.times.keys():
                takers[name].append(op.id)
    for name, later in takers.items():
        if len(later) > 1:
            (machine,) = confined[name]
            cause = f"{name!r} blocks {machine!r} until {listing(later)} have started, but each needs that machine"
            yield Infeasibility("no_buffer", machine, cause)


def _setups(problem: Problem, plant: EmptyPlant, prepared: set[str]) -> Iterator[Infeasibility]:
    """A family that no major clean leads to must fit into the open campaigns and the clean machines."""
    room = {m.id: plant.cleaning_time(m).room(0) for m in problem.machines if m.setup_in_one_shift}
    lots: defaultdict[frozenset[str], Counter[str]] = defaultdict(Counter)
    for job, op in problem.operations() if room else ():
        if op.times.keys() <= room.keys() and op.id not in prepared:
            lots[frozenset(op.times)][job.family_of(op)] += 1

    def shortest_major(machine: Machine, family: str) -> int:
        return min([machine.major_clean, *(row[family] for row in machine.changeovers.values() if family in row)])

    def minors(machine: Machine, done: int) -> int:
        return max(0, (machine.max_campaign or FOREVER) - done) if machine.minor_clean <= room[machine.id] else 0

    for names, counts in lots.items():
        machines = [plant.machines[name] for name in sorted(names)]
        clean = [1 + minors(machine, 1) for machine in machines if machine.last_family is None]
        left = {
            family: count - sum(minors(m, m.last_campaign) for m in machines if m.last_family == family)
            for family, count in counts.items()
            if all(shortest_major(machine, family) > room[machine.id] for machine in machines)
        }
        stuck = {family: -(-count // max(clean, default=1)) for family, count in left.items() if count > 0}
        if sum(stuck.values()) > len(clean):
            machine, family = machines[0], list(stuck)[-1]
            cause = (
                f"the major clean of {machine.id!r} for family {family!r} takes {shortest_major(machine, family):,} "
                f"minutes, but must stay within one shift, and the longest has {room[machine.id]:,}"
            )
            others = f"; it fits no shift of {listing(sorted(names)[1:])} either" if len(names) > 1 else ""
            yield Infeasibility("setup_in_one_shift", machine.id, cause + others)
