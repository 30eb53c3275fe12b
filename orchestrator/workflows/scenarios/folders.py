"""A folder for each scenario, with a name that is safe on every system."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from orchestrator.files import require_writable
from orchestrator.inputs.tables.cells import folded
from orchestrator.workflows.scenarios.model import BASE, ScenarioSet
from orchestrator.workflows.scenarios.values import Place
from solvers.errors import InputError

COMPARISON_CSV = "comparison.csv"
COMPARISON_PAGE = "comparison.html"
ORDERS_CSV = "changed_orders.csv"
RISK_CSV = "risk.csv"

MOST_BYTES = 120
_UNSAFE = re.compile(r"""[<>:"/\\|?*]|^[. ]|[. ]$""")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # on Windows


def folder_name(name: str) -> str:
    """The name of a scenario's folder: the scenario's own name, wherever that is possible."""
    printable = "".join(char if char.isprintable() else "_" for char in unicodedata.normalize("NFC", name))
    safe = _UNSAFE.sub("_", printable)
    if _DEVICE.match(safe):
        safe = "_" + safe
    data = safe.encode()
    if len(data) <= MOST_BYTES:
        return safe
    return f"{data[: MOST_BYTES - 9].decode(errors='ignore')}-{hashlib.sha256(data).hexdigest()[:8]}"


class Folders:
    """The names that are taken in the output folder. Like Windows and macOS, it ignores letter case."""

    def __init__(self, run_files: tuple[str, ...]) -> None:
        own = (COMPARISON_CSV, COMPARISON_PAGE, ORDERS_CSV, RISK_CSV, *run_files)
        self._taken = {folded(name): f"the run keeps its own {name!r} there" for name in own}
        self._taken[BASE] = f"the unchanged plant is always planned, as {BASE!r}"

    def claim(self, name: str, place: Place) -> str:
        """Takes the folder name for a scenario, and reports a mistake if it cannot be used."""
        folder = folder_name(name)
        if not name.strip(". "):
            place.mistake(f"{name!r} cannot name a folder; choose another name")
        elif cause := self._taken.get(folded(folder)):
            place.mistake(f"the name {name!r} is taken: {cause}")
        else:
            self._taken[folded(folder)] = f"an earlier scenario, {name!r}, has that folder"
        return folder


def require_room(out: Path, scenario_set: ScenarioSet, inputs: Iterable[Path]) -> None:
    """Raises InputError unless the results can be written to `out` without landing among or on the inputs."""
    require_writable(out)
    files = {path.resolve() for path in inputs}
    homes = {path.parent for path in files}
    for scenario in scenario_set.scenarios:
        folder = out / scenario.folder
        require_writable(folder)
        if folder.resolve() in homes:
            raise InputError(f"{folder}: holds an input, so {scenario.name!r} cannot go there; choose another --out")
    for name in (COMPARISON_CSV, COMPARISON_PAGE, ORDERS_CSV, RISK_CSV):
        if (out / name).resolve() in files or (out / name).is_dir():
            raise InputError(f"{out / name}: is an input or a folder, and cannot be replaced; choose another --out")
