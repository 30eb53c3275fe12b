"""New drafts: copies of plans, adopted scenarios and answers, and the plans that the board's searches write."""

import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import msgspec

from orchestrator.board.changes import PlanChanges, changes_between
from orchestrator.board.folder import OWN, BoardFolder
from orchestrator.board.log import LogEntry, append_entry
from orchestrator.board.plan_files import DRAFT, PLAN_FILES, Draft, commit, hashes_of, read_files
from orchestrator.files import sync_folder, write_files, writing
from orchestrator.inputs.plan_folder import read_plan_folder


def copy_as_draft(
    board: BoardFolder, source: Path, entry: LogEntry, compared_with: Path | None = None, notices: Iterable[str] = ()
) -> None:
    """Copy the plan in a folder to the name `entry.plan`, whole or not at all. `entry.what` becomes its origin."""
    target = board.reserve(entry.plan)
    staging = board.path(OWN, "staging", secrets.token_hex(8))
    try:
        files = read_files(source, PLAN_FILES)
        write_files(staging, files)
        copied = read_plan_folder(staging)
        title = entry.what[:1].upper() + entry.what[1:]
        changes = changes_between(title, read_plan_folder(compared_with), copied, notices) if compared_with else None
        write_files(staging, {DRAFT: msgspec.json.encode(Draft(hashes_of(files), 0, entry.what, changes=changes))})
        with writing(target):
            staging.replace(target)
    except BaseException:
        shutil.rmtree(staging, ignore_errors=True)
        with suppress(OSError):
            target.rmdir()
        raise
    sync_folder(board.root)
    append_entry(board, entry)


def mark_as_draft(board: BoardFolder, folder: Path, entry: LogEntry, origin: str, changes: PlanChanges | None) -> None:
    """Note beside a search's plan where it came from. For the folder's one writer."""
    draft = Draft(hashes_of(read_files(folder)), 0, origin, changes=changes)
    commit(board, folder, {DRAFT: msgspec.json.encode(draft)}, entry)
