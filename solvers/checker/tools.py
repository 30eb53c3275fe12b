"""Tools: no more runs hold a tool at once than it has copies."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from solvers.checker.history import fixed_ids
from solvers.error_collector import listing
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def tool_shortages(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts while all copies of one of its tools are held."""
    fixed = fixed_ids(problem)
    users = defaultdict(list)
    for _, operation in problem.operations():
        run = placed[operation.id]
        if run.start < run.end:
            for name in operation.tools:
                users[name].append(run)
    for tool in problem.tools:
        holders: list[tuple[int, str]] = []
        for run in sorted(users[tool.id], key=lambda run: run.start):
            while holders and holders[0][0] <= run.start:
                heappop(holders)
            if len(holders) >= tool.copies and not fixed.issuperset([run.id, *(name for _, name in holders)]):
                others = listing(name for _, name in holders[: tool.copies])
                yield f"{run.id} on {run.machine}: no copy of tool {tool.id} is free at {when(run.start)}; held by {others}"
            heappush(holders, (run.end, run.id))
