"""The web application: the routes, the pages, the answers to errors, and the OpenAPI description."""

import logging
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from orchestrator.board import plan_routes, run_routes
from orchestrator.board.answers import Failure, json_answer
from orchestrator.board.errors import Conflict, NotFound, TooLarge
from orchestrator.board.guard import API, Access, Guard, error_answer
from orchestrator.board.parts import Board
from solvers.errors import InputError, PharmschedError

PAGES = Path(__file__).with_name("static")
CHART = Path(__file__).parents[1] / "reports" / "html" / "assets"
_STATUS = {NotFound: 404, Conflict: 409, TooLarge: 413}
_FAILURES: dict[int | str, dict[str, Any]] = {
    status: {"model": Failure, "description": description}
    for status, description in {
        401: "The token is missing or wrong",
        403: "The Host or the Origin is foreign",
        404: "There is no such plan, run or file",
        409: "The revision is stale, the plan is released or busy, or the name is taken",
        413: "The request is too large",
        422: "The request or an input is wrong, or pins cannot be kept",
    }.items()
}


def application(board: Board, access: Access) -> ASGIApp:
    """The board behind its guard."""
    app = FastAPI(
        title="pharmsched board",
        version=version("pharmsched"),
        description="Times in plans are minutes from the plan's start.",
        openapi_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.board = board
    own = APIRouter()

    @own.get("/openapi.json")
    def describe_routes() -> Response:
        """This description."""
        return json_answer(app.openapi())

    # The guard checks the token. This only describes it.
    token = Security(HTTPBearer(auto_error=False))
    for router in (own, plan_routes.router, run_routes.router):
        app.include_router(router, prefix=API, dependencies=[token], responses=_FAILURES)
    app.add_route("/", lambda _: FileResponse(PAGES / "index.html"), include_in_schema=False)
    app.mount("/static", StaticFiles(directory=PAGES))
    app.mount("/chart", StaticFiles(directory=CHART))
    for kind in (PharmschedError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _failure)
    return Guard(app, access)


async def _failure(request: Request, error: Exception) -> Response:
    plainly = request.app.state.board.folder.plainly
    if isinstance(error, HTTPException):
        return error_answer(error.status_code, error.detail)
    if isinstance(error, RequestValidationError):
        mistakes = [f"{'.'.join(map(str, own['loc'][1:])) or 'body'}: {own['msg']}" for own in error.errors()[:20]]
        return error_answer(422, mistakes[0], mistakes[1:])
    if isinstance(error, InputError):
        first, *others = map(plainly, error.mistakes)
        earliest = getattr(error, "earliest", None)
        return error_answer(422, first, others, **({} if earliest is None else {"earliest": earliest}))
    if not isinstance(error, PharmschedError):  # the web server logs where
        return error_answer(500, f"pharmsched failed with {type(error).__name__}. The server's output says where.")
    if type(error) not in _STATUS:
        logging.getLogger(__name__).error("%s", error)
    first, *others = plainly(str(error)).splitlines()
    return error_answer(_STATUS.get(type(error), 500), first, others)
