"""The whole check, and the rules that look at operations only: all are placed, none too early, tools suffice."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from solvers.checker.flow import blocked_machines, broken_buffers, missing_materials
from solvers.checker.history import broken_pins, fixed_ids, rewritten_history
from solvers.checker.machines import broken_machine_rules
from solvers.checker.score import wrong_claims
from solvers.error_collector import listing
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule


def check(problem: Problem, schedule: Schedule) -> list[str]:
    """Every rule that the schedule breaks; empty if it is valid. The problem itself must be valid.

    A missed deadline or hold time breaks no rule: it counts in the KPIs.
    """
    if misfits := list(_misfits(problem, schedule)):
        return misfits  # The other rules need one machine and one time for each operation.
    placed = {placement.id: placement for placement in schedule.operations}
    return [
        *_early_starts(problem, placed),
        *broken_machine_rules(problem, schedule.operations),
        *_tool_shortages(problem, placed),
        *missing_materials(problem, placed),
        *broken_buffers(problem, placed),
        *blocked_machines(problem, placed),
        *broken_pins(problem, placed),
        *rewritten_history(problem, placed),
        *wrong_claims(problem, schedule),
    ]


def _misfits(problem: Problem, schedule: Schedule) -> Iterator[str]:
    options = {operation.id: operation.times for _, operation in problem.operations()}
    listed = Counter(placement.id for placement in schedule.operations)
    yield from (f"{name}: missing from the schedule" for name in options if name not in listed)
    yield from (f"{name}: listed {count} times" for name, count in listed.items() if count > 1)
    for placement in schedule.operations:
        if placement.id not in options:
            yield f"{placement.id}: the problem has no such operation"
        elif placement.machine not in options[placement.id]:
            yield f"{placement.id}: cannot run on {placement.machine}, only on {listing(options[placement.id])}"
        if not placement.segments:
            yield f"{placement.id}: the run has no segments"


def _early_starts(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    fixed = fixed_ids(problem)
    for job, operation in problem.operations():
        if (run := placed[operation.id]).id in fixed:
            continue
        if run.start < (release := job.release_of(operation)):
            yield f"{run.id} on {run.machine}: starts at {run.start}, before its release at {release}"
        for earlier in dict.fromkeys(operation.after):
            if run.start < placed[earlier].end + operation.min_wait:
                rest = f" and min_wait is {operation.min_wait}" if operation.min_wait else ""
                cause = f"{earlier} ends at {placed[earlier].end}{rest}"
                yield f"{run.id} on {run.machine}: starts too early at {run.start}; {cause}"


def _tool_shortages(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    fixed, users = fixed_ids(problem), defaultdict(list)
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
                yield f"{run.id} on {run.machine}: no copy of tool {tool.id} is free at {run.start}; held by {others}"
            heappush(holders, (run.end, run.id))
