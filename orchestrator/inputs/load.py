"""Turns whatever file or folder the user names into a valid problem."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import msgspec

from orchestrator.inputs.problem_doubts import doubts_about
from orchestrator.inputs.problem_file import parse_problem
from orchestrator.inputs.shop_text import parse_shop_text
from orchestrator.inputs.tables.build import build_linked
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.finished_lots import without_finished_orders
from orchestrator.inputs.tables.links import linked
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.pins_buffers import without_stale_pins
from orchestrator.inputs.tables.read import WORKBOOK_SUFFIXES, Reader
from orchestrator.inputs.tables.workbook import is_workbook
from orchestrator.inputs.text import decode_text, mistakes_in, read_bytes, readable_name
from solvers.errors import InputError
from solvers.gc_pause import collector_paused
from solvers.model.problem import PROBLEM_FORMAT, Problem
from solvers.validation.cleaning_limits import require_past_use
from solvers.validation.fields import validate


@dataclass(frozen=True)
class Source:
    """A valid problem, with what it was read from.

    Attributes:
        problem: The problem.
        tables: The plant tables that it was built from. None for a problem file or a shop text file.
        files: The files that were read.
        warnings: What was accepted but may be a mistake, each led by its place.
    """

    problem: Problem
    tables: PlantTables | None
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()


def load_problem(path: Path, orders: Path | None = None) -> Problem:
    """The problem in a file or a folder; see `load_source`."""
    return load_source(path, orders).problem


def load_source(path: Path, orders: Path | None = None) -> Source:
    """Read plant tables, a problem file or a shop text file. Raises InputError, each mistake led by its place."""
    reader = Reader(Findings())
    with mistakes_in(path):
        data = None if os.path.isdir(path) else read_bytes(path)  # noqa: PTH112 (Path.is_dir can raise)
        if data is not None and not is_workbook(data):
            problem = _problem_in(path, decode_text(data), orders)
            return Source(problem, None, (path,), tuple(f"{path}: {doubt}" for doubt in doubts_about(problem)))
    with collector_paused():
        tables = reader.folder(path, orders) if data is None else reader.workbook(path, data, orders)
        tables = without_finished_orders(tables, reader.findings)
        if orders:
            tables = without_stale_pins(tables, reader.findings)
        tables = linked(tables, reader.findings)
        problem = build_linked(tables, reader.findings)
    return Source(problem, tables, tuple(reader.files), reader.findings.warnings)


def _problem_in(path: Path, text: str, orders: Path | None) -> Problem:
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        raise InputError("this is text, not a workbook; open it in a spreadsheet and save it as .xlsx")
    is_json = suffix == ".json" or text.lstrip().startswith(("{", "["))
    if suffix in (".csv", ".tsv") and not is_json and not text.lstrip().startswith(("#", *"0123456789")):
        raise InputError("one CSV file is not a plant; give the folder with all the tables, or PLANT --orders FILE")
    if orders:
        raise InputError("--orders needs plant tables, with recipes for the orders; this file has its own jobs")
    problem = parse_problem(text) if is_json else parse_shop_text(text, name=readable_name(path.stem))
    validate(problem)
    require_past_use(problem)
    return problem


def checked_problem(problem: Problem) -> Problem:
    """A copy of a problem that was built in Python, checked as a file would be, types included."""
    try:
        # msgspec would write NaN as null, which counts as a key left out.
        text = json.dumps(msgspec.to_builtins({"format": PROBLEM_FORMAT, **msgspec.structs.asdict(problem)}))
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a Problem made of plain text and whole numbers: {error}") from error
    problem = parse_problem(text)
    validate(problem)
    return problem
