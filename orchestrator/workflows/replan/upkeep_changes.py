"""Compares the maintenance and the closing cleans of the new plan with those of the old one."""

from collections.abc import Iterator

from orchestrator.planning.plan_diff import CLOSING_CLEAN
from orchestrator.workflows.replan.records import Baseline
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule, Segment

Pair = tuple[Placement | None, Placement]


def task_pairs(baseline: Baseline, problem: Problem, schedule: Schedule) -> Iterator[Pair]:
    """Each task in the old plan and in the new one, in the form of a run."""
    for machine in problem.machines:
        for task in machine.maintenance:
            old = baseline.schedule.maintenance.get(task.id)
            yield (
                _run(task.id, machine.id, old) if old else None,
                _run(task.id, machine.id, schedule.maintenance[task.id]),
            )


def closing_pairs(baseline: Baseline, schedule: Schedule) -> Iterator[Pair]:
    """The same for the closing cleans, without those that only go along with another end of their machine's work."""
    old_ends, new_ends = (_last_ends(plan) for plan in (baseline.schedule, schedule))
    for machine, new in schedule.closing_cleans.items():
        old = baseline.schedule.closing_cleans.get(machine)
        is_open = new and new[-1].end > baseline.told.now
        if old and is_open and old_ends.get(machine) == new_ends.get(machine):
            yield _run(CLOSING_CLEAN, machine, old), _run(CLOSING_CLEAN, machine, new)


def _last_ends(schedule: Schedule) -> dict[str, int]:
    return {run.machine: run.end for run in sorted(schedule.operations, key=lambda run: run.end)}


def _run(name: str, machine: str, segments: tuple[Segment, ...]) -> Placement:
    return Placement(id=name, machine=machine, segments=segments)
