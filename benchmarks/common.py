"""What the benchmarks share."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("pharmsched"))
PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"


def hardware() -> str:
    """The processor and the Python version, to print beside a measurement."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(": ")[2] for line in lines if "model name" in line)
    return f"{os.cpu_count()} cores of {next(names, platform.machine())}, Python {platform.python_version()}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def pharmsched(*words: object, env: dict[str, str] | None = None, command: str = COMMAND) -> None:
    """Runs the command, and exits with its errors unless it ends with code 0 or 3."""
    result = subprocess.run([command, *map(str, words)], capture_output=True, text=True, env=env)
    if result.returncode not in (0, 3):
        raise SystemExit(result.stderr)


def publish(name: str, text: str) -> None:
    """Put a table between its two marks in docs/benchmarks.md."""
    mark = f"<!-- {name} -->"
    before, _, after = PAGE.read_text(encoding="utf-8").split(mark)
    PAGE.write_text(f"{before}{mark}\n\n{text}\n\n{mark}{after}", encoding="utf-8")


def published(name: str, column: str) -> dict[str, str]:
    """A column of a table in docs/benchmarks.md, by the first cell of each row."""
    _, text, _ = PAGE.read_text(encoding="utf-8").split(f"<!-- {name} -->")
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in text.strip().splitlines())
    return {row[0]: row[header.index(column)] for row in rows}
