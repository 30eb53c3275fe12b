"""A live plan as the base: the base and each scenario are a replan of it, with the same past."""

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.read import holds_tables
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.frozen_plant import plant_with_freeze
from orchestrator.workflows.replan.plant import read_plant
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare_from
from orchestrator.workflows.replan.records import Baseline, OldPlan, read_old_plan
from orchestrator.workflows.scenarios.model import LivePlan
from solvers.analysis.open_work import now_of, started_steps
from solvers.model.intervals import without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Segment
from solvers.preprocessing.past_resources import work_in
from solvers.preprocessing.people import (
    with_skills_for,
)

PLAN_FILES = ("problem.json", "schedule.json")


def is_plan_folder(path: Path) -> bool:
    """Whether a base is a plan. A folder of tables that a plan was written into still counts as tables."""
    return any(os.path.isfile(path / name) for name in PLAN_FILES) and not holds_tables(path)  # noqa: PTH113


def frozen_until(plan: OldPlan) -> int:
    """The minute at which the plan's freeze ends."""
    if plan.told.frozen_until is not None:
        return plan.told.frozen_until
    runs = plan.problem.history.operations if plan.problem.history else ()
    return max((run.start + 1 for run in runs), default=0)


def read_live_plan(
    folder: Path,
    orders: Path | None,
    moment: Callable[[OldPlan], tuple[int, int]],
    move_price: int | None,
    warn: Callable[[str], None],
) -> tuple[StoredPlant, LivePlan, list[Path]]:
    """The base, the live plan and the files that were read. `moment` gives the time of the replans and their freeze."""
    old = read_old_plan(folder)
    now, freeze = moment(old)
    findings = Findings()
    source, files = read_plant(old, None, orders, findings)
    request = ReplanRequest(folder, str(now), str(freeze), move_price=move_price, archives=False)
    base, baseline = plant_with_freeze(*prepare_from(old, source, request, findings, warn))
    return base, LivePlan(old, baseline), [*(folder / name for name in PLAN_FILES), *files]


def replanned(live: LivePlan, base: Problem, source: PlantTables | Problem) -> tuple[StoredPlant, Baseline]:
    """The replan of the live plan in a changed plant. What has started in the base has started here too."""
    now = now_of(base)
    usual = live.baseline
    # What is only assumed to have run would be planned again if the changed plant could not have run it.
    told = replace(live.plan.told, reported=tuple(sorted(started_steps(base).union(live.plan.told.reported))))
    request = ReplanRequest(
        Path(), str(now), str(usual.frozen_until - now), move_price=usual.move_price, archives=False
    )
    plant, baseline = prepare_from(
        dataclasses.replace(live.plan, told=told), source, request, Findings(), lambda _: None
    )
    problem = _with_past_of(base, plant.problem)
    reported = set(usual.told.reported) | _short_of_crew(problem)
    told = replace(baseline.told, reported=tuple(name for name in baseline.told.reported if name in reported))
    return plant_with_freeze(replace(plant, problem=problem), replace(baseline, told=told))


def _with_past_of(base: Problem, problem: Problem) -> Problem:
    """The problem with the base's crews and cleans up to now, which a replan would choose afresh."""
    assert base.history and problem.history
    now = base.history.now
    begun = {run.id: run for run in base.history.operations if run.start < now}
    runs = tuple(_joined(begun[run.id], run, now) if run.id in begun else run for run in problem.history.operations)
    history = replace(problem.history, operations=runs)
    crews = {name for segment in work_in(history) for name in segment.workers}
    crews.difference_update(worker.id for worker in problem.workers)
    machines = {machine.id for machine in problem.machines}
    gone = (
        replace(with_skills_for(worker, machines), shifts=tuple(without(worker.shifts, [(now, MAX_MINUTES)])))
        for worker in base.workers
        if worker.id in crews
    )
    return replace(problem, workers=(*problem.workers, *gone), history=history)


def _joined(usual: Placement, own: Placement, now: int) -> Placement:
    """A run as it is in the base up to now, and as it is in the scenario from then on."""
    if (own.machine, own.start) != (usual.machine, usual.start):  # the rest of a run that was split
        return own

    def ahead(run: Placement) -> list[Segment]:
        return [replace(segment, start=max(now, segment.start)) for segment in run.segments if segment.end > now]

    if ahead(own) == ahead(usual):
        return usual
    done = (replace(segment, end=min(now, segment.end)) for segment in usual.segments if segment.start < now)
    return replace(usual, segments=(*done, *ahead(own)))


def _short_of_crew(problem: Problem) -> set[str]:
    """The running steps for which the scenario leaves too few people. A later replan must not take them back."""
    assert problem.history
    machines = {machine.id: machine for machine in problem.machines}
    steps = {op.id: op for _, op in problem.operations()}
    running = (run for run in problem.history.operations if run.end > now_of(problem))
    fewest = {run: min(len(segment.workers) for segment in run.segments) for run in running}
    return {run.id for run, count in fewest.items() if count < steps[run.id].crew_on(machines[run.machine])}
