"""The one place that reads a file's bytes and turns them into text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solvers.errors import InputError
from solvers.limits import MAX_FILE_BYTES

# UTF-32 goes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, a wide encoding shows in which bytes of the first ASCII letters are not zero.
_WIDE_STARTS = {
    (True, False, False, False): "utf-32-le",
    (False, False, False, True): "utf-32-be",
    (True, False, True, False): "utf-16-le",
    (False, True, False, True): "utf-16-be",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAMPLE = 8192


@contextmanager
def mistakes_in(path: Path) -> Iterator[None]:
    """Put the file's name before each mistake raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {mistake}" for mistake in error.mistakes)) from None


def read_text(path: Path) -> str:
    """The file's text, with every line ending as a line feed."""
    return decode_text(read_bytes(path))


def read_bytes(path: Path) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 1_000_000} MB")
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # A pipe does not tell its size.
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def decode_text(data: bytes) -> str:
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, not a text file")
    text = _decoded(data).lstrip("\ufeff").removesuffix("\x1a")  # Old DOS tools end a file with Ctrl-Z.
    if _CONTROL.search(text, 0, _SAMPLE):
        raise InputError("this is a binary file, not text")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoded(data: bytes) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    evident = marked or next(
        (name for start, name in _WIDE_STARTS.items() if start == tuple(map(bool, data[:4]))), None
    )
    for encoding in [evident] if evident else ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding).count("\n") + 1
    if marked:
        raise InputError(f"line {line}: the file is marked as {marked.upper()}, but is damaged or cut short here")
    if b"\x00" in data[:_SAMPLE]:
        raise InputError("this is a binary file, not text")
    raise InputError(f"line {line}: the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8")
