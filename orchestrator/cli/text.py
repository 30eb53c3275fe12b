"""Print text that may hold anything that a user typed."""

import sys

import click

from workers import logs


def printable(text: str) -> str:
    """Users' text must not move the cursor or recolour the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def say(text: str, err: bool = False) -> None:
    if err and logs.style.as_json:
        level = next((level for level in ("error", "warning") if text.startswith(f"{level.title()}: ")), "info")
        click.echo(logs.json_line(text.removeprefix(f"{level.title()}: "), level), err=True)
        return
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(printable(text).encode(encoding, "backslashreplace").decode(encoding), err=err)
