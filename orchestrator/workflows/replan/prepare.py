"""Builds the problem of a replan from the old plan and the planner's files."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Actual, Outage, Pin, ShopFloorReader
from orchestrator.inputs.tables.cells import CellError, Notation, tidy
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.kinds import LEAST_MINUTES
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.runs.plan_records import Steps, StoredPlant, read_sequence, steps_of
from orchestrator.workflows.replan.carry_over import with_begun_orders, with_past_steps, without_retired
from orchestrator.workflows.replan.downtime import carried_over, reopenings, stoppages, updated
from orchestrator.workflows.replan.history import MOST_NAMED, history_of
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.pins import (
    passed_pins,
    pins_for_next_replan,
    with_pins,
    without_lapsed,
    without_outdated_rows,
)
from orchestrator.workflows.replan.plant import current_problem, read_plant
from orchestrator.workflows.replan.records import Baseline, OldPlan, read_old_plan
from orchestrator.workflows.replan.started_orders import (
    listed_in,
    maybe_begun,
    really_begun,
    require_own_steps,
    with_either_steps,
)
from orchestrator.workflows.replan.started_runs import Situation, StartedRuns
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.problem import History, Problem
from solvers.model.reference import DEFAULT_MOVE_PRICE
from solvers.preprocessing.postponed import take_in
from solvers.validation.fields import validate


@dataclass(frozen=True)
class ReplanRequest:
    """What to replan, from when, and the files that say what has changed.

    Attributes:
        folder: The folder of the old plan.
        now: A local date and time, or a minute of the plan. Nothing new starts before it.
        freeze: A duration such as `24h`. The runs and cleans that start within it are held.
        actuals: The table of what went otherwise than planned.
        pins: The table of steps whose machine or start is decided.
        downtime: The table of breakdowns and absences.
        orders: The new orders table, in place of the plan's own.
        plant: The plant as it is now, in place of the plan's own.
        move_price: The minutes of lateness that one move is worth.
    """

    folder: Path
    now: str
    freeze: str = "0"
    actuals: Path | None = None
    pins: Path | None = None
    downtime: Path | None = None
    orders: Path | None = None
    plant: Path | None = None
    move_price: int = DEFAULT_MOVE_PRICE


@dataclass(frozen=True)
class _FloorReports:
    """The rows of the planner's files."""

    either: Problem  # what they were read against: all old and new orders, with the steps of both recipes
    actuals: list[Actual]
    pins: list[Pin]
    outages: tuple[Outage, ...]  # with those of earlier replans


@dataclass(frozen=True)
class _CarriedOver:
    """The new problem, before it has its history, and what stays of the old plan."""

    current: Problem  # as the plant lists it
    tables: PlantTables | None
    kept: KeptRuns
    pins: list[Pin]  # old and new
    begun: set[str]
    recipe_changed: list[str]  # begun orders that keep the steps of their old recipe
    held_up: dict[str, str]  # the steps of orders that turn out not to have begun, and why


def prepare(request: ReplanRequest, warn: Callable[[str], None]) -> tuple[StoredPlant, Baseline, list[Path]]:
    """The plant to plan, with its history; the baseline to compare the new plan with; and the files that were read.

    The old plan's own files are not listed. `warn` gets each warning about the input.
    """
    old = read_old_plan(request.folder)
    findings = Findings()
    now = _now(old, request.now)
    frozen_until = now + _freeze(request.freeze)
    source, files = read_plant(old, request.plant, request.orders, findings)
    files += filter(None, (request.actuals, request.pins, request.downtime))
    reports = _read_reports(request, old, source, now, frozen_until, findings)
    carried = _carry_over(request, old, source, reports, now, frozen_until, findings, warn)

    kept = carried.kept
    problem = kept.situation.problem
    rows = (str(request.actuals), reports.actuals), (str(request.pins), reports.pins)
    require_own_steps(problem, reports.either, carried.begun, *rows)
    history, notices = history_of(kept)
    problem = with_past_steps(problem, old.problem, history)
    problem, pin_notices = without_lapsed(problem, reports.pins, str(request.pins))
    problem = without_retired(problem, carried.current)
    validate(problem)
    baseline = Baseline(
        schedule=old.schedule,
        orders={op.id: job.id for job, op in old.problem.operations()},
        sequence=_old_sequence(old, request.folder, history),
        frozen_until=frozen_until,
        told=ReplanInputs(
            now=now,
            reported=tuple(sorted(kept.started.reported & kept.runs.keys())),
            outages=reports.outages,
            pins=pins_for_next_replan(problem, carried.pins, now),
            stand_ins={name: times for name, times in kept.started.stand_ins.items() if name in kept.runs},
        ),
        reasons=kept.reasons | dict.fromkeys(_overdue(kept), "it has not started") | carried.held_up,
        notices=(*_order_notices(old, listed_in(source), problem, carried.recipe_changed), *notices, *pin_notices),
        move_price=request.move_price,
    )
    return StoredPlant(problem, carried.tables), baseline, files


def _read_reports(
    request: ReplanRequest, old: OldPlan, source: PlantTables | Problem, now: int, frozen_until: int, findings: Findings
) -> _FloorReports:
    """The files can name any old or new order, and only they tell which of the old ones must stay."""
    outages = carried_over(old.told.outages, source, old.tables)
    findings.raise_if_any()
    old_orders = {job.id for job in old.problem.jobs}
    unpinned = replace(source, pins=()) if isinstance(source, PlantTables) else source
    draft, tables = current_problem(old, unpinned, old_orders, outages, frozen_until, Findings())
    either = with_either_steps(draft, old.problem, listed_in(source), now)
    floor = ShopFloorReader(either, tables, findings)
    actuals = floor.actuals(request.actuals, now) if request.actuals else []
    pins = floor.pins(request.pins) if request.pins else []
    new_outages = floor.outages(request.downtime) if request.downtime else []
    return _FloorReports(either, actuals, pins, updated(outages, new_outages))


def _carry_over(
    request: ReplanRequest,
    old: OldPlan,
    source: PlantTables | Problem,
    reports: _FloorReports,
    now: int,
    frozen_until: int,
    findings: Findings,
    warn: Callable[[str], None],
) -> _CarriedOver:
    """Find which orders have begun and which runs stay. Each depends on the other, so this repeats until they agree."""
    listed = listed_in(source)
    begun = maybe_begun(old, reports.actuals, now)
    planner_pins = [*old.told.pins, *reports.pins]
    source = without_outdated_rows(source, now, planner_pins)
    calendars_from = max([frozen_until, *(pin.start for pin in planner_pins if pin.start is not None)])
    held_up: dict[str, str] = {}
    warned: set[str] = set()
    while True:
        current, tables = current_problem(old, source, begun, reports.outages, calendars_from, findings)
        for warning in findings.warnings:
            if warning not in warned:
                warn(f"Warning: {warning}")
        warned.update(findings.warnings)
        problem, recipe_changed = with_begun_orders(current, old.problem, begun, now)
        pins = [*passed_pins(old.problem, problem, now), *planner_pins]
        problem = with_pins(problem, pins)
        situation = Situation(
            old=old,
            problem=problem,
            now=now,
            frozen_until=frozen_until,
            outages=reports.outages,
            stoppages=stoppages(old.problem, problem, tables, reports.outages, now),
            reopenings=reopenings(old.problem, problem, old.told.outages, now),
            machines=frozenset(machine.id for machine in current.machines),
        )
        steps = {op.id for _, op in problem.operations()}
        actuals = [actual for actual in reports.actuals if actual.operation in steps]
        actuals += [Actual(name, "not started") for name in held_up]
        kept = KeptRuns(situation, StartedRuns(situation, actuals, str(request.actuals)))
        # These orders are in the problem, or have their old steps, only because they were taken to have begun.
        assumed = (begun - listed) | set(recipe_changed)
        not_begun = assumed - really_begun(kept)
        if not not_begun:
            return _CarriedOver(current, tables, kept, pins, begun, recipe_changed, held_up)
        their_steps = {op.id for job, op in old.problem.operations() if job.id in not_begun}
        held_up |= {name: why for name, why in kept.reasons.items() if name in their_steps}
        begun = begun - not_begun
        findings = Findings()


def _now(old: OldPlan, text: str) -> int:
    now = ShopFloorReader(old.problem, old.tables, Findings()).time("--now", text)
    if now < old.told.now:
        last = time_text(clock_of(old.problem), old.told.now)
        raise InputError(f"--now: is before {last}, when this plan was made; to go back, replan the plan before it")
    return now


def _freeze(text: str) -> int:
    try:
        return int(LEAST_MINUTES.parse(tidy(text), Notation(point_is_likely=True)))
    except CellError as error:
        raise InputError(f"--freeze: {error}") from None


def _overdue(kept: KeptRuns) -> list[str]:
    """The steps that were planned to start by now, and are reported as not started."""
    planned = kept.started.planned
    now = kept.situation.now
    return [name for name in sorted(kept.started.not_started) if name in planned and planned[name].start < now]


def _old_sequence(old: OldPlan, folder: Path, history: History) -> Steps:
    """The old plan as a start for the search.

    The stored sequence lacks the old history, of which some may be open again. Those steps come from the schedule.
    """
    searched = {step.operation: step for step in read_sequence(folder) or ()}
    runs = sorted(old.schedule.operations, key=lambda run: run.start)
    old_history = old.problem.history or History(0)
    fixed = {run.id for run in (*history.operations, *old_history.operations)}
    open_runs = (run for run in runs if run.id not in fixed)
    # A schedule that was edited since outranks the sequence.
    if any(run.id not in searched or searched[run.id].machine != run.machine for run in open_runs):
        searched = {}
    from_schedule = ((run.id, run.machine, False, 0) for run in runs if run.id in fixed or not searched)
    from_search = steps_of(step for name, step in searched.items() if name not in fixed)
    return (*from_schedule, *from_search)


def _order_notices(
    old: OldPlan, listed: Collection[str], problem: Problem, recipe_changed: Collection[str]
) -> Iterator[str]:
    assert problem.history is not None
    jobs = {job.id: job for job in problem.jobs}
    old_jobs = {job.id: job for job in take_in(old.problem).jobs}
    done = {run.id for run in problem.history.operations if run.end <= problem.history.now}
    unlisted = [name for name in old_jobs if name not in listed]
    begun = [name for name in unlisted if name in jobs]
    finished = {name for name in begun if all(op.id in done for op in jobs[name].operations)}
    postponed = [entry.job.id for entry in old.problem.postponed]
    groups = {
        "New orders": [name for name in jobs if name not in old_jobs],
        "Postponed before, and taken in again": [name for name in postponed if name in jobs],
        "No longer listed and not started, so removed": [name for name in unlisted if name not in jobs],
        "No longer listed but begun, so planned to the end": [name for name in begun if name not in finished],
        "No longer listed and finished, so kept in the past": [name for name in begun if name in finished],
        "Begun, so finished by the steps of the old recipe": recipe_changed,
    }
    return (f"{label}: {listing(names, MOST_NAMED)}." for label, names in groups.items() if names)
