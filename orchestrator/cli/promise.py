"""pharmsched promise"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from orchestrator.cli.exits import DONE, INTERRUPTED
from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, search_options
from orchestrator.cli.text import say


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--orders", type=PATH, required=True, metavar="FILE", help="The new orders alone.")
@click.option("--now", metavar="TIME", help="What has started by then stays.  [default: where the plan begins]")
@click.option("--out", type=PATH, metavar="DIR2", help="The folder for the answers.  [default: DIR/promise]")
@search_options
def promise(folder: Path, orders: Path, now: str | None, out: Path | None, **given: Any) -> None:
    """Say when new orders can be ready, and what an earlier date costs. The plan in DIR stays as it is.

    The time limit is for all answers together.
    """
    from orchestrator.cli.display import showing
    from orchestrator.files import require_writable
    from orchestrator.session import open_session, run_blocking

    target = out or folder / "promise"
    options, site, started = chosen_options(given), chosen_site(given, folder=target), time.monotonic()
    require_writable(target)
    if options.objectives:
        say("Warning: --objectives has no effect here: answers are sought by their date and their cost.", err=True)
    phases: list[Callable[[], str]] = [lambda: ""]

    def status() -> tuple[str, str]:
        phase = phases[-1]()
        return phase, f"{time.monotonic() - started:5.1f} s  {phase or 'starting'}"

    async def answered() -> tuple[str, bool]:
        async with open_session(site, notify) as session:
            # Loaded while the workers start
            from orchestrator.workflows.promise.folder import PAGE, require_apart
            from orchestrator.workflows.promise.question import read_question
            from orchestrator.workflows.promise.run import Places, answer

            require_apart(folder, target)
            question = read_question(folder, orders, now, notify)
            phases.append(lambda: session.monitor.progress()[0])
            words = await answer(session, question, Places(folder, target), options, say)
            since = f"Work from {words.when(question.now)} on may move{'' if now else '; --now sets a later time'}."
            written = f"Each answer is a checked plan in a folder of its own. See {target / PAGE}"
            return f"\n{words.text()}\n{since}\n{written}", session.interrupted

    with showing(status) as notify:
        text, interrupted = run_blocking(answered())
    say(text + "\nThe search was interrupted." * interrupted)
    sys.exit(INTERRUPTED if interrupted else DONE)
