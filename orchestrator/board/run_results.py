"""Turns what a search has found into drafts and answers. The run's own process does this."""

from itertools import count
from pathlib import Path

from orchestrator.api import Plan, PromiseResult
from orchestrator.board.changes import shown_changes
from orchestrator.board.edits import Author, Editor
from orchestrator.board.errors import Conflict, NotFound
from orchestrator.board.folder import BoardFolder, sole_writer
from orchestrator.board.log import LogEntry
from orchestrator.board.new_drafts import copy_as_draft, mark_as_draft
from orchestrator.board.plan_files import PLAN_FILES, read_files
from orchestrator.board.plans import Plans
from orchestrator.board.run_records import OUT, PLAN, Finish, OrderSlip, PromiseAnswer, RunRequest
from orchestrator.caller import Notify
from orchestrator.clock import when_of
from orchestrator.files import write_files
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.planning.plan_diff import TOLD
from orchestrator.reports.folder import REPORT_FILES
from orchestrator.reports.wording import duration
from orchestrator.runs.plan_records import TABLES
from orchestrator.workflows.replan.records import read_old_plan
from solvers.analysis.open_work import open_kpis
from solvers.checker import check
from solvers.errors import SystemFailure
from solvers.model.objectives import ranked_score
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule


def deliver_plan(board: BoardFolder, request: RunRequest, source: Path, plan: Plan) -> None:
    """Make the plan of a solve or a replan a draft. `source` has the old plan, unless a command began the run."""
    origin = f"solved from {Path(request.files['plant']).name}" if "plant" in request.files else "resumed"
    old = read_plan_folder(source) if source.is_dir() else None
    changes = None
    if plan.changes:
        of = f" from {request.plan}" if request.plan else ""
        origin = f"replanned{of} at {when_of(plan.problem)(plan.changes.told.now)}"
        changes = shown_changes(origin[0].upper() + origin[1:], open_kpis(*old) if old else None, plan.changes)
    entry = LogEntry(
        by=request.by,
        plan=request.name,
        action=request.kind,
        what=". ".join(filter(None, (origin, request.entered))),
        old=_figures(*old) if old else "",
        new=_figures(plan.problem, plan.schedule),
        reason=request.reason,
    )
    with sole_writer(folder := board.existing(request.name)):
        mark_as_draft(board, folder, entry, origin, changes)


def deliver_improvement(board: BoardFolder, request: RunRequest, record: Path, notify: Notify) -> str:
    """Make a better plan the draft's next revision, or a new draft if that has changed. Returns the draft's name."""
    problem, schedule = read_plan_folder(record / PLAN)
    found = read_old_plan(record / OUT)
    if broken := check(problem, found.schedule):
        raise SystemFailure("\n".join(["The search's plan does not fit the draft's problem.", *broken[:10]]))
    if ranked_score(problem, open_kpis(problem, found.schedule)) >= ranked_score(problem, open_kpis(problem, schedule)):
        notify("The search found no better plan, so the draft stays as it is.")
        return request.name
    old, new = (_figures(problem, one) for one in (schedule, found.schedule))
    plans = Plans(board)
    try:
        with plans.held_for_writing(request.name) as plan:
            plan.require_draft(request.revision)
            Editor(plans, plan, Author(request.by, request.reason)).improve(found, old, new)
        return request.name
    except (Conflict, NotFound):
        pass
    # The search was given the problem alone.
    rest = [name for name in PLAN_FILES if name not in REPORT_FILES and not (record / OUT / name).exists()]
    write_files(record / OUT, read_files(record / PLAN, {*rest, TABLES, TOLD}))
    names = (f"{request.name[:80]} improved {number}" for number in count(1))
    name = next(name for name in names if not (board.root / name).exists())
    entry = LogEntry(by=request.by, plan=name, action="improve", what=f"improved from {request.name}", old=old, new=new)
    copy_as_draft(board, record / OUT, entry, record / PLAN)
    notify(f"{request.name} has changed since the search began, so its result is the new draft {name}.")
    return name


def answers_of(result: PromiseResult) -> tuple[PromiseAnswer, ...]:
    """The answers of a promise, as the board keeps them."""
    return tuple(
        PromiseAnswer(
            answer=number,
            finishes=[Finish(order, end, result.requested.get(order)) for order, end in answer.finishes.items()],
            slips=[OrderSlip(slip.job.id, slip.minutes) for slip in answer.slips],
            cleaning=answer.cleaning,
            moved=answer.moved,
        )
        for number, answer in enumerate(result.answers, 1)
    )


def _figures(problem: Problem, schedule: Schedule) -> str:
    kpis = open_kpis(problem, schedule)
    missed = [f"overruns {duration(kpis.overrun)}"] if kpis.overrun else []
    late = [f"late orders {kpis.late_jobs:,}", f"max tardiness {duration(kpis.max_tardiness)}"]
    rest = [f"total tardiness {duration(kpis.total_tardiness)}", f"cleaning {duration(kpis.setup_time)}"]
    return ", ".join([*missed, *late, *rest, f"end {when_of(problem)(kpis.makespan)}"])
