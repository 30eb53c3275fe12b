"""Versioned records as JSON files."""

import hashlib
import re
from pathlib import Path
from typing import TypeVar

import msgspec

from solvers.errors import InputError

Content = TypeVar("Content")


class Stored(msgspec.Struct, frozen=True, tag_field="format"):
    """A record whose tag is its version: `class Series(Stored, frozen=True, tag="pharmsched-series/1")`.

    Fields with defaults may be added under the same tag. JSON has no infinity and no NaN.
    """


class _Labelled(msgspec.Struct):
    format: str | None = None


def format_of(data: bytes) -> str | None:
    """The `format` tag of a JSON document. Empty for JSON that names no format, and None for what is not JSON."""
    try:
        return msgspec.json.decode(data, type=_Labelled).format or ""
    except msgspec.ValidationError:
        return ""
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def read_stored_bytes(path: Path) -> bytes | None:
    """A file's bytes, or None if there is no such file."""
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_stored(path: Path, kind: type[Content]) -> Content | None:
    """The record of type `kind` in a JSON file, or None if there is no such file.

    Raises InputError if the file is damaged, or has a format that this version does not know.
    """
    if (data := read_stored_bytes(path)) is None:
        return None
    try:
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError, InputError) as error:
        if "$.format" in str(error):
            raise InputError(f"{path}: this version of pharmsched cannot read the format {format_of(data)!r}") from None
        raise InputError(f"{path}: the file is damaged: {error}") from None


def file_stem(name: str) -> str:
    """A safe file name for any text. Different texts get different names, also where letter case is ignored."""
    plain = re.sub(r"[^a-z0-9_-]", "_", name.lower())[:60]
    if name and plain == name:
        return name
    return f"{plain}+{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:16]}"
