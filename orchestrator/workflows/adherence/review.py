"""Compares a plan with its actuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from orchestrator.inputs.actuals import Actual
from orchestrator.workflows.adherence.biases import Bias, Correction, biases, corrections
from orchestrator.workflows.adherence.runs import ReportedRun, reported_runs
from orchestrator.workflows.replan.records import OldPlan

ON_TIME = 30  # working minutes, either way


class Spread(NamedTuple):
    """How far some starts, or some ends, were from the plan, in working minutes.

    Attributes:
        steps: How many were reported.
        on_time: How many of them were within 30 minutes of the plan, either way.
        median: The median delay. It is negative if they were early.
        latest: The longest delay.
    """

    steps: int
    on_time: int
    median: int
    latest: int


class Punctuality(NamedTuple):
    """How well one machine, or the whole plant, kept to the plan.

    Attributes:
        name: The machine's id, the name of a step with no machine, or `whole plant`.
        starts: The spread of its starts, or None if none was reported.
        ends: Likewise of its ends.
    """

    name: str
    starts: Spread | None
    ends: Spread | None


@dataclass(frozen=True)
class Review:
    """A plan compared with what happened.

    Attributes:
        plan: The plan.
        runs: The reported runs, the furthest from the plan first.
        plant: The punctuality of the whole plant.
        machines: That of each machine with a reported run.
        biases: The run times of each recipe, machine and product against the recipes, the systematic biases first.
        corrections: The recipe times to change.
        unreported: The operations that were to end within the time that the actuals cover, and are not in them.
    """

    plan: OldPlan
    runs: list[ReportedRun]
    plant: Punctuality
    machines: list[Punctuality]
    biases: list[Bias]
    corrections: list[Correction]
    unreported: list[str]

    @property
    def systematic(self) -> list[Bias]:
        """The biases that are proven."""
        return [bias for bias in self.biases if bias.verdict == "systematic"]

    @property
    def elsewhere(self) -> list[ReportedRun]:
        """The runs on another machine than the planned one."""
        return [run for run in self.runs if run.is_elsewhere]


def review(plan: OldPlan, actuals: Sequence[Actual]) -> Review:
    """Compare a plan with its actuals."""
    runs = list(reported_runs(plan, actuals))
    runs.sort(key=lambda run: -max(abs(run.start_shift or 0), abs(run.end_shift or 0)))
    by_machine: dict[str, list[ReportedRun]] = {
        machine.stands_for or machine.id: [] for machine in plan.problem.machines
    }
    for run in runs:
        by_machine[run.recipe.machine].append(run)
    times = [actual.start for actual in actuals if actual.start is not None]
    times += [actual.end for actual in actuals if actual.end is not None and actual.status == "done"]
    first = min(times, default=0)
    last = max(times, default=-1)
    named = {actual.operation for actual in actuals}
    found = biases(runs)
    return Review(
        plan=plan,
        runs=runs,
        plant=_punctuality("whole plant", runs),
        machines=[_punctuality(name, its_runs) for name, its_runs in by_machine.items() if its_runs],
        biases=found,
        corrections=corrections(runs, found),
        unreported=[run.id for run in plan.schedule.operations if first <= run.end <= last and run.id not in named],
    )


def _punctuality(name: str, runs: list[ReportedRun]) -> Punctuality:
    return Punctuality(name, _spread([run.start_shift for run in runs]), _spread([run.end_shift for run in runs]))


def _spread(shifts: list[int | None]) -> Spread | None:
    if not (known := [shift for shift in shifts if shift is not None]):
        return None
    return Spread(len(known), sum(abs(shift) <= ON_TIME for shift in known), round(median(known)), max(known))
