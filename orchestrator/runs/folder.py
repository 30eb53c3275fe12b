"""The folder of a run.

    run.json                    the latest run: see manifest.py
    run.d/NUMBER/run.json       the same, which outlasts the start of the next run
    run.d/NUMBER/inputs/        copies of the input files
    run.d/NUMBER/records/       what the command saves
    run.d/NUMBER/searches/      checkpoints and journals, until the run is finished

Each run has a number of its own, so it never sees an earlier one's files. They go when it finishes.
"""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec.structs import replace

from orchestrator.files import remove_drafts, write_files, writing
from orchestrator.planning.options import Options
from orchestrator.runs.copies import copy_inputs
from orchestrator.runs.lock import locked
from orchestrator.runs.manifest import MANIFEST, Manifest, encode_manifest, read_manifest
from orchestrator.runs.release import require_unreleased
from orchestrator.stored import Stored, file_stem, format_of, read_stored, read_stored_bytes
from solvers.errors import InputError
from workers import wire

STORES = "run.d"
OWN_NAMES = (MANIFEST, STORES)  # a command's results must be called something else

Kept = TypeVar("Kept", bound=Stored)
Settings = TypeVar("Settings")


class RunFolder:
    """The locked folder of one run: its manifest, the copies of its inputs, and its records.

    Start a run, once its input is checked:

        with RunFolder.create(out, "tune", options, inputs=files, settings=Tuning(trials=50),
                              records={"week 1": StoredPlant(problem, tables)}) as run:
            sys.exit(carry_on(run, site))

    `carry_on` takes all that it needs from `run.options`, `run.settings(Tuning)` and `run.require(...)`, so that
    `pharmsched resume` can call it too (see cli/resume.py). It saves its steps with `run.save`, searches with
    `runs.search.search_durably`, writes its results into `run.path`, and calls `run.finish(code)` unless interrupted.
    """

    def __init__(self, path: Path, manifest: Manifest) -> None:
        self.path = path
        self.manifest = manifest
        self._store = path / STORES / str(manifest.number)
        self.searches = self._store / "searches"

    @classmethod
    @contextmanager
    def create(
        cls,
        path: Path,
        kind: str,
        options: Options,
        *,
        inputs: Iterable[Path] = (),
        settings: object = None,
        records: Mapping[str, Stored] | None = None,
    ) -> Iterator["RunFolder"]:
        """Starts a new run in `path`, and holds the folder's lock while the block lasts.

        The run exists only once its inputs and first `records` are on the disk. `settings` must hold no broker URL. An
        InputError from the block takes the run back, and leaves the folder as it was.
        """
        new_folders = [folder for folder in (path, *path.parents) if not os.path.lexists(folder)]
        with writing(path):
            path.mkdir(parents=True, exist_ok=True)
        with locked(path), ExitStack() as undo:
            require_unreleased(path)
            earlier = _earlier_manifest(path)
            undo.callback(_remove_empty, [path / STORES, *new_folders])
            manifest = Manifest(
                kind=kind,
                version=version("pharmsched"),
                build=wire.build(),
                number=1 + max((int(store.name) for store in _stores(path)), default=0),
                started=_now(),
                options=options,
                settings=msgspec.to_builtins(settings),
            )
            run = cls(path, manifest)
            undo.callback(shutil.rmtree, run._store, ignore_errors=True)
            copies = tuple(copy_inputs(inputs, path, run._store / "inputs"))
            for name, record in (records or {}).items():
                run.save(name, record)
            run._write_manifest(replace(manifest, inputs=copies))
            undo.callback(_restore_manifest, path, earlier)
            try:
                yield run
            except BaseException as error:
                if not isinstance(error, InputError) or run.manifest.state == "finished":
                    undo.pop_all()
                raise
            undo.pop_all()

    @classmethod
    @contextmanager
    def open(cls, path: Path) -> Iterator["RunFolder"]:
        """Opens the latest run in `path`, and holds the folder's lock while the block lasts."""
        with locked(path):
            manifest = read_manifest(path)
            if manifest.state != "finished":
                require_unreleased(path)
            yield cls(path, manifest)

    @property
    def options(self) -> Options:
        """The search options that the run was started with."""
        return self.manifest.options

    def settings(self, kind: type[Settings]) -> Settings:
        """The command's own settings, as they were given to `create`."""
        try:
            return msgspec.convert(self.manifest.settings, kind)
        except msgspec.ValidationError as error:
            raise InputError(f"{self.path / MANIFEST}: the settings are damaged: {error}") from None

    def save(self, name: str, record: Stored) -> None:
        """Saves a record under `name`, which is any text. Atomic, and on the disk when this returns."""
        path = self._record(name)
        write_files(path.parent, {path.name: msgspec.json.encode(record)})

    def load(self, name: str, kind: type[Kept]) -> Kept | None:
        """The record saved under `name`, or None."""
        return read_stored(self._record(name), kind)

    def require(self, name: str, kind: type[Kept]) -> Kept:
        """The record saved under `name`. Raises InputError if it is missing."""
        if (record := self.load(name, kind)) is None:
            raise InputError(f"{self._record(name)}: is missing, so the run cannot go on; start it again")
        return record

    def finish(self, exit_code: int) -> None:
        """Marks the run as finished, and removes its checkpoints and the files of earlier runs.

        Call this after the results are written. From then on `resume` only reports the exit code.
        """
        self._write_manifest(replace(self.manifest, state="finished", exit_code=exit_code, finished=_now()))
        for stale in (self.searches, *(store for store in _stores(self.path) if store != self._store)):
            shutil.rmtree(stale, ignore_errors=True)
        for folder in (self.path, self._store, self._store / "records"):
            remove_drafts(folder)

    def _record(self, name: str) -> Path:
        return self._store / "records" / f"{file_stem(name)}.json"

    def _write_manifest(self, manifest: Manifest) -> None:
        for folder in (self._store, self.path):
            write_files(folder, {MANIFEST: encode_manifest(manifest)})
        self.manifest = manifest


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def _stores(path: Path) -> list[Path]:
    return [store for store in (path / STORES).glob("*") if store.name.isascii() and store.name.isdigit()]


def _earlier_manifest(path: Path) -> bytes | None:
    """The bytes of run.json, if any. A damaged one may be replaced, but not a user's own file of that name."""
    data = read_stored_bytes(path / MANIFEST)
    if data and (found := format_of(data)) is not None and not found.startswith("pharmsched-run/"):
        raise InputError(f"{path / MANIFEST}: is not the record of a run, and would be replaced; choose another folder")
    return data


def _restore_manifest(path: Path, manifest: bytes | None) -> None:
    if manifest is None:
        (path / MANIFEST).unlink(missing_ok=True)
    else:
        write_files(path, {MANIFEST: manifest})


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
