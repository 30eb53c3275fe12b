"""The routes that show, edit and release plans."""

from dataclasses import dataclass
from typing import Any

import msgspec
from fastapi import APIRouter, Response

from orchestrator.api.plans import explained
from orchestrator.board.answers import TheBoard, download, json_answer
from orchestrator.board.bodies import CopyBody, EditBody, PreviewBody, ReleaseBody
from orchestrator.board.changes import PlanChanges, changes_between, kpi_values
from orchestrator.board.edits import Author, Editor, timed_around
from orchestrator.board.log import LogEntry, read_log
from orchestrator.board.new_drafts import copy_as_draft
from orchestrator.board.plans import OpenPlan
from orchestrator.board.views import PlanSummary, PlanView, UnreadablePlan, view_of
from orchestrator.inputs.actuals import Pin
from orchestrator.inputs.schedule_file import encode_schedule
from solvers.analysis.open_work import open_kpis
from solvers.errors import InputError
from solvers.gc_pause import collector_paused

router = APIRouter(tags=["plans"])


@dataclass(frozen=True)
class Preview:
    """A plan that has been timed again and checked, and is not saved. `schedule` is a schedule file."""

    schedule: dict[str, Any]
    kpis: dict[str, int]
    open_kpis: dict[str, int]
    changes: PlanChanges


@dataclass(frozen=True)
class OrderExplanation:
    """Why an order ends when it does, as `pharmsched explain` says it."""

    text: str


@dataclass(frozen=True)
class LogLine:
    """Who did what to a plan, and when and why. `old` and `new` are in words, with the plant's local times."""

    at: str
    by: str
    plan: str
    action: str
    what: str
    old: str
    new: str
    reason: str


@router.get("/plans", response_model=list[PlanSummary | UnreadablePlan])
def list_plans(board: TheBoard) -> Response:
    """The plans, the newest first."""
    return json_answer(board.plan_list.summaries())


@router.get("/plans/{name}", response_model=PlanView)
def show_plan(board: TheBoard, name: str) -> Response:
    """A plan with its chart."""
    with board.plans.held(name) as plan, collector_paused():
        answer = json_answer(view_of(plan))
    board.prepare_soon(name)
    return answer


@router.post("/plans/{name}/preview", response_model=Preview)
def preview(board: TheBoard, name: str, body: PreviewBody) -> Response:
    """The plan timed again around these pins. Nothing is saved. Pins that cannot be kept give 422 and the reason."""
    with board.plans.held(name) as plan, collector_paused():
        problem, schedule, _ = timed_around(plan, [Pin(pin.operation, pin.machine, pin.start) for pin in body.pins])
        answer = {
            "schedule": msgspec.Raw(encode_schedule(schedule)),
            "kpis": kpi_values(schedule.kpis),
            "open_kpis": kpi_values(open_kpis(problem, schedule)),
            "changes": changes_between("Preview", (plan.content.problem, plan.content.schedule), (problem, schedule)),
        }
        return json_answer(answer)


@router.post("/plans/{name}/edits", response_model=PlanView)
def edit_plan(board: TheBoard, name: str, body: EditBody) -> Response:
    """Change a draft, save it and log that. A stale revision gives 409, and an impossible move 422 with the rule."""
    with board.plans.held_for_writing(name) as plan, collector_paused():
        plan.require_draft(body.revision)
        board.runs.require_idle(name)
        edited = _edited(Editor(board.plans, plan, Author(body.by, body.reason)), body)
        board.reports.write_soon(name, len(edited.content.schedule.operations))
        return json_answer(view_of(edited))


def _edited(editor: Editor, body: EditBody) -> OpenPlan:
    if body.action != "move" and (body.machine, body.start) != (None, None):
        raise InputError(f"only a move takes a machine or a start, and this is {body.action!r}")
    if body.action in ("undo", "redo"):
        return editor.undo() if body.action == "undo" else editor.redo()
    if body.operation is None:
        raise InputError(f"operation: is needed to {body.action} a run")
    if body.action == "move":
        return editor.move(body.operation, body.machine, body.start)
    return editor.pin(body.operation) if body.action == "pin" else editor.unpin(body.operation)


@router.post("/plans/{name}/copy", response_model=PlanView)
def copy_plan(board: TheBoard, name: str, body: CopyBody) -> Response:
    """Copy a plan to a new draft."""
    entry = LogEntry(by=body.by, plan=body.name, action="copy", what=f"copied from {name}", reason=body.reason)
    with board.plans.held(name) as plan:
        copy_as_draft(board.folder, plan.path, entry)
    board.reports.write_soon(body.name)
    return show_plan(board, body.name)


@router.post("/plans/{name}/release", response_model=PlanView)
def release_plan(board: TheBoard, name: str, body: ReleaseBody) -> Response:
    """Release a draft, which then never changes. The name is self-declared: this is no electronic signature."""
    with board.plans.held(name) as plan:
        plan.require_draft(body.revision)
    board.reports.write(name)
    with board.plans.held_for_writing(name) as plan:
        plan.require_draft(body.revision)
        board.runs.require_idle(name)
        return json_answer(view_of(Editor(board.plans, plan, Author(body.by, body.reason)).release()))


@router.get("/plans/{name}/explain", response_model=OrderExplanation)
def explain_order(board: TheBoard, name: str, order: str) -> Response:
    """Why an order is late or postponed, or where its time goes."""
    with board.plans.held(name) as plan:
        content = plan.content
    return json_answer(OrderExplanation(explained(content.problem, content.schedule, content.told, order).text))


@router.get("/plans/{name}/files/{file}", response_class=Response)
def plan_file(board: TheBoard, name: str, file: str) -> Response:
    """A plan's report.html, schedule.xlsx or schedule.csv, up to date with its edits."""
    return download(file, board.reports.file(name, file))


@router.get("/log", response_model=list[LogLine])
def show_log(board: TheBoard, plan: str | None = None) -> Response:
    """The log of one plan or of all, the oldest entry first."""
    entries = (entry for entry in read_log(board.folder) if plan is None or entry.plan in (plan, ""))
    return json_answer([{name: getattr(entry, name) for name in LogLine.__annotations__} for entry in entries])
