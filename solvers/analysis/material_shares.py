"""From when each run of a schedule could have had its materials, given the runs before it."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvers.checker import StockUse, stock_use
from solvers.model.materials import units
from solvers.model.problem import Problem
from solvers.model.schedule import Placement


class Share(NamedTuple):
    """What one operation takes of one material."""

    material: str
    arrives: int  # the minute by which enough has come for it, and for all that start before it
    missing: int  # the millionths of it that are not there until then


def shares(problem: Problem, placed: Mapping[str, Placement]) -> dict[str, list[Share]]:
    """What each operation takes, in the order of their starts. Those that take no material are left out."""
    if not problem.materials:
        return {}
    takes = {op.id: op.materials for _, op in problem.operations()}
    found = defaultdict(list)
    for material, use in stock_use(problem, placed).items():
        for name, share in _shares_of(material, use, takes):
            found[name].append(share)
    return {name: found[name] for name in sorted(found, key=lambda name: placed[name].start)}


def _shares_of(material: str, use: StockUse, takes: Mapping[str, Mapping[str, float]]) -> Iterator[tuple[str, Share]]:
    """The oldest stock that would do counts, although a run takes from a newer receipt if that expires sooner."""
    lots = use.lots
    # What an earlier run lacked is in neither of these, so it stays owed.
    left = list(use.left)
    for taking in use.takings:
        for lot, part in taking.parts.items():
            left[lot] += part
    by_arrival = deque(sorted(range(len(lots)), key=lambda lot: lots[lot].at))
    last_arrival = max(lot.at for lot in lots)
    for name, start, parts, _ in use.takings:
        while by_arrival and not left[by_arrival[0]]:
            by_arrival.popleft()
        wanted = missing = units(takes[name][material])
        arrives = 0
        for lot in by_arrival:
            expires = lots[lot].expires
            if left[lot] and (expires is None or start < expires):
                if lots[lot].at > arrives:
                    arrives, missing = lots[lot].at, wanted
                if (wanted := wanted - left[lot]) <= 0:
                    break
        yield name, Share(material, last_arrival if wanted > 0 else arrives, missing)
        for lot, part in parts.items():
            left[lot] -= part
