"""Builds the problem of a replan from the old plan and the planner's files."""

from collections.abc import Callable, Iterator
from dataclasses import replace as with_fields
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import ShopFloorReader
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.times import duration_minutes
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.planning.steadiness import default_move_price
from orchestrator.runs.plan_records import Steps, StoredPlant
from orchestrator.workflows.replan.announced import DEFAULT_NOTICE, chosen_in, with_announced, withdrawn_notices
from orchestrator.workflows.replan.carry_over import with_past_steps, without_retired
from orchestrator.workflows.replan.changes import step_places
from orchestrator.workflows.replan.floor_files import read_floor_files
from orchestrator.workflows.replan.history import history_of, with_changed_runs
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.lapsed_links import without_barred_orders, without_lapsed_vessels
from orchestrator.workflows.replan.order_notices import order_notices
from orchestrator.workflows.replan.part_runs import part_notices
from orchestrator.workflows.replan.past import Past, PastFinder
from orchestrator.workflows.replan.pins import pins_for_next_replan, without_lapsed
from orchestrator.workflows.replan.plant import read_plant
from orchestrator.workflows.replan.records import Baseline, OldPlan, read_old_plan
from orchestrator.workflows.replan.reported_maintenance import without_unlisted_tasks
from orchestrator.workflows.replan.request import ReplanRequest as ReplanRequest
from orchestrator.workflows.replan.rolling import Rolling, with_stated_plant, with_todays_stock
from orchestrator.workflows.replan.started_orders import listed_in, require_own_steps
from orchestrator.workflows.replan.stated_progress import with_known_lots
from solvers.errors import InputError
from solvers.kernel.flags import AWAITED
from solvers.model.problem import History, Problem
from solvers.preprocessing.postponed import take_in
from solvers.preprocessing.withheld import withheld
from solvers.validation.fields import validate


def prepare(request: ReplanRequest, warn: Callable[[str], None]) -> tuple[StoredPlant, Baseline, list[Path]]:
    """The plant to plan, with its history; the baseline to compare the new plan with; and the files that were read.

    The old plan's own files are not listed. `warn` gets each warning about the input.
    """
    old = read_old_plan(request.folder)
    findings = Findings()
    source, files = read_plant(old, request.plant, request.orders, findings)
    if request.plant:
        old, source = with_stated_plant(old, source, request.plant, _now(old, request.now), findings)
    if request.stock:
        old, source = with_todays_stock(old, source, request.stock, _now(old, request.now), findings)
    files += filter(None, (request.actuals, request.pins, request.downtime, request.stock))
    return *prepare_from(old, source, request, findings, warn), files


def prepare_from(
    old: OldPlan, source: PlantTables | Problem, request: ReplanRequest, findings: Findings, warn: Callable[[str], None]
) -> tuple[StoredPlant, Baseline]:
    """The same for an old plan and a plant that have been read. A problem as `source` has every job whole."""
    now = _now(old, request.now)
    frozen_until = now + duration_minutes("--freeze", request.freeze)
    announced_until = max(frozen_until, _announced_until(old, now, request.announce))
    rolling = Rolling(old, source, findings)
    old, source = rolling.old, rolling.source
    postponed = [entry.job.id for entry in old.problem.postponed]
    source = with_known_lots(source, old.tables)
    whole = with_fields(old, problem=take_in(old.problem))
    files = read_floor_files(request, whole, source, now, frozen_until, findings)
    source = rolling.stocked(source, files.either, files.actuals.steps, now)
    past = PastFinder(whole, source, files, now, frozen_until, announced_until).find(findings, warn)

    kept = past.kept
    situation = kept.situation
    rows = (files.place, files.actuals.steps), (str(request.pins), files.pins)
    require_own_steps(situation.problem, files.either, past.old_recipe, *rows)
    history, history_notices, task_reasons = history_of(kept)
    problem = with_changed_runs(with_past_steps(situation.problem, situation.old.problem, history), kept)
    problem, pin_notices = without_lapsed(problem, files.pins, str(request.pins))
    problem = without_unlisted_tasks(without_retired(problem, past.current), past.current)
    problem, vessel_notices = without_lapsed_vessels(problem)
    old_options = chosen_in(old.problem, old.schedule)
    chosen = chosen_in(situation.staffed, old.schedule)
    problem = with_announced(problem, old_options, chosen, announced_until)
    validate(problem)
    notices = [*order_notices(situation, problem, listed_in(source), postponed, past.old_recipe)]
    notices += withdrawn_notices(old.problem, old_options, problem, now, announced_until)
    schedule = replace(situation.old.schedule, chosen=chosen)
    planned = schedule.by_id()
    baseline = Baseline(
        schedule=schedule,
        orders={name: job.id for name, (job, _) in situation.old_steps.items() if name in planned},
        sequence=_old_sequence(situation.old, history),
        frozen_until=frozen_until,
        told=_told(past, problem, source, announced_until),
        reasons=_reasons(past),
        notices=(*notices, *_new_part_notices(kept, whole), *history_notices, *pin_notices, *vessel_notices),
        move_price=default_move_price(problem) if request.move_price is None else request.move_price,
        task_reasons=task_reasons,
        old_options=old_options,
        places=step_places(situation.old.problem),
    )
    plant = StoredPlant(without_barred_orders(withheld(problem)), past.tables)
    return rolling.finished(plant, baseline, request.archives)


def _announced_until(old: OldPlan, now: int, notice: str | None) -> int:
    """What an earlier replan took to be announced stays so, unless the planner says otherwise."""
    if notice is None:
        return max(now + DEFAULT_NOTICE, old.told.announced_until)
    return now + duration_minutes("--announce", notice)


def _told(past: Past, problem: Problem, source: PlantTables | Problem, announced_until: int) -> ReplanInputs:
    kept = past.kept
    now = kept.situation.now
    tasks = kept.situation.maintenance
    offered = source.choices if isinstance(source, Problem) else ()
    return ReplanInputs(
        now=now,
        reported=tuple(sorted(kept.started.reported & kept.runs.keys())),
        outages=tuple(kept.situation.outages),
        pins=pins_for_next_replan(problem, past.pins, now),
        stand_ins={name: times for name, times in kept.started.stand_ins.items() if name in kept.runs},
        broken_off={
            name: run for name, run in kept.ran.items() if name not in kept.started.certain or name in kept.restarts
        },
        frozen_until=kept.situation.frozen_until,
        maintenance=tuple(sorted({*kept.situation.old.told.maintenance, *tasks.times} - tasks.not_started)),
        announced_until=announced_until if problem.choices else 0,
        uncut=tuple(own for own, cut in zip(offered, problem.choices, strict=False) if own != cut),
    )


def _reasons(past: Past) -> dict[str, str]:
    """Why each step that would have stayed is planned again, or is dropped."""
    kept = past.kept
    steps = kept.situation.steps
    dropped = {name: f"{job.id} is {job.status}" for name, (job, _) in steps.items() if job.is_dropped}
    return kept.reasons | dict.fromkeys(_overdue(kept), "it has not started") | past.held_up | dropped


def _new_part_notices(kept: KeptRuns, old: OldPlan) -> Iterator[str]:
    known = old.schedule.by_id()
    runs = {name: run for name, run in kept.runs.items() if name not in known}
    for job in kept.situation.problem.jobs:
        yield from part_notices(job, runs, kept.situation.when)


def _now(old: OldPlan, text: str) -> int:
    now = ShopFloorReader(old.problem, old.tables, Findings()).time("--now", text)
    if now < old.told.now:
        last = time_text(clock_of(old.problem), old.told.now)
        raise InputError(f"--now: is before {last}, when this plan was made; to go back, replan the plan before it")
    return now


def _overdue(kept: KeptRuns) -> list[str]:
    """The steps that were planned to start by now, and are reported as not started."""
    planned = kept.started.planned
    now = kept.situation.now
    return [name for name in sorted(kept.started.not_started) if name in planned and planned[name].start < now]


def _old_sequence(old: OldPlan, history: History) -> Steps:
    """The old plan as a start for the search.

    The stored sequence lacks the old history, of which some may be open again. Those steps come from the schedule.
    """
    searched = {step[0]: step for step in old.sequence}
    runs = sorted(old.schedule.operations, key=lambda run: (run.start, run.leader is not None))
    old_history = old.problem.history or History(0)
    started = (run for run in history.operations if run.start < history.now)
    fixed = {run.id for run in (*started, *old_history.operations)}
    open_runs = (run for run in runs if run.id not in fixed)
    # A schedule that was edited since outranks the sequence.
    if any(run.id not in searched or searched[run.id][1] != run.machine for run in open_runs):
        searched = {}
    from_schedule = (
        (run.id, run.machine, AWAITED if run.leader else False, 0) for run in runs if run.id in fixed or not searched
    )
    from_search = (step for name, step in searched.items() if name not in fixed)
    return (*from_schedule, *from_search)
