"""Runs a board until Ctrl-C or SIGTERM."""

import ipaddress
import signal
import socket
import threading
from collections.abc import Callable, Iterable
from pathlib import Path

import uvicorn

from orchestrator.board.app import application
from orchestrator.board.guard import Access
from orchestrator.board.parts import Board
from orchestrator.board.runs import ClusterOptions
from orchestrator.files import writing
from solvers.errors import InputError

REQUEST_SECONDS = 10  # that the requests under way get, when the server ends


def serve_board(
    folder: Path,
    address: tuple[str, int],
    token: str,
    names: Iterable[str],
    cluster: ClusterOptions,
    on_listening: Callable[[str], None],
) -> None:
    """Serve a folder, which is made if it is not there. `names` are further hosts, and `on_listening` gets the URL."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    with _listener(*address) as listener:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        board = Board(folder, cluster)
        board.plans.recover_all()
        host, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(host)
        own_names = [address[0], *([] if bound.is_loopback else [socket.gethostname()]), *names]
        access = Access(token, {name.lower() for name in own_names if name}, bound.is_loopback)
        config = uvicorn.Config(
            application(board, access),
            log_config=None,
            log_level="warning",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=REQUEST_SECONDS,
        )
        server = uvicorn.Server(config)
        for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises the signal again when it has stopped
            signal.signal(number, server.handle_exit)
        shown = ("127.0.0.1" if bound.version == 4 else "::1") if bound.is_unspecified else host
        on_listening(f"http://[{shown}]:{port}/" if bound.version == 6 else f"http://{shown}:{port}/")
        threading.Thread(target=board.warm_up, daemon=True).start()
        try:
            server.run([listener])
        finally:
            board.close()


def _listener(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = error.strerror.partition(" (while")[0] if isinstance(error, OSError) and error.strerror else error
        raise InputError(f"cannot listen on {host}, port {port}: {cause}; choose another --host or --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a small answer waits 40 ms behind its headers
    return listener
