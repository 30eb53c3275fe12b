"""What the routes share: the board that they work on, and the way in which they answer."""

from dataclasses import dataclass, field
from typing import Annotated
from urllib.parse import quote

import msgspec
from fastapi import Depends, Request, Response

from orchestrator.board.parts import Board


async def _board_of(request: Request) -> Board:
    board: Board = request.app.state.board
    return board


TheBoard = Annotated[Board, Depends(_board_of)]


@dataclass(frozen=True)
class Failure:
    """Why a request was refused. `earliest` is a later start at which a refused move would fit, if one was found."""

    error: str
    details: list[str] = field(default_factory=list)
    earliest: int | None = None


def json_answer(content: object, status: int = 200) -> Response:
    """An answer in JSON. The framework's own encoder would take longer for a large plan than its edit does."""
    return Response(msgspec.json.encode(content), status, media_type="application/json")


def download(name: str, data: bytes) -> Response:
    """A file that a browser saves, and never shows as a page of the board."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(data, media_type="application/octet-stream", headers=headers)
