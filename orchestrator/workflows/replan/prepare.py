"""From the old plan and the planner's files to the problem of the new plan."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Actual, ShopFloorReader
from orchestrator.inputs.tables.cells import CellError, Notation, tidy
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.kinds import LEAST_MINUTES
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.runs.plan_records import Steps, StoredPlant, read_sequence, steps_of
from orchestrator.workflows.replan.carry_over import with_begun_orders, with_past_steps, without_retired
from orchestrator.workflows.replan.downtime import carried_over, reopenings, stoppages, updated
from orchestrator.workflows.replan.history import history_of
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.pins import passed, pinned, still_to_keep, without_lapsed, without_rows
from orchestrator.workflows.replan.plant import read_plant, renewed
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
from solvers.preprocessing.postponed import take_in
from solvers.validation.fields import validate

MOST_NAMED = 8


@dataclass(frozen=True)
class ReplanRequest:
    folder: Path
    now: str
    freeze: str = "0"
    actuals: Path | None = None
    pins: Path | None = None
    downtime: Path | None = None
    orders: Path | None = None
    plant: Path | None = None


def prepare(request: ReplanRequest, warn: Callable[[str], None]) -> tuple[StoredPlant, Baseline, list[Path]]:
    """Also returns the files that were read, the old plan's aside."""
    old, findings = read_old_plan(request.folder), Findings()
    now = _now(old, request.now)
    frozen_until = now + _freeze(request.freeze)
    source, files = read_plant(old, request.plant, request.orders, findings)
    files += filter(None, (request.actuals, request.pins, request.downtime))

    # The files can name any old or new order, and only they tell which of the old ones must stay.
    outages, every = carried_over(old.told.outages, source, old.tables), {job.id for job in old.problem.jobs}
    findings.raise_if_any()
    unpinned = replace(source, pins=()) if isinstance(source, PlantTables) else source
    draft, tables = renewed(old, unpinned, every, outages, frozen_until, Findings())
    listed = listed_in(source)
    either = with_either_steps(draft, old.problem, listed, now)
    floor = ShopFloorReader(either, tables, findings)
    actuals = floor.actuals(request.actuals, now) if request.actuals else []
    pins = floor.pins(request.pins) if request.pins else []
    outages = updated(outages, floor.outages(request.downtime) if request.downtime else [])

    begun, own_pins = maybe_begun(old, actuals, now), [*old.told.pins, *pins]
    source = without_rows(source, now, own_pins)
    since = max([frozen_until, *filter(None, (pin.start for pin in own_pins))])
    held_up: dict[str, str] = {}  # the steps of orders that turn out not to have begun, and why
    said: list[str] = []
    while True:
        current, tables = renewed(old, source, begun, outages, since, findings)
        for warning in [one for one in findings.warnings if one not in said]:
            said.append(warning)
            warn(f"Warning: {warning}")
        problem, other_steps = with_begun_orders(current, old.problem, begun, now)
        all_pins = [*passed(old.problem, problem, now), *own_pins]
        problem = pinned(problem, all_pins)
        stops, machines = (
            stoppages(old.problem, problem, tables, outages, now),
            frozenset(m.id for m in current.machines),
        )
        gains = reopenings(old.problem, problem, old.told.outages, now)
        situation = Situation(old, problem, now, frozen_until, outages, stops, gains, machines)
        steps = {op.id for _, op in problem.operations()}
        rows = [*(one for one in actuals if one.operation in steps), *(Actual(name, "not started") for name in held_up)]
        past = KeptRuns(situation, StartedRuns(situation, rows, str(request.actuals)))
        # Only the past shows whether an order that was kept for having begun could in fact start.
        if not (unbegun := {*(begun - listed), *other_steps} - really_begun(past)):
            break
        own = {op.id for job, op in old.problem.operations() if job.id in unbegun}
        held_up |= {name: why for name, why in past.reasons.items() if name in own}
        begun, findings = begun - unbegun, Findings()
    require_own_steps(problem, either, begun, (str(request.actuals), actuals), (str(request.pins), pins))
    history, notices = history_of(past)
    problem, lapsed = without_lapsed(with_past_steps(problem, old.problem, history), pins, str(request.pins))
    problem = without_retired(problem, current)
    validate(problem)
    baseline = Baseline(
        schedule=old.schedule,
        orders={op.id: job.id for job, op in old.problem.operations()},
        sequence=_sequence(old, request.folder, history),
        frozen_until=frozen_until,
        told=ReplanInputs(
            now=now,
            reported=tuple(sorted(past.facts.reported & past.kept.keys())),
            outages=outages,
            pins=still_to_keep(problem, all_pins, now),
            stand_ins={name: one for name, one in past.facts.stand_ins.items() if name in past.kept},
        ),
        reasons=past.reasons | dict.fromkeys(_overdue(past), "it has not started") | held_up,
        notices=(*_order_notices(old, listed, problem, other_steps), *notices, *lapsed),
    )
    return StoredPlant(problem, tables), baseline, files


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


def _overdue(past: KeptRuns) -> Iterator[str]:
    planned = past.facts.planned
    return (name for name in sorted(past.facts.not_started) if name in planned and planned[name].start < past.at.now)


def _sequence(old: OldPlan, folder: Path, history: History) -> Steps:
    """The old search knew nothing of the old history, of which some may be open again."""
    searched = {step.operation: step for step in read_sequence(folder) or ()}
    runs = {run.id: run for run in sorted(old.schedule.operations, key=lambda run: run.start)}
    fixed = {run.id for own in (history, old.problem.history) if own for run in own.operations}
    # A schedule that was edited since outranks the sequence.
    if any(
        name not in fixed and (name not in searched or searched[name].machine != runs[name].machine) for name in runs
    ):
        searched = {}
    plain = ((name, run.machine, False, 0) for name, run in runs.items() if name in fixed or not searched)
    rest = steps_of(step for name, step in searched.items() if name not in fixed)
    return (*plain, *rest)


def _order_notices(
    old: OldPlan, listed: Collection[str], problem: Problem, other_steps: Collection[str]
) -> Iterator[str]:
    assert problem.history is not None
    jobs, before = {job.id: job for job in problem.jobs}, {job.id: job for job in take_in(old.problem).jobs}
    done = {run.id for run in problem.history.operations if run.end <= problem.history.now}
    unlisted = [name for name in before if name not in listed]
    finished = {name for name in unlisted if name in jobs and all(op.id in done for op in jobs[name].operations)}
    groups = {
        "New orders": [name for name in jobs if name not in before],
        "Postponed before, and taken in again": [one.job.id for one in old.problem.postponed if one.job.id in jobs],
        "No longer listed and not started, so removed": [name for name in unlisted if name not in jobs],
        "No longer listed but begun, so planned to the end": [n for n in unlisted if n in jobs and n not in finished],
        "No longer listed and finished, so kept in the past": [name for name in unlisted if name in finished],
        "Begun, so finished by the steps of the old recipe": other_steps,
    }
    return (f"{label}: {listing(names, MOST_NAMED)}." for label, names in groups.items() if names)
