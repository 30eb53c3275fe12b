"""pharmsched serve"""

import os
from pathlib import Path
from typing import Any

import click

from orchestrator.cli.search_options import PATH, cluster_options
from orchestrator.cli.service_options import LOOPBACK, PORT
from orchestrator.cli.text import say
from solvers.errors import InputError


@click.command()
@click.argument("folder", type=PATH)
@click.option("--port", type=PORT, default=8750, metavar="N", show_default=True, help="0 takes any free port.")
@click.option("--host", default=LOOPBACK, metavar="ADDRESS", show_default=True, help="Where to listen.")
@click.option("--allow-host", multiple=True, metavar="NAME", help="A further name of the board, such as its proxy's.")
@click.option("--token-file", type=PATH, metavar="FILE", help="A file with the token, in place of PHARMSCHED_TOKEN.")
@cluster_options
def serve(
    folder: Path, port: int, host: str, allow_host: tuple[str, ...], token_file: Path | None, **given: Any
) -> None:
    """Open the planning board on the plans in FOLDER.

    Every request needs the token. That is PHARMSCHED_TOKEN, or else one that is made and printed at the start.
    """
    import secrets

    from orchestrator.board.runs import ClusterOptions
    from orchestrator.board.server import serve_board
    from workers.address import parse_address
    from workers.environment import slot_count
    from workers.logs import log_to_stderr

    chosen = _chosen_token(token_file)
    token = chosen or secrets.token_urlsafe(24)
    cluster = ClusterOptions(given["workers"], given["broker"] or None, given["metrics_port"], given["metrics_host"])
    slot_count(cluster.workers)  # a wrong option shows now, and not with the first search
    log_to_stderr(parse_address(cluster.broker).redact if cluster.broker else str)

    def announce(url: str) -> None:
        if chosen:
            say(f"Open the board: {url}\nIt asks for the token in {token_file or 'PHARMSCHED_TOKEN'}.")
        else:
            say(f"Open the board: {url}#token={token}\nToken: {token}")
        say("Ctrl-C stops it.")

    serve_board(folder, (host, port), token, allow_host, cluster, announce)


def _chosen_token(file: Path | None) -> str:
    """Empty if there is none. It is taken out of the environment, which the searches would inherit."""
    from orchestrator.inputs.text import mistakes_in, read_text

    token = os.environ.pop("PHARMSCHED_TOKEN", "").strip()
    if file:
        with mistakes_in(file):
            if not (token := read_text(file).strip()):
                raise InputError("is empty; put a long random token into it")
    if not (token.isascii() and token.isprintable()):
        raise InputError("the token may have only printable ASCII characters, as it is sent in a header")
    return token
