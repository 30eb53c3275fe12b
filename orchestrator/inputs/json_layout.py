"""Lays out a JSON file for people and for line-based tools: one record a line."""

from collections.abc import Mapping

import msgspec


def encode_document(document: Mapping[str, object]) -> bytes:
    """A JSON object with a line for each key, and a line for each item of a list."""
    entries = (b" " + _line(key) + b": " + _value(value) for key, value in document.items())
    return b"{\n" + b",\n".join(entries) + b"\n}\n"


def with_item_replaced(document: bytes, old: object, new: object) -> bytes | None:
    """A document with another item in one line of a list. None unless it has exactly one such line."""
    before = b"\n  " + _line(old)
    return document.replace(before, b"\n  " + _line(new)) if document.count(before) == 1 else None


def _value(value: object) -> bytes:
    if isinstance(value, list | tuple) and value:
        return b"[\n  " + b",\n  ".join(map(_line, value)) + b"\n ]"
    return _line(value)


def _line(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=0)
