"""A plant as it was read, and what a plan's folder keeps for the next search: its tables and its sequence."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from orchestrator.inputs.tables.model import TABLES_FORMAT, PlantTables
from orchestrator.stored import Stored, format_of, read_stored, read_stored_bytes
from solvers.model.problem import Problem

if TYPE_CHECKING:
    from solvers.construction.warm_start import Sequence, SequenceEntry

TABLES = "tables.json"
SEQUENCE = "sequence.json"

# A warm_start.Sequence, which cannot be named without loading numba: each operation, its machine, flags and delay.
# The flags are a bool where that of an early major clean is the only one.
Steps = tuple[tuple[str, str, bool | int, int], ...]


class StoredPlant(Stored, frozen=True, tag="pharmsched-plant/1"):
    """A problem, with the tables that it was built from, if any.

    A later release may read the same files in another way, so a run keeps what it made of them.
    """

    problem: Problem
    tables: PlantTables | None = None


class _StoredSequence(Stored, frozen=True, tag="pharmsched-sequence/1"):
    steps: Steps


def steps_of(sequence: "Iterable[SequenceEntry]") -> Steps:
    """A sequence as plain tuples, for storing."""
    return tuple((step.operation, step.machine, step.flags, step.not_before) for step in sequence)


def sequence_from(steps: Steps) -> "Sequence":
    """The sequence that `steps_of` was given."""
    from solvers.construction.warm_start import SequenceEntry  # loads numba

    return tuple(SequenceEntry(*step) for step in steps)


def plan_records(sequence: "Sequence", tables: PlantTables | None) -> dict[str, bytes]:
    """The contents of sequence.json and, for a plan made from tables, of tables.json."""
    files = {SEQUENCE: msgspec.json.encode(_StoredSequence(steps_of(sequence)))}
    if tables:
        files[TABLES] = msgspec.json.encode(tables)
    return files


def stale_records(folder: Path, tables: PlantTables | None) -> list[str]:
    """The files to remove, so that an earlier plan's tables do not pass for those of a plan that has none."""
    earlier = None if tables else read_stored_bytes(folder / TABLES)
    return [TABLES] if earlier and format_of(earlier) == TABLES_FORMAT else []


def read_tables(folder: Path) -> PlantTables | None:
    """The tables of the plan in this folder; None if it was not made from tables."""
    return read_stored(folder / TABLES, PlantTables)


def read_sequence(folder: Path) -> "Sequence | None":
    """The sequence of the plan in this folder, for `Planner.offer`.

    None if the plan came without one: use `warm_start.sequence_in` then.
    """
    steps = read_steps(folder)
    return sequence_from(steps) if steps else None


def read_steps(folder: Path) -> Steps:
    """The same sequence as plain tuples, which do not load numba. Empty if the plan came without one."""
    stored = read_stored(folder / SEQUENCE, _StoredSequence)
    return stored.steps if stored else ()
