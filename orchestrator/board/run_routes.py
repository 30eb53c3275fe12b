"""The routes that take files, and start, follow and adopt searches."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from orchestrator.board import adoption
from orchestrator.board.answers import TheBoard, download, json_answer
from orchestrator.board.bodies import (
    AdoptBody,
    Body,
    ImproveBody,
    InputBody,
    PromiseBody,
    ReplanBody,
    ScenariosBody,
    Signed,
    SolveBody,
    rows_in_words,
    table_of,
)
from orchestrator.board.edits import Author
from orchestrator.board.parts import Board
from orchestrator.board.plan_routes import show_plan
from orchestrator.board.run_list import Run
from orchestrator.board.run_records import RunRequest
from orchestrator.board.uploads import InputCheck, Upload, check_input, example_workbook, save_upload, upload_path
from orchestrator.board.views import PlanView
from solvers.errors import InputError

router = APIRouter(tags=["inputs and runs"])

ACCEPTED = 202
_FILE_BODY = {"requestBody": {"content": {"application/octet-stream": {}}, "required": True}}


@router.post("/uploads", response_model=Upload, openapi_extra=_FILE_BODY)
async def upload_file(board: TheBoard, name: Annotated[str, Query(max_length=1_000)], request: Request) -> Response:
    """Take a file, which is the body of the request."""
    return json_answer(await run_in_threadpool(save_upload, board.folder, name, await request.body()))


@router.post("/example", response_model=Upload)
def upload_example(board: TheBoard) -> Response:
    """Make an upload of the synthetic plant's workbook."""
    return json_answer(save_upload(board.folder, "example-plant.xlsx", example_workbook()))


@router.get("/uploads/{upload}", response_class=Response)
def uploaded_file(board: TheBoard, upload: str) -> Response:
    """The file of an upload."""
    path = upload_path(board.folder, upload)
    return download(path.name, path.read_bytes())


@router.post("/inputs/check", response_model=InputCheck)
def check_inputs(board: TheBoard, body: InputBody) -> Response:
    """All mistakes of an input, without planning."""
    orders = upload_path(board.folder, body.orders) if body.orders else None
    return json_answer(board.side_work.call(check_input, board.folder, upload_path(board.folder, body.plant), orders))


@router.post("/runs/solve", response_model=Run, status_code=ACCEPTED)
def start_solve(board: TheBoard, body: SolveBody) -> Response:
    """Plan an uploaded plant into a new draft."""
    files = _uploads(board, {"plant": body.plant, "orders": body.orders})
    return _started(board, body, "solve", body.name, texts={"horizon": body.horizon}, files=files)


@router.post("/runs/improve", response_model=Run, status_code=ACCEPTED)
def start_improve(board: TheBoard, body: ImproveBody) -> Response:
    """Search around a draft's pins. A better plan becomes its next revision. Until then it takes no edits."""
    return _started(board, body, "improve", body.plan)


@router.post("/runs/replan", response_model=Run, status_code=ACCEPTED)
def start_replan(board: TheBoard, body: ReplanBody) -> Response:
    """Plan again from a later time, into a new draft."""
    forms: dict[str, Sequence[Body]] = {"downtime": body.downtime, "actuals": body.actuals}
    tables = {name: table_of(rows) for name, rows in forms.items() if rows}
    files = _uploads(board, {str(name): upload for name, upload in body.files.items()})
    for name in tables.keys() & files.keys():
        raise InputError(f"{name}: give either rows or a file")
    told = {name: rows_in_words(rows) for name, rows in forms.items() if rows}
    told |= {name: f"the file {Path(file).name}" for name, file in files.items()}
    entered = ". ".join(f"{name.capitalize()}: {words}" for name, words in told.items())
    texts = {"now": str(body.now), "freeze": body.freeze, "horizon": body.horizon}
    return _started(board, body, "replan", body.name, texts=texts, files=files, tables=tables, entered=entered)


@router.post("/runs/promise", response_model=Run, status_code=ACCEPTED)
def start_promise(board: TheBoard, body: PromiseBody) -> Response:
    """Ask when new orders can be ready. The plan stays as it is."""
    tables = {"orders": table_of(body.orders)}
    return _started(board, body, "promise", body.plan, texts={"now": str(body.now)}, tables=tables)


@router.post("/runs/scenarios", response_model=Run, status_code=ACCEPTED)
def start_scenarios(board: TheBoard, body: ScenariosBody) -> Response:
    """Plan and compare the scenarios of an uploaded file."""
    return _started(board, body, "scenarios", body.name, files=_uploads(board, {"file": body.file}))


def _uploads(board: Board, uploads: Mapping[str, str | None]) -> dict[str, str]:
    folder = board.folder
    return {name: str(upload_path(folder, own).relative_to(folder.root)) for name, own in uploads.items() if own}


def _started(
    board: Board,
    body: SolveBody | ImproveBody | ReplanBody | PromiseBody | ScenariosBody,
    kind: str,
    name: str,
    texts: Mapping[str, str] | None = None,
    files: Mapping[str, str] | None = None,
    tables: Mapping[str, bytes] | None = None,
    entered: str = "",
) -> Response:
    request = RunRequest(
        kind=kind,
        name=name,
        by=body.by,
        started=time.time(),
        reason=body.reason,
        seconds=body.seconds,
        plan=None if isinstance(body, SolveBody | ScenariosBody) else body.plan,
        revision=body.revision if isinstance(body, ImproveBody) else "",
        texts={key: text for key, text in (texts or {}).items() if text},
        files=dict(files or {}),
        entered=entered,
    )
    return json_answer(board.runs.start(request, tables), ACCEPTED)


@router.get("/runs", response_model=list[Run])
def list_runs(board: TheBoard) -> Response:
    """The board's runs and those that commands have left in its folder, the newest first."""
    return json_answer(board.runs.known.all())


@router.get("/runs/{run}", response_model=Run)
def show_run(board: TheBoard, run: str) -> Response:
    """A run with its progress."""
    known = board.runs.known
    return json_answer(known.described(run, known.request(run)))


@router.post("/runs/{run}/stop", response_model=Run)
def stop_run(board: TheBoard, run: str, body: Signed) -> Response:
    """Stop a run, and keep its best plan. It is `running` until that is written."""
    return json_answer(board.runs.stop(run))


@router.post("/runs/{run}/resume", response_model=Run)
def resume_run(board: TheBoard, run: str, body: Signed) -> Response:
    """Carry on a run that was stopped or interrupted."""
    return json_answer(board.runs.resume(run, body.by))


@router.get("/runs/{run}/comparison", response_model=adoption.ScenarioComparison)
def show_comparison(board: TheBoard, run: str) -> Response:
    """The ranking of a run of scenarios."""
    return json_answer(adoption.comparison_of(board.folder, board.runs.known.request(run)))


@router.get("/runs/{run}/answers", response_model=adoption.PromiseAnswers)
def show_answers(board: TheBoard, run: str) -> Response:
    """The answers of a promise, once its search is over."""
    return json_answer(adoption.answers_in(board.folder, run, board.runs.known.request(run)))


@router.post("/runs/{run}/adopt", response_model=PlanView)
def adopt(board: TheBoard, run: str, body: AdoptBody) -> Response:
    """Make a new draft of a scenario or an answer."""
    request = board.runs.known.request(run)
    author = Author(body.by, body.reason)
    if body.scenario is not None and body.answer is None:
        adoption.adopt_scenario(board.folder, request, body.scenario, body.name, author)
    elif body.answer is not None and body.scenario is None:
        adoption.accept_answer(board.plans, run, request, body.answer, body.name, author)
    else:
        raise InputError("give either a scenario or an answer")
    return show_plan(board, body.name)
