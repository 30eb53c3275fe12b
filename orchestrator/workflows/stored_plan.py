"""Reads a whole `Plan` back from its folder."""

from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.runs.plan_records import read_sequence, read_tables
from orchestrator.runs.told_file import read_told
from orchestrator.stored import read_stored_bytes
from solvers.analysis.kpis import Summary, summarize
from solvers.model.schedule import Schedule

if TYPE_CHECKING:
    from solvers.construction.warm_start import Sequence


class _ListFigures(msgspec.Struct):
    list_summary: Summary | None = None


def read_plan(folder: Path) -> Plan:
    """The checked plan in a folder, without the course of the search that found it."""
    problem, schedule = read_plan_folder(folder)
    summary = summarize(problem, schedule)
    return Plan(
        problem=problem,
        schedule=schedule,
        summary=summary,
        list_summary=_list_summary(folder, summary),
        options=Options(),
        history=(),
        evaluations=0,
        seconds=0.0,
        sequence=_sequence(folder, schedule),
        tables=read_tables(folder),
        told=read_told(folder, problem),
    )


def _list_summary(folder: Path, own: Summary) -> Summary | None:
    """Another tool may have written the schedule file, with no such figures or with those of another plant."""
    try:
        stored = msgspec.json.decode(read_stored_bytes(folder / "schedule.json") or b"", type=_ListFigures).list_summary
    except msgspec.DecodeError:
        return None
    return stored if stored and stored.departments.keys() == own.departments.keys() else None


def _sequence(folder: Path, schedule: Schedule) -> "Sequence":
    """A schedule whose machines were edited outranks the stored sequence."""
    from solvers.construction.warm_start import sequence_in  # loads numba

    stored = read_sequence(folder)
    used = {(placement.id, placement.machine) for placement in schedule.operations}
    if stored and all((step.operation, step.machine) in used for step in stored):
        return stored
    return sequence_in(schedule)
