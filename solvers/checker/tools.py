"""Tools: no more runs hold a tool at once than it has copies that are not away."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from solvers.checker.history import fixed_ids
from solvers.error_collector import listing
from solvers.model.problem import Problem, Tool
from solvers.model.schedule import Placement
from solvers.model.when import When


def tool_shortages(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts with no copy of a tool free, or holds one that has to go away."""
    fixed = fixed_ids(problem)
    users = defaultdict(list)
    for _, operation in problem.operations():
        run = placed[operation.id]
        if run.start < run.end:
            for name in operation.tools:
                users[name].append(run)
    for tool in problem.tools:
        yield from _shortages(tool, users[tool.id], fixed, when)


def _shortages(tool: Tool, runs: list[Placement], fixed: frozenset[str], when: When) -> Iterator[str]:
    starting = defaultdict(list)
    for run in runs:
        starting[run.start].append(run)
    change: defaultdict[int, int] = defaultdict(int)
    for down in tool.downtime:
        count = tool.copies if down.copies is None else down.copies
        change[down.start] += count
        change[down.end] -= count
    machine = {run.id: run.machine for run in runs}
    holders: list[tuple[int, str]] = []
    away = 0
    for minute in sorted({*starting, *change}):
        while holders and holders[0][0] <= minute:
            heappop(holders)
        away += change[minute]
        gone = f"{away} of its {tool.copies} copies {'is' if away == 1 else 'are'} away"
        if away >= tool.copies:
            gone = "it is away"
        if change[minute] > 0 and len(holders) > tool.copies - away:
            for name in sorted(name for _, name in holders if name not in fixed):
                yield f"{name} on {machine[name]}: holds tool {tool.id} at {when(minute)}, when {gone}"
        for run in starting[minute]:
            if len(holders) >= tool.copies - away and not fixed.issuperset([run.id, *(name for _, name in holders)]):
                held = f"held by {listing(name for _, name in holders[: tool.copies])}"
                cause = ", and the rest ".join([gone] * bool(away) + [held] * (away < tool.copies))
                yield f"{run.id} on {run.machine}: no copy of tool {tool.id} is free at {when(minute)}; {cause}"
            heappush(holders, (run.end, run.id))
