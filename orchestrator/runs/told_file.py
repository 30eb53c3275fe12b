"""replan.json: what the replans that led to a plan were told. It names the plan's archive, which lies beside it."""

import hashlib
from pathlib import Path

import msgspec
from msgspec.structs import replace

from orchestrator.planning.archive import ARCHIVE
from orchestrator.planning.plan_diff import TOLD, TOLD_FORMAT, ReplanInputs
from orchestrator.stored import format_of, read_stored, read_stored_bytes
from solvers.errors import InputError
from solvers.model.problem import Problem


def encode_told(told: ReplanInputs) -> bytes:
    """The contents of replan.json."""
    return msgspec.json.encode(replace(told, archive=told.archive and replace(told.archive, data=b"")))


def read_told(folder: Path, problem: Problem) -> ReplanInputs | None:
    """What the plan in this folder was told, with its archive. None if the folder has no record of this problem.

    A plan with no history can only have been told pins, on the board.
    """
    if problem.history is None:
        return _pins_alone(folder)
    if (told := read_stored(folder / TOLD, ReplanInputs)) is None:
        return None
    data = read_stored_bytes(folder / ARCHIVE)
    if told.now != problem.history.now:
        if data is not None:
            cause = "is of another replan than problem.json, as when a run is killed while it writes"
            raise InputError(f"{folder / TOLD}: {cause}; finish that run with `pharmsched resume {folder}`")
        return None
    if (archive := told.archive) is None:
        return told
    # A run that was killed while it wrote may have added its batch.
    own = (data or b"")[: archive.size]
    if hashlib.sha256(own).hexdigest() != archive.sha256:
        cause = "is missing" if data is None else "is not the one that was written with this plan"
        raise InputError(
            f"{folder / ARCHIVE}: {cause}, and without it finished orders could be planned again",
            f"Put it back, or copy that of a later plan. Or remove {TOLD} to go on without it and without the "
            "breakdowns of earlier replans; no export may then name an archived order.",
        )
    return replace(told, archive=replace(archive, data=own))


def _pins_alone(folder: Path) -> ReplanInputs | None:
    if format_of(read_stored_bytes(folder / TOLD) or b"") != TOLD_FORMAT:
        return None
    told = read_stored(folder / TOLD, ReplanInputs)
    return told if told and told == ReplanInputs(pins=told.pins) else None
