"""The files of a plan's folder, and how several of them change together.

    board.json              the draft: where it came from, and what can be undone
    board.d/NUMBER/         an earlier or an undone revision, itself a plan's folder
    board.d/pending.json    a change that is being written

A change renames one file after another, and its last file proves that it is complete. After a crash, `recover` logs a
complete change and takes back any other.
"""

import hashlib
import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import msgspec

from orchestrator.board.changes import PlanChanges
from orchestrator.board.folder import BoardFolder
from orchestrator.board.log import LogEntry, append_entry, read_log
from orchestrator.files import remove_drafts, sync_folder, write_files, writing
from orchestrator.planning.archive import ARCHIVE
from orchestrator.planning.plan_diff import TOLD
from orchestrator.reports.archive import ARCHIVE_CSV
from orchestrator.reports.folder import REPORT_FILES
from orchestrator.runs.plan_records import SEQUENCE, TABLES
from orchestrator.stored import Stored, read_stored, read_stored_bytes
from solvers.errors import PharmschedError

DRAFT = "board.json"
REVISIONS = "board.d"
PENDING = "pending.json"
PROBLEM = "problem.json"
SCHEDULE = "schedule.json"
EDITED_FILES = (PROBLEM, SCHEDULE, SEQUENCE, TOLD, *REPORT_FILES)
PLAN_FILES = (*EDITED_FILES, TABLES, ARCHIVE, ARCHIVE_CSV)


class Edit(msgspec.Struct, frozen=True):
    """An edit that can be undone or redone. `revision` is the folder in board.d that this leads to."""

    revision: int
    title: str
    what: str
    old: str
    new: str


class Draft(Stored, frozen=True, tag="pharmsched-draft/1"):
    """What the board knows of a plan beside its files.

    Attributes:
        sha256: The hashes of problem.json and schedule.json. With others, a command has replaced the plan.
        count: How often it has been changed.
        origin: Where it came from, in words.
        undo: The edits that can be undone, the latest last.
        redo: Those that have been.
        changes: What the latest change has done.
    """

    sha256: dict[str, str]
    count: int = 0
    origin: str = ""
    undo: tuple[Edit, ...] = ()
    redo: tuple[Edit, ...] = ()
    changes: PlanChanges | None = None


class _Pending(Stored, frozen=True, tag="pharmsched-pending/1"):
    entry: LogEntry
    sha256: dict[str, str]  # of the files to write, in their order
    revision: int | None  # that has the files as they were


def hashes_of(files: Mapping[str, bytes], names: Iterable[str] = (PROBLEM, SCHEDULE)) -> dict[str, str]:
    """The SHA-256 of each of these files. One that is missing counts as empty."""
    return {name: hashlib.sha256(files.get(name, b"")).hexdigest() for name in names}


def read_files(folder: Path, names: Iterable[str] = (PROBLEM, SCHEDULE)) -> dict[str, bytes]:
    """The contents of those of the files that are there."""
    return {name: data for name in names if (data := read_stored_bytes(folder / name)) is not None}


def keep_copy(folder: Path, target: Path, names: Iterable[str] = PLAN_FILES) -> None:
    """Keep a plan's files as they are now in a new folder. Hard links do: a plan's files are replaced, not changed."""
    shutil.rmtree(target, ignore_errors=True)
    with writing(target):
        target.mkdir(parents=True)
    for name in names:
        try:
            os.link(folder / name, target / name)
        except FileNotFoundError:
            continue
        except OSError:
            write_files(target, read_files(folder, [name]))
    sync_folder(target)
    sync_folder(target.parent)


def revision_folder(folder: Path, number: int) -> Path:
    """Where an earlier revision of the plan in this folder is kept."""
    return folder / REVISIONS / str(number)


def commit(
    board: BoardFolder,
    folder: Path,
    files: Mapping[str, bytes],
    entry: LogEntry,
    stale: Collection[str] = (),
    revision: int | None = None,
) -> None:
    """Write the files and log the entry, all or nothing. Only the folder's one writer may call this.

    `revision` holds the files as they were. Without it, there must be only one file.
    """
    pending = _Pending(entry, hashes_of(files, files), revision)
    write_files(folder / REVISIONS, {PENDING: msgspec.json.encode(pending)})
    try:
        write_files(folder, files, stale)
        append_entry(board, entry)
    except PharmschedError:
        with suppress(PharmschedError):
            recover(board, folder)
        raise
    (folder / REVISIONS / PENDING).unlink()


def needs_recovery(folder: Path) -> bool:
    """Whether a change is being written, or was when its process died."""
    return os.path.lexists(folder / REVISIONS / PENDING)


def recover(board: BoardFolder, folder: Path) -> None:
    """Log a change that was cut short if it is complete, and else take it back. For the folder's one writer."""
    if (pending := read_stored(folder / REVISIONS / PENDING, _Pending)) is None:
        return
    names = [name for name in pending.sha256 if Path(name).name == name]
    present = hashes_of(read_files(folder, names), names)
    if names and present[names[-1]] == pending.sha256[names[-1]]:
        if all(entry.id != pending.entry.id for entry in read_log(board)):
            append_entry(board, pending.entry)
    elif pending.revision is not None:
        old = read_files(revision_folder(folder, pending.revision), EDITED_FILES)
        # A command may have written another plan since.
        if all(present.get(name) in (was, pending.sha256.get(name)) for name, was in hashes_of(old).items()):
            write_files(folder, old, [name for name in EDITED_FILES if name not in old])
    remove_drafts(folder)
    with writing(folder):
        (folder / REVISIONS / PENDING).unlink()


def prune_revisions(folder: Path, draft: Draft) -> None:
    """Remove the revisions that no undo or redo leads to."""
    kept = {str(edit.revision) for edit in (*draft.undo, *draft.redo)}
    for path in (folder / REVISIONS).iterdir():
        if path.name.isdigit() and path.name not in kept:
            shutil.rmtree(path, ignore_errors=True)
