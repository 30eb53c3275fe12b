"""Each reported step beside its plan and its recipe, in working minutes."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from orchestrator.inputs.actuals import Actual
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.recipes import recipes_of
from orchestrator.workflows.replan.hours import WorkingHours, length, within
from orchestrator.workflows.replan.records import OldPlan
from solvers.model.intervals import without
from solvers.model.problem import Job, Operation
from solvers.model.schedule import Placement

MOST_OVERTIME = 120  # minutes; a time further out of hours may as well be a late entry


class RecipeKey(NamedTuple):
    """What has one time in the recipes table."""

    product: str
    step: str
    machine: str


class ReportedRun(NamedTuple):
    order: str
    recipe: RecipeKey
    planned: Placement
    actual: Actual
    start_shift: int | None = None  # in the machine's working minutes
    end_shift: int | None = None
    recipe_minutes: int | None = None
    worked_minutes: int | None = None
    note: str = ""

    @property
    def ratio(self) -> float | None:
        return self.worked_minutes / self.recipe_minutes if self.worked_minutes and self.recipe_minutes else None


def reported_runs(plan: OldPlan, actuals: Sequence[Actual]) -> Iterator[ReportedRun]:
    steps = {op.id: (job, op) for job, op in plan.problem.operations()}
    placed, hours, times = (
        plan.schedule.by_id(),
        WorkingHours(plan.problem),
        _recipe_times(plan),
    )
    taken_over = set(plan.told.reported)
    for actual in actuals:
        (job, op), planned = steps[actual.operation], placed[actual.operation]
        machine, step = actual.machine or planned.machine, op.id.removeprefix(f"{job.id}.")
        run = ReportedRun(job.id, RecipeKey(job.product or job.family_of(op), step, machine), planned, actual)
        run = run._replace(recipe_minutes=times(job, op, step).get(machine))
        end = actual.end if actual.status == "done" else None
        if op.id in taken_over:
            run = run._replace(note="this plan has taken its times from earlier actuals")
        else:
            shifts = (_shift(hours, machine, *pair) for pair in ((planned.start, actual.start), (planned.end, end)))
            run = run._replace(start_shift=next(shifts), end_shift=next(shifts))
        if actual.start is None or end is None:
            yield run._replace(note=actual.status if actual.status != "done" else "it lacks a start or an end")
            continue
        # Where the plan paused for want of a crew, the floor may not have. The reading nearer to the recipe counts.
        readings = [
            hours.worked(machine, actual.start, end, own) for own in (None, None if actual.stopped else planned)
        ]
        pieces = min(readings, key=lambda own: abs(length(own) - (run.recipe_minutes or 0)))
        if actual.start < 0:
            yield run._replace(note="it began before the plan")
        elif length(without(pieces, within(hours.running(machine), actual.start, end))) > MOST_OVERTIME:
            yield run._replace(note="it starts or ends far out of hours, so its working time is not known")
        else:
            note = "its recipe lacks this machine" if run.recipe_minutes is None else run.note
            yield run._replace(worked_minutes=max(0, length(pieces) - actual.stopped), note=note)


def _shift(hours: WorkingHours, machine: str, planned: int, actual: int | None) -> int | None:
    """Friday night to Monday morning is no delay, but a little overtime counts."""
    if actual is None:
        return None
    since, until = sorted((planned, actual))
    working = length(within(hours.running(machine), since, until))
    minutes = until - since if until - since - working <= MOST_OVERTIME else working
    return minutes if actual >= planned else -minutes


def _recipe_times(plan: OldPlan) -> Callable[[Job, Operation, str], dict[str, int]]:
    """By today's recipes where there are tables, so that a correction that has been made is not proposed again."""
    recipes = recipes_of(plan.tables, Findings()) if plan.tables else {}
    steps = {(product, step.name): step for product, recipe in recipes.items() for step in recipe.steps}

    def times(job: Job, op: Operation, name: str) -> dict[str, int]:
        if plan.tables is None:
            return op.times
        return step.times(job.quantity) if (step := steps.get((job.product, name))) else {}

    return times
