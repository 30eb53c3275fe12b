"""run.json: what was asked, of which version, and how far it has come."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from orchestrator.planning.options import Options
from orchestrator.stored import Stored, read_stored
from solvers.errors import InputError

MANIFEST = "run.json"


class InputCopy(msgspec.Struct, frozen=True):
    """An input file, and the run's copy of it."""

    original: str
    copy: str  # relative to the run folder
    sha256: str


class Manifest(Stored, frozen=True, kw_only=True, tag="pharmsched-run/1"):
    """The contents of run.json. `kind` names the command, and `settings` holds that command's own settings."""

    kind: str
    state: Literal["running", "finished"] = "running"
    exit_code: Annotated[int, msgspec.Meta(ge=0, le=255)] | None = None
    version: str
    build: str  # the hash of the solvers' source
    number: Annotated[int, msgspec.Meta(ge=1)]  # its files are in run.d/NUMBER
    started: datetime
    finished: datetime | None = None
    options: Options
    settings: Any = None
    inputs: tuple[InputCopy, ...] = ()


def encode_manifest(manifest: Manifest) -> bytes:
    """The bytes of run.json, indented for people to read."""
    fields = msgspec.to_builtins(manifest)
    fields["options"]["params"] = _spelled_out(manifest.options.params)
    return msgspec.json.format(msgspec.json.encode(fields)) + b"\n"


def _spelled_out(value: object) -> object:
    """A struct as a dict that has its defaults too, since a later release may have others."""
    if isinstance(value, msgspec.Struct):
        return {name: _spelled_out(field) for name, field in msgspec.structs.asdict(value).items()}
    return value


def read_manifest(folder: Path) -> Manifest:
    """The manifest of the latest run in a folder. It needs no lock, so it can look at a run in progress."""
    if (manifest := read_stored(folder / MANIFEST, Manifest)) is None:
        raise InputError(f"{folder}: holds no run, as it has no {MANIFEST}; give the folder that --out named")
    return manifest
