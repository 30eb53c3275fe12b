"""The files that planners drop in, and their mistakes."""

import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from orchestrator.board.errors import NotFound, TooLarge
from orchestrator.board.folder import OWN, BoardFolder
from orchestrator.clock import when_of
from orchestrator.files import write_files
from orchestrator.inputs.load import load_source
from orchestrator.inputs.text import mistakes_in
from orchestrator.reports.places import equipment
from orchestrator.workflows.scenarios.folders import folder_name
from solvers.analysis.shortages import supplied
from solvers.errors import InputError
from solvers.validation.feasibility import require_schedulable

UPLOADS = "uploads"
MEGABYTE = 1_000_000
MOST_BYTES = 50 * MEGABYTE  # of one file
MOST_BYTES_IN_ALL = 2_000 * MEGABYTE
KEPT_DAYS = 14  # a run has its own copies of its inputs
_LONGEST_SUFFIX = 8


@dataclass(frozen=True)
class Upload:
    """A file that has been taken. Other routes name it by its `id`."""

    id: str
    name: str


@dataclass(frozen=True)
class InputCheck:
    """The mistakes of an input, each led by its table, row and column. With none, `summary` says what it holds."""

    mistakes: list[str]
    warnings: list[str]
    summary: str


def save_upload(board: BoardFolder, name: str, data: bytes) -> Upload:
    """Keep a file under a safe form of its name. The old uploads go."""
    if _bytes_kept(board) + len(data) > MOST_BYTES_IN_ALL:
        raise TooLarge(f"The uploads have filled their {MOST_BYTES_IN_ALL // MEGABYTE:,} MB. Empty {OWN}/{UPLOADS}.")
    given = Path(name.replace("\\", "/"))
    safe = folder_name(given.name) or "upload"
    if len(given.suffix) <= _LONGEST_SUFFIX and given.suffix[1:].isalnum() and not safe.endswith(given.suffix):
        safe += given.suffix
    upload = Upload(secrets.token_hex(8), safe)
    write_files(board.path(OWN, UPLOADS, upload.id), {upload.name: data})
    return upload


def upload_path(board: BoardFolder, upload: str) -> Path:
    """The file of the upload with this id."""
    if upload in board.own_names(UPLOADS):
        for path in board.path(OWN, UPLOADS, upload).glob("[!.]*"):
            return path
    raise NotFound("That upload is not there any more. Upload the file again.")


def _bytes_kept(board: BoardFolder) -> int:
    """The size of the uploads, after those that are too old have been removed."""
    size = 0
    for upload in board.own_names(UPLOADS):
        folder = board.path(OWN, UPLOADS, upload)
        with suppress(OSError):  # another request may be removing it
            if folder.stat().st_mtime < time.time() - KEPT_DAYS * 86_400:
                shutil.rmtree(folder)
            else:
                size += sum(path.stat().st_size for path in folder.iterdir())
    return size


def check_input(board: BoardFolder, plant: Path, orders: Path | None) -> InputCheck:
    """Read an input as `solve` would, without planning."""
    try:
        source = load_source(plant, orders)
        problem = source.problem
        with mistakes_in(plant):
            covered = supplied(problem)
            require_schedulable(covered, when_of(problem))
    except InputError as error:
        return InputCheck([board.plainly(mistake) for mistake in error.mistakes], [], "")
    left_out = covered.postponed[len(problem.postponed) :]
    warnings = [*source.warnings, *(f"a plan will postpone {own.job.id}: {own.reason}" for own in left_out)]
    counts = {
        "order": len(problem.jobs),
        "operation": sum(len(job.operations) for job in problem.jobs),
        "machine": len(equipment(problem)),
    }
    summary = ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items())
    return InputCheck([], [board.plainly(warning) for warning in warnings], summary)


def example_workbook() -> bytes:
    """The workbook of the synthetic plant."""
    from orchestrator.example import example_tables
    from orchestrator.example.workbook import workbook_bytes

    return workbook_bytes(example_tables())
