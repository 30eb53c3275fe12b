"""The pharmsched command, and its exit codes."""

import os
import sys
import traceback
from typing import Any

import click

from orchestrator.cli.adherence import adherence
from orchestrator.cli.cancel import cancel
from orchestrator.cli.chances import chances
from orchestrator.cli.check import check
from orchestrator.cli.example import example
from orchestrator.cli.explain import explain
from orchestrator.cli.metrics import metrics
from orchestrator.cli.promise import promise
from orchestrator.cli.replan import replan
from orchestrator.cli.resume import resume
from orchestrator.cli.scenarios import scenarios
from orchestrator.cli.serve import serve
from orchestrator.cli.solve import solve
from orchestrator.cli.status import status
from orchestrator.cli.tune import tune
from orchestrator.cli.validate import validate
from orchestrator.cli.worker import worker
from orchestrator.workflows.exit_codes import BAD_INPUT, FAILED, INTERRUPTED
from solvers.errors import InputError, PharmschedError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except PharmschedError as error:
            _complain(str(error))
            sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
        except KeyboardInterrupt:
            _complain("interrupted before there was a plan; no plan was written")
            sys.exit(INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("PHARMSCHED_DEBUG"):
                traceback.print_exc()
            _complain(f"pharmsched failed with {type(error).__name__}: {error}\nSet PHARMSCHED_DEBUG=1 to see where.")
            sys.exit(FAILED)


def _complain(message: str) -> None:
    from orchestrator.cli.text import say

    say(f"Error: {message}", err=True)


@click.group(
    cls=_Commands,
    commands=[
        solve,
        serve,
        replan,
        promise,
        adherence,
        scenarios,
        chances,
        tune,
        resume,
        validate,
        explain,
        check,
        example,
        worker,
        status,
        cancel,
        metrics,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="pharmsched", prog_name="pharmsched")
def main() -> None:
    """Schedule the departments of a pharmaceutical plant.

    \b
    Exit codes:
      0    done
      1    the system failed, or `check` found a broken rule
      2    the input is wrong or cannot be scheduled; nothing was overwritten
      3    a plan was written, but it misses a deadline or a hold time
      130  interrupted; the best plan so far was written
    """
