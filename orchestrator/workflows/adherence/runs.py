"""Sets each reported step beside its plan and its recipe, in working minutes."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from orchestrator.inputs.actuals import Actual
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.recipes import recipes_of
from orchestrator.workflows.replan.records import OldPlan
from solvers.model.choices import with_chosen
from solvers.model.intervals import without
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import WorkingHours, length, within

MOST_OVERTIME = 120  # minutes; a time further out of hours may as well be a late entry


class RecipeKey(NamedTuple):
    """What names one time in the recipes table.

    Attributes:
        product: The product, or the family of a job that has none.
        step: The step's name.
        machine: The machine's id. A step with no machine has its own name here.
    """

    product: str
    step: str
    machine: str


class ReportedRun(NamedTuple):
    """One row of the actuals, measured against the plan and the recipe. A figure that is not known is None.

    Attributes:
        order: The order's id.
        recipe: The product, the step and the machine that it ran on.
        planned: Its placement in the plan.
        actual: The row.
        start_shift: How much later than planned it started, in the machine's working minutes.
        end_shift: Likewise of its end.
        recipe_minutes: Its time by the recipe.
        worked_minutes: The time that it took, without pauses and reported stops.
        note: Why a figure is missing.
    """

    order: str
    recipe: RecipeKey
    planned: Placement
    actual: Actual
    start_shift: int | None = None
    end_shift: int | None = None
    recipe_minutes: int | None = None
    worked_minutes: int | None = None
    note: str = ""

    @property
    def is_elsewhere(self) -> bool:
        """Whether it ran on another machine than the planned one."""
        return (self.actual.machine or self.planned.machine) != self.planned.machine

    @property
    def ratio(self) -> float | None:
        """Worked minutes over recipe minutes, if both are known and not zero."""
        return self.worked_minutes / self.recipe_minutes if self.worked_minutes and self.recipe_minutes else None


def reported_runs(plan: OldPlan, actuals: Sequence[Actual]) -> Iterator[ReportedRun]:
    """Measure each row of the actuals against the plan."""
    runs = list(_each_alone(plan, actuals))
    shared = _sharing_a_load(plan.problem, runs)
    for run in runs:
        if longest := shared.get(run.planned.id):
            run = run._replace(worked_minutes=None, note=f"it shared the load of {longest}")
        yield run


def _sharing_a_load(problem: Problem, runs: Sequence[ReportedRun]) -> dict[str, str]:
    """For each lot that ran beside a longer one, that lot. A load is one run, and says nothing of its shorter lots."""
    takes_loads = {machine.id for machine in problem.machines if machine.capacity is not None}
    timed = (run for run in runs if run.recipe.machine in takes_loads and run.worked_minutes is not None)
    loads: list[list[ReportedRun]] = []
    for run in sorted(timed, key=lambda run: (run.recipe.machine, run.actual.start)):
        first = loads[-1][0] if loads else None
        # The lots of one load are seldom booked at the same minute.
        if first and first.recipe.machine == run.recipe.machine and _middle(run) < (first.actual.end or 0):
            loads[-1].append(run)
        else:
            loads.append([run])
    found: dict[str, str] = {}
    for load in loads:
        longest = max(load, key=lambda run: run.recipe_minutes or 0)
        found |= {run.planned.id: longest.planned.id for run in load if run is not longest}
    return found


def _middle(run: ReportedRun) -> float:
    return ((run.actual.start or 0) + (run.actual.end or 0)) / 2


def _each_alone(plan: OldPlan, actuals: Sequence[Actual]) -> Iterator[ReportedRun]:
    steps = {op.id: (job, op) for job, op in plan.problem.operations()}
    placements = plan.schedule.by_id()
    hours = WorkingHours(with_chosen(plan.problem, plan.schedule.chosen))
    recipe_times = _recipe_times(plan)
    reported_before = set(plan.told.reported)
    in_parts = {name for _, op in steps.values() if op.part_of for name in (op.id, op.part_of)}
    for actual in actuals:
        job, op = steps[actual.operation]
        planned = placements[actual.operation]
        machine = actual.machine or planned.machine
        step = op.id.removeprefix(f"{job.id}.")
        stands_for = hours.machines[machine].stands_for
        recipe = RecipeKey(job.product or job.family_of(op), step, stands_for or machine)
        times = op.times if stands_for else recipe_times(job, op, step)
        run = ReportedRun(job.id, recipe, planned, actual, recipe_minutes=times.get(machine))
        if op.id in reported_before:
            run = run._replace(note="this plan has taken its times from earlier actuals")
        else:
            end = actual.end if actual.status == "done" else None
            run = run._replace(
                start_shift=_shift(hours, machine, planned.start, actual.start),
                end_shift=_shift(hours, machine, planned.end, end),
            )
        yield run._replace(note="it ran in parts") if op.id in in_parts else _with_worked_minutes(run, hours)


def _with_worked_minutes(run: ReportedRun, hours: WorkingHours) -> ReportedRun:
    """The run with its worked minutes, or with a note on why they are not known."""
    actual = run.actual
    machine = actual.machine or run.planned.machine
    if actual.status != "done":
        return run._replace(note=actual.status)
    if actual.start is None or actual.end is None:
        return run._replace(note="it lacks a start or an end")
    if actual.start < 0:
        return run._replace(note="it began before the plan")
    # Where the plan paused for want of a crew, the floor may not have. The reading nearer to the recipe counts.
    readings = [hours.worked(machine, actual.start, actual.end, None)]
    if not actual.stopped:
        readings.append(hours.worked(machine, actual.start, actual.end, run.planned))
    pieces = min(readings, key=lambda reading: abs(length(reading) - (run.recipe_minutes or 0)))
    overtime = without(pieces, within(hours.running(machine), actual.start, actual.end))
    if length(overtime) > MOST_OVERTIME:
        return run._replace(note="it starts or ends far out of hours, so its working time is not known")
    note = "its recipe lacks this machine" if run.recipe_minutes is None else run.note
    return run._replace(worked_minutes=max(0, length(pieces) - actual.stopped), note=note)


def _shift(hours: WorkingHours, machine: str, planned: int, actual: int | None) -> int | None:
    """The delay in working minutes: Friday night to Monday morning is none, but a little overtime counts."""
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
