"""Copies of a run's input files."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from orchestrator.files import write_files
from orchestrator.inputs.text import mistakes_in, read_bytes, readable_name
from orchestrator.runs.manifest import InputCopy


def copy_inputs(originals: Iterable[Path], folder: Path, target: Path) -> Iterator[InputCopy]:
    """Copies the input files into `target`, and yields their entries for the manifest of the run in `folder`.

    Files that lay together stay together under their own names, so a copied folder of tables is an input too.
    """
    homes: dict[Path, int] = {}
    for original in dict.fromkeys(path.absolute() for path in originals):
        if os.path.isfile(original):  # noqa: PTH113 (a pipe cannot be read twice)
            with mistakes_in(original):
                data = read_bytes(original)
            home = target / str(homes.setdefault(original.parent, len(homes) + 1))
            write_files(home, {original.name: data})
            copy = readable_name((home / original.name).relative_to(folder))
            yield InputCopy(readable_name(original), copy, hashlib.sha256(data).hexdigest())
