"""Print text that may hold anything that a user typed."""

import shlex
import sys
from pathlib import Path

import click

from workers import logs


def printable(text: str) -> str:
    """The text with its control characters escaped, so that it cannot move the cursor or recolour the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def say(text: str, err: bool = False) -> None:
    """Print to standard output, or to standard error in the chosen log format."""
    if err and logs.style.as_json:
        level = next((level for level in ("error", "warning") if text.startswith(f"{level.title()}: ")), "info")
        click.echo(logs.json_line(text.removeprefix(f"{level.title()}: "), level), err=True)
        return
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(printable(text).encode(encoding, "backslashreplace").decode(encoding), err=err)


def say_notice(notice: str) -> None:
    """Print a warning or a notice to standard error."""
    say(notice, err=True)


def say_how_to_resume(folder: Path, lead: str = "") -> None:
    """Print the command that carries on the run in a folder."""
    say(f"{lead}To carry on: pharmsched resume {shlex.quote(str(folder))}")
