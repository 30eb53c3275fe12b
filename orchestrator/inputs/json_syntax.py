"""Parses JSON text, and explains where and why it does not parse."""

import json
import re
from collections import Counter
from typing import Any, NamedTuple

from solvers.errors import InputError

LARGEST_NUMBER = 10**18
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")


class RepeatedKeys(dict[str, Any]):
    """An object that names a key twice. It is kept, so that the mistake can be reported with its place."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]


class Document(NamedTuple):
    """A parsed JSON object."""

    root: dict[str, Any]
    suspect: bool  # It may hold repeated keys, broken characters or NaN, which a check of types would not notice.


def parse_json(text: str) -> Document:
    """Parse text that holds one JSON object. Raises InputError with the line, the column and the likely cause."""
    suspect = _SURROGATE_ESCAPE.search(text) is not None

    def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal suspect
        if len(result := dict(pairs)) == len(pairs):
            return result
        suspect = True
        return RepeatedKeys(pairs)

    def make_float(written: str) -> float:
        nonlocal suspect
        number = float(written)
        suspect |= not abs(number) <= LARGEST_NUMBER
        return number

    try:
        root = json.loads(text, object_pairs_hook=make_object, parse_float=make_float, parse_constant=make_float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise InputError("lists and objects are nested far too deeply") from None
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    if not isinstance(root, dict):
        raise InputError('the file must hold one JSON object, such as {"format": ...}')
    return Document(root, suspect)


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    here = error.doc[error.pos :]
    if not here.strip():
        return "the file ends before its brackets close; it may be cut short"
    if here[0] in "]}" and before.endswith(","):
        return f"remove the comma before {here[0]!r}"
    if here.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if here[0] in "'\u2018\u2019\u201c\u201d\u201e":
        return 'text needs straight double quotes (")'
    if here.startswith(("True", "False", "None")):
        return "write true, false or null, in small letters"
    if re.match(r"[-+]?(?:nan|inf)", here, re.IGNORECASE):
        return "write a number, or leave the key out"
    if error.msg == "Extra data":
        return "more text follows the end of the document"
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"{cause[0].lower()}{cause[1:]}, at {here[:20].splitlines()[0] or here[0]!r}"
