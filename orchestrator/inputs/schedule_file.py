"""Reads and writes the schedule file."""

from pathlib import Path

from msgspec.structs import asdict

from orchestrator.inputs.json_layout import encode_document
from orchestrator.inputs.json_shape import fit, refuse_other_format
from orchestrator.inputs.json_syntax import parse_json
from orchestrator.inputs.text import mistakes_in, read_text
from solvers.error_collector import ErrorCollector
from solvers.model.schedule import NOT_STATED, SCHEDULE_FORMAT, STATED_KPIS, Schedule


def read_schedule_file(path: Path) -> Schedule:
    """A schedule from any tool. Extra keys are ignored, and missing KPIs are left for the checker to report."""
    with mistakes_in(path):
        return parse_schedule(read_text(path))


def parse_schedule(text: str) -> Schedule:
    """The schedule in the text of a schedule file, with its keys and types checked."""
    root = parse_json(text).root
    refuse_other_format(root, SCHEDULE_FORMAT)
    if root.get("kpis") is None:
        root["kpis"] = {}
    if isinstance(kpis := root["kpis"], dict):
        kpis.update({name: NOT_STATED for name in STATED_KPIS if kpis.get(name) is None})
    return fit(root, Schedule, ErrorCollector())


def encode_schedule(schedule: Schedule, extra: dict[str, object] | None = None) -> bytes:
    """The schedule file, one operation a line. `extra` adds keys above the operations."""
    head: dict[str, object] = {"format": SCHEDULE_FORMAT, "kpis": schedule.kpis}
    if taken := sorted((extra or {}).keys() & {*head, *Schedule.__struct_fields__}):
        raise ValueError(f"extra keys would replace the schedule's own: {taken}")
    optional = {name: value for name, value in asdict(schedule).items() if value and name not in ("kpis", "operations")}
    return encode_document({**head, **(extra or {}), "operations": schedule.operations, **optional})
