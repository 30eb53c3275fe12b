"""The log of edits and releases: one JSON object a line. Lines are only ever added."""

import fcntl
import os
import secrets

import msgspec

from orchestrator.board.folder import LOG, BoardFolder, iso_time
from orchestrator.files import writing
from orchestrator.stored import Stored, read_stored_bytes


class LogEntry(Stored, frozen=True, kw_only=True, tag="pharmsched-log-entry/1"):
    """One thing that somebody did to a plan.

    Attributes:
        id: Random, so that an entry can be added after a crash without being there twice.
        at: When, as an ISO time with its offset.
        by: The name that the person gave. Nothing has verified it.
        plan: The plan's name.
        action: move, pin, unpin, undo, redo, improve, solve, replan, copy, adopt or release.
        what: The operation, or else what it was about.
        old: How that was before, in words.
        new: How it is now.
        reason: Why, if the person said.
    """

    id: str = msgspec.field(default_factory=lambda: secrets.token_hex(8))
    at: str = msgspec.field(default_factory=iso_time)
    by: str
    plan: str
    action: str
    what: str = ""
    old: str = ""
    new: str = ""
    reason: str = ""


def append_entry(folder: BoardFolder, entry: LogEntry) -> None:
    """Add an entry. It is on the disk when this returns."""
    path = folder.path(LOG)
    with writing(path), path.open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        size = os.fstat(file.fileno()).st_size
        is_torn = size > 0 and os.pread(file.fileno(), 1, size - 1) != b"\n"
        file.write((b"\n" if is_torn else b"") + msgspec.json.encode(entry) + b"\n")
        file.flush()
        os.fsync(file.fileno())


def read_log(folder: BoardFolder) -> list[LogEntry]:
    """All entries, the oldest first. A line that cannot be read is shown as such, with no plan."""
    entries = []
    for number, line in enumerate((read_stored_bytes(folder.path(LOG)) or b"").splitlines(), 1):
        try:
            entries.append(msgspec.json.decode(line, type=LogEntry))
        except (msgspec.DecodeError, UnicodeDecodeError):
            what = f"line {number} of {LOG} cannot be read"
            entries.append(LogEntry(id="", at="", by="", plan="", action="damaged", what=what))
    return entries
