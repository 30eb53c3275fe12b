"""release.json: who has released the plan in a folder. Nothing writes a plan into such a folder again."""

import os
from pathlib import Path

from orchestrator.stored import Stored
from solvers.errors import InputError

RELEASE = "release.json"


class Release(Stored, frozen=True, tag="pharmsched-release/1"):
    """The release of a plan.

    Attributes:
        by: The name that the person gave. Nothing has verified it.
        at: When, as an ISO time with its offset.
        reason: Why.
        sha256: The hashes of problem.json and schedule.json, by those names.
    """

    by: str
    at: str
    reason: str
    sha256: dict[str, str]


def require_unreleased(folder: Path) -> None:
    """Raise InputError if the folder holds a released plan."""
    if os.path.lexists(folder / RELEASE):
        raise InputError(f"{folder}: holds a released plan, which never changes; choose another folder")
