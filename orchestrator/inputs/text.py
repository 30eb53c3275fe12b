"""The one place that reads a file's bytes and turns them into text."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from orchestrator.inputs.json_size import JsonSize
from solvers.errors import InputError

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
    b"{\\rtf": "an RTF document",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1a\x1c-\x1f]")  # Exports pad with NUL, and logs hold escapes.
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# Windows-1252 forms other characters of UTF-8 by chance, as when a no-break space follows an accent.
_UTF8_LETTER = re.compile(r"[\xa0-\u017f\u0400-\u045f\u2010-\u20ac]")
_RUN_OF_ACCENTS = re.compile(r"[^\x00-\x7f]{4,}")
_COMMON_ACCENTS = frozenset("äöüßéèàçñáíóúêâôãõæøå€£«»„“”\u2013—…°\xa0")
_SAMPLE = 8192
_CHUNK = 1 << 20
# Windows writes these under the name of the standard, with more letters than the standard has.
_WINDOWS_FORMS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
_DECLARED = re.compile(rb"""<(?:\?xml[^>]*?encoding|meta[^>]*?charset)\s*=\s*["']?([\w.-]+)""", re.IGNORECASE)
OTHER_CODE_PAGE = ", or name its code page in the setting 'encoding'"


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
    """The file's bytes. Raises InputError if it cannot be read or is too large."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        with path.open("rb") as file:
            return b"".join(_chunks_within_limits(file))
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}") from None


def _chunks_within_limits(file: BinaryIO) -> Iterator[bytes]:
    """A file's bytes, up to the point where it passes a limit. A pipe does not tell its size."""
    chunk = file.read(_CHUNK)
    is_json = opening(chunk).startswith(b"{")
    size = 0
    content = JsonSize()
    while chunk:
        size += len(chunk)
        if is_json:
            content.count(chunk)
        if size > content.most_bytes:
            detail = f" for {content.operations:,} operations" if content.operations else ""
            raise InputError(f"the file is larger than the limit of {content.most_bytes // 1_000_000} MB{detail}")
        yield chunk
        chunk = file.read(_CHUNK)


def opening(data: bytes) -> bytes:
    """The first letters of a text file in any encoding, as ASCII, from the first that is not a space."""
    return data[:_SAMPLE].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")


def readable_name(path: Path | str) -> str:
    """A path as text that can be printed and stored.

    A file's name need not be valid Unicode, and an ASCII locale does not decode it.
    """
    return os.fsencode(path).decode(errors="replace")


def decode_text(data: bytes, code_page: str | None = None, other_advice: str = "") -> str:
    """The text in a file's bytes, with every line ending as a line feed.

    `code_page` takes the place of Windows-1252 for text that is not Unicode. `other_advice` is added to the message if
    the encoding is not known.
    """
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, not a text file")
    text = _decoded(data, code_page, f"save the file as UTF-8{other_advice}").lstrip("\ufeff")
    text = text.removesuffix("\x1a")  # Old DOS tools end a file with Ctrl-Z.
    if _looks_binary(text):
        raise InputError("this is a binary file, not text")
    if not text.strip("\0").strip():
        raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_markup(data: bytes, code_page: str | None, declared: str | None = None) -> str:
    """The text of an HTML or XML file. If it is not Unicode, the code page that it declares comes first."""
    if not declared and (found := _DECLARED.search(data, 0, _SAMPLE)):
        declared = found[1].decode()
    with suppress(LookupError, ValueError):
        if (
            declared
            and b"a".decode(declared) == "a"
            and (name := codecs.lookup(declared).name) not in ("utf-8", "ascii")
        ):
            code_page = "cp1252" if name == "iso8859-1" else name  # as browsers read it
    return decode_text(data, code_page, OTHER_CODE_PAGE)


def is_unicode(data: bytes) -> bool:
    """Whether the bytes are UTF-8, UTF-16 or UTF-32, and not in a legacy code page."""
    return _evident_encoding(data) is not None or not _STRAY_BYTE.search(data.decode("utf-8", "surrogateescape"))


def _looks_binary(text: str) -> bool:
    return len(_CONTROL.findall(text, 0, _SAMPLE)) > min(len(text), _SAMPLE) / 100


def _evident_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    return marked or next((name for start, name in _WIDE_STARTS.items() if start == tuple(map(bool, data[:4]))), None)


def _decoded(data: bytes, code_page: str | None, advice: str) -> str:
    evident = _evident_encoding(data)
    legacy = code_page or "cp1252"
    for encoding in [evident] if evident else dict.fromkeys(["utf-8", legacy, _WINDOWS_FORMS.get(legacy, legacy)]):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding).count("\n") + 1
            continue
        if encoding == "cp1252" and not code_page and not _looks_binary(text):
            _require_western(data, text, advice)
        return text
    if evident and data.startswith(tuple(mark for mark, _ in _MARKS)):
        raise InputError(f"line {line}: the file is marked as {evident.upper()}, but is damaged or cut short here")
    if b"\x00" in data[:_SAMPLE]:
        raise InputError("this is a binary file, not text")
    if code_page:
        cause = f"a letter here is not in the code page {code_page} that was named for the file"
        raise InputError(f"line {line}: {cause}; name the right one, or save the file as UTF-8")
    raise InputError(f"line {line}: the text is not UTF-8, UTF-16 or Windows-1252; {advice}")


def _require_western(data: bytes, text: str, advice: str) -> None:
    """Refuse text that was decoded as Windows-1252 but is likely something else.

    Nearly any bytes decode as Windows-1252, so what is something else shows only as nonsense.
    """
    for run in _RUN_OF_ACCENTS.finditer(text):
        if not _COMMON_ACCENTS.issuperset(run[0].lower()) and not is_unicode(run[0].encode("cp1252")):
            line = text.count("\n", 0, run.start()) + 1
            raise InputError(f"line {line}: the text is not UTF-8, UTF-16 or Windows-1252; {advice}")
    as_utf8 = data.decode("utf-8", "surrogateescape")
    if _UTF8_LETTER.search(as_utf8) and (stray := _STRAY_BYTE.search(as_utf8)):
        line = as_utf8.count("\n", 0, stray.start()) + 1
        raise InputError(f"line {line}: the file is UTF-8, but a letter here is in another encoding; type it again")
