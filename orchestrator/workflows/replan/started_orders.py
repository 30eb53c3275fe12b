"""Which old orders have begun. Those stay, with their old steps; the others follow the new export and recipes."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual, Pin
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.workflows.replan.carry_over import with_begun_orders
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import ErrorCollector, listing
from solvers.model.problem import Job, Problem


def listed_in(plant: PlantTables | Problem) -> set[str]:
    return {job.id for job in plant.jobs} if isinstance(plant, Problem) else {row.order for row in plant.orders}


def maybe_begun(old: OldPlan, actuals: Sequence[Actual], now: int) -> set[str]:
    """By the planned starts, which the past may yet contradict."""
    started = {run.id: run.start < now or run.id in old.told.reported for run in old.schedule.operations}
    started |= {actual.operation: actual.status != "not started" for actual in actuals}
    return {job.id for job, op in old.problem.operations() if started[op.id]}


def really_begun(past: KeptRuns) -> set[str]:
    """A run that was broken off counts, as its lot is in the machine."""
    started = {name for name, run in past.kept.items() if run.start < past.at.now or name in past.facts.reported}
    return {job.id for job, op in past.at.problem.operations() if op.id in started or op.id in past.restarts}


def with_either_steps(new: Problem, old: Problem, listed: Collection[str], now: int) -> Problem:
    """All that the planner's files may name while it is open which orders have begun. It cannot be planned."""
    whole, other_steps = with_begun_orders(new, old, {job.id for job in old.jobs}, now)
    renewed = {job.id: job.operations for job in new.jobs if job.id in other_steps and job.id in listed}

    def either(job: Job) -> Job:
        steps = {op.id: op for op in job.operations}
        for op in renewed.get(job.id, ()):
            steps[op.id] = replace(op, times={**steps.get(op.id, op).times, **op.times})
        return replace(job, operations=tuple(steps.values()))

    return replace(whole, jobs=tuple(map(either, whole.jobs)))


def require_own_steps(
    problem: Problem, either: Problem, begun: Collection[str], *files: tuple[str, Sequence[Actual | Pin]]
) -> None:
    """Refuses the rows that fit only the recipe which their order does not follow."""
    steps, orders = {op.id: op for _, op in problem.operations()}, {job.id for job in problem.jobs}
    owner, mistakes = {op.id: job.id for job, op in either.operations()}, ErrorCollector()
    for place, rows in files:
        for row in rows:
            name, order = row.operation, owner[row.operation]
            if order not in orders or row == Pin(name) or (isinstance(row, Actual) and row.status == "not started"):
                continue
            if name not in steps:
                state, recipe = ("has begun", "old") if order in begun else ("has not begun", "new")
                mistakes.add(place, f"{name} is not in the {recipe} recipe, which {order} follows as it {state}")
            elif isinstance(row, Pin) and row.machine and row.machine not in steps[name].times:
                mistakes.add(place, f"{name} cannot run on {row.machine}, only on {listing(steps[name].times)}")
    mistakes.raise_if_any()
