"""Finds the old orders that have begun. Those keep their old steps; the others follow the new export and recipes."""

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
    """The ids of the plant's orders."""
    if isinstance(plant, Problem):
        return {job.id for job in plant.jobs}
    return {row.order for row in plant.orders}


def maybe_started(old: OldPlan, actuals: Sequence[Actual], now: int) -> set[str]:
    """The steps that have started by the actuals, or else by their planned starts, which may yet prove impossible."""
    reported = set(old.told.reported)
    started = {run.id: run.start < now or run.id in reported for run in old.schedule.operations}
    started |= {actual.operation: actual.status != "not started" for actual in actuals}
    return {name for name, has_started in started.items() if has_started}.union(old.told.broken_off)


def really_started(kept: KeptRuns) -> set[str]:
    """The steps with a started run that stays. A run that was broken off counts, as its lot is in the machine."""
    now = kept.situation.now
    started = {name for name, run in kept.runs.items() if run.start < now or name in kept.started.reported}
    return started.union(kept.ran)


def with_either_steps(new: Problem, old: Problem, listed: Collection[str], now: int) -> Problem:
    """A problem with the steps of both the old and the new recipes, for reading files. It cannot be planned.

    It has all that the planner's files may name while it is not yet known which orders have begun.
    """
    whole, recipe_changed = with_begun_orders(new, old, {job.id for job in old.jobs}, now)
    new_steps = {job.id: job.operations for job in new.jobs if job.id in recipe_changed and job.id in listed}

    def with_both(job: Job) -> Job:
        steps = {op.id: op for op in job.operations}
        for op in new_steps.get(job.id, ()):
            old_times = steps.get(op.id, op).times
            steps[op.id] = replace(op, times=old_times | op.times)
        return replace(job, operations=tuple(steps.values()))

    return replace(whole, jobs=tuple(map(with_both, whole.jobs)))


def require_own_steps(
    problem: Problem, either: Problem, old_recipe: Collection[str], *files: tuple[str, Sequence[Actual | Pin]]
) -> None:
    """Refuse the rows that fit only the recipe which their order does not follow. Each file is its name and rows."""
    steps = {op.id: op for _, op in problem.operations()}
    orders = {job.id for job in problem.jobs}
    order_of = {op.id: job.id for job, op in either.operations()}
    errors = ErrorCollector()
    for place, rows in files:
        for row in rows:
            name = row.operation
            order = order_of[name]
            if order not in orders or _asks_nothing(row):
                continue
            if name not in steps and order in old_recipe:
                advice = "to give it other steps, give its order a product with that recipe"
                errors.add(place, f"{name} is not in the old recipe, which {order} follows as it has begun; {advice}")
            elif name not in steps:
                errors.add(place, f"{name} is not in the new recipe, which {order} follows")
            elif isinstance(row, Pin) and row.machine and row.machine not in steps[name].times:
                errors.add(place, f"{name} cannot run on {row.machine}, only on {listing(steps[name].times)}")
    errors.raise_if_any()


def _asks_nothing(row: Actual | Pin) -> bool:
    """Whether the row only lifts a pin, or says that its step has not started."""
    if isinstance(row, Actual):
        return row.status == "not started"
    return row == Pin(row.operation)
