"""What the benchmarks share."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("pharmsched"))


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = (
        [line.partition(": ")[2] for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    return f"{os.cpu_count()} cores of {names[0] if names else platform.machine()}, Python {platform.python_version()}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def pharmsched(*words: object, env: dict[str, str] | None = None) -> None:
    result = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, env=env)
    if result.returncode not in (0, 3):
        raise SystemExit(result.stderr)


def publish(name: str, text: str) -> None:
    """Put a table between its two marks in docs/benchmarks.md."""
    page, mark = Path(__file__).parent.parent / "docs" / "benchmarks.md", f"<!-- {name} -->"
    before, _, after = page.read_text(encoding="utf-8").split(mark)
    page.write_text(f"{before}{mark}\n\n{text}\n\n{mark}{after}", encoding="utf-8")
