"""What the Gantt chart shows of a step besides its bars: its load, its links, and the rules that bind it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from orchestrator.clock import Clock, time_text
from orchestrator.reports.shortages import amount
from orchestrator.reports.wording import duration
from solvers.analysis.expiry import dated_stock_use
from solvers.analysis.explain.cleaning_limits import campaign_is_full
from solvers.checker import machine_loads
from solvers.error_collector import listing
from solvers.model.materials import PER_UNIT
from solvers.model.problem import Lag, Problem
from solvers.model.same_machine import same_machine_groups
from solvers.model.schedule import Schedule


def step_marks(
    problem: Problem, schedule: Schedule, clock: Clock | None, number: Mapping[str, int]
) -> list[tuple[int, dict[str, list[Any]]]]:
    """For each step that has any, by its `number`:

    - `marks`, the names of the signs on its bars (see assets/marks.js)
    - `facts`, pairs of a name and a text for its tooltip
    - `lags`, each as (the other step, that one's event, its own event)
    - `tied`, the other steps that must share its machine
    """
    found: defaultdict[str, defaultdict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))

    def note(operation: str, mark: str | None, name: str, text: str) -> None:
        found[operation]["facts"].append((name, text))
        if mark and mark not in found[operation]["marks"]:
            found[operation]["marks"].append(mark)

    sizes = {operation.id: operation.size for _, operation in problem.operations()}
    queues = machine_loads(problem, schedule.operations)
    for machine in problem.machines:
        for load in queues[machine.id]:
            name = load.leader.id
            if machine.capacity is not None:
                size = sum(sizes[member.id] for member in load.members)
                note(
                    name, "load" if load.members[1:] else None, "Load", f"{amount(size)} of {amount(machine.capacity)}"
                )
            if campaign_is_full(machine, load):
                note(name, "campaign", "Campaign", "the one before was at its limit")
            if banned := machine.banned.get(load.family):
                note(name, "ban", "Banned next", listing(banned))
    for _, operation in problem.operations():
        if operation.pinned_start is not None:
            note(operation.id, "pin", "Pinned", "to its start" if operation.pinned_machine is None else "here")
        elif operation.pinned_machine is not None:
            note(operation.id, "pin", "Pinned", "to its machine")
        for lag in operation.lags:
            note(operation.id, "lag", "Lag", _lag_text(lag))
            found[operation.id]["lags"].append((number[lag.after], lag.from_, lag.to))
    for group in same_machine_groups(problem):
        for name in group:
            others = [other for other in group if other != name]
            note(name, "tied", "Same machine", f"as {listing(others)}")
            found[name]["tied"] = [number[other] for other in others]
    for material, use in dated_stock_use(problem, schedule.by_id()).items():
        for taking in use.takings:
            for lot, part in taking.parts.items():
                if (expires := use.lots[lot].expires) is not None:
                    text = f"{amount(part / PER_UNIT)} of {material}, which expires at {time_text(clock, expires)}"
                    note(taking.operation, None, "Takes", text)
    return [(number[name], dict(own)) for name, own in found.items()]


def _lag_text(lag: Lag) -> str:
    limits = f"at least {duration(lag.min)}" if lag.max is None else f"{duration(lag.min)} to {duration(lag.max)}"
    return f"{lag.to}s {limits} after {lag.after} {lag.from_}s"
