"""What every request must pass before a route sees it, and the headers that every answer gets."""

import hmac
import ipaddress
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from orchestrator.board.uploads import MEGABYTE, MOST_BYTES

API = "/api/v1"
MOST_JSON_BYTES = 4 * MEGABYTE
_PAGES = ("/static/", "/chart/")  # they hold no data, and a browser cannot send the token for them
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    """Who may use a board.

    Attributes:
        token: What each request must send.
        names: The names under which it is reached, in lower case, apart from those of loopback.
        is_loopback: Whether it listens on loopback only. Otherwise any IP address may be its host.
    """

    token: str = field(repr=False)
    names: Collection[str] = ()
    is_loopback: bool = True

    def knows_host(self, host: str) -> bool:
        """Whether a Host header means this board. Another site can point a name of its own here, but no address."""
        name = _host_name(host)
        try:
            return ipaddress.ip_address(name).is_loopback or not self.is_loopback or name in self.names
        except ValueError:
            return name == "localhost" or name in self.names


class Guard:
    """Refuses foreign hosts, other sites' requests, requests without the token, and bodies that are too large."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        is_upload = scope["path"] == f"{API}/uploads"
        limit = MOST_BYTES if is_upload else MOST_JSON_BYTES
        if refusal := self._refusal(scope["path"], Headers(scope=scope)):
            return await refusal(scope, receive, send_with_headers)
        if not is_upload:
            MutableHeaders(scope=scope)["Content-Type"] = "application/json"  # which curl does not say by itself
        await self._app(scope, _limited(receive, Headers(scope=scope), limit), send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> Response | None:
        host = headers.get("Host", "")
        if not self._access.knows_host(host):
            return error_answer(403, "The board is not served under this name. Start it with --allow-host NAME.")
        is_page = path == "/" or path.startswith(_PAGES)
        origin = headers.get("Origin")
        is_foreign = origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}")
        if is_foreign or (not is_page and headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")):
            return error_answer(403, "The board takes no requests from other sites.")
        scheme, _, token = headers.get("Authorization", "").partition(" ")
        is_right = hmac.compare_digest(token.strip().encode("latin-1"), self._access.token.encode())
        if is_page or (scheme.lower() == "bearer" and is_right):
            return None
        refusal = error_answer(401, "The token is missing or wrong. Send it as `Authorization: Bearer TOKEN`.")
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal


def error_answer(status: int, error: str, details: Iterable[str] = (), **more: object) -> Response:
    """The answer to a request that has failed."""
    body = json.dumps({"error": error, "details": list(details), **more})
    return Response(body, status, media_type="application/json")


def _host_name(host: str) -> str:
    try:
        parts = urlsplit(f"//{host}")
        return (parts.hostname or "") if parts.netloc == host and parts.username is None else ""
    except ValueError:
        return ""


def _limited(receive: Receive, headers: Headers, limit: int) -> Receive:
    """Reads a body up to the limit, whatever length it claims."""
    claimed = int(headers.get("Content-Length", 0))
    size = 0

    async def limited() -> Message:
        nonlocal size
        if claimed <= limit:
            message = await receive()
            size += len(message.get("body", b""))
            if size <= limit:
                return message
        raise HTTPException(413, f"The request is larger than {limit // MEGABYTE} MB.")

    return limited
