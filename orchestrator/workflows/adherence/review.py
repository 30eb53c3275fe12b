"""A plan against its actuals."""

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
    """Of deviations from the plan, in working minutes."""

    steps: int
    on_time: int
    median: int
    latest: int


class Punctuality(NamedTuple):
    name: str
    starts: Spread | None
    ends: Spread | None


@dataclass(frozen=True)
class Review:
    plan: OldPlan
    runs: list[ReportedRun]  # the furthest from the plan first
    plant: Punctuality
    machines: list[Punctuality]
    biases: list[Bias]
    corrections: list[Correction]
    unreported: list[str]  # planned to end within the time that the actuals cover

    @property
    def systematic(self) -> list[Bias]:
        return [bias for bias in self.biases if bias.verdict == "systematic"]

    @property
    def elsewhere(self) -> list[ReportedRun]:
        return [run for run in self.runs if run.recipe.machine != run.planned.machine]


def review(plan: OldPlan, actuals: Sequence[Actual]) -> Review:
    runs = list(reported_runs(plan, actuals))
    runs.sort(key=lambda run: -max(abs(run.start_shift or 0), abs(run.end_shift or 0)))
    on: dict[str, list[ReportedRun]] = {machine.id: [] for machine in plan.problem.machines}
    for run in runs:
        on[run.recipe.machine].append(run)
    times = [one.start for one in actuals if one.start is not None]
    times += [one.end for one in actuals if one.end is not None and one.status == "done"]
    named, first, last = {one.operation for one in actuals}, min(times, default=0), max(times, default=-1)
    found = biases(runs)
    return Review(
        plan=plan,
        runs=runs,
        plant=_punctuality("whole plant", runs),
        machines=[_punctuality(name, own) for name, own in on.items() if own],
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
