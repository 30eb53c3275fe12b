"""Fits parsed JSON to a record type, and reports every value that does not fit."""

import json
import re
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from orchestrator.inputs.json_syntax import LARGEST_NUMBER, RepeatedKeys
from solvers.error_collector import ErrorCollector, shortened
from solvers.errors import InputError
from solvers.suggest import Suggester

T = TypeVar("T")

_SURROGATE = re.compile("[\ud800-\udfff]")


def refuse_other_format(root: dict[str, Any], expected: str) -> None:
    """Raise InputError if the document states another format than the expected one.

    A file of another kind or version would only give a flood of misleading mistakes.
    """
    stated = root.get("format")
    if stated is None or stated == expected:
        return
    kind, _, version = expected.partition("/")
    match = re.fullmatch(r"(pharmsched-[a-z]+)/([0-9]{1,9})", stated) if isinstance(stated, str) else None
    if match and match[1] == kind and int(match[2]) > int(version):
        raise InputError(
            f'format: "{stated}" is newer than the "{expected}" that this version reads; upgrade pharmsched'
        )
    if match and match[1] != kind:
        found, wanted = (name.removeprefix("pharmsched-") for name in (match[1], kind))
        raise InputError(f'format: this is a {found} file, but a {wanted} file ("{expected}") is needed here')
    raise InputError(f'format: expected "{expected}", found {_shown(stated)}')


def fit(root: dict[str, Any], record: type[T], mistakes: ErrorCollector) -> T:
    """Build the record, or raise InputError with the mistakes so far and its own.

    A null counts as a key left out, and 60.0 as 60. Unknown keys are mistakes where the record type forbids them.
    """
    tidy = _Fitter(mistakes).value(root, inspect.type_info(record), "")
    mistakes.raise_if_any()
    return msgspec.convert(tidy, record)


class _Fitter:
    """Walks a JSON value beside the type that it should have, and notes each mistake with its place."""

    def __init__(self, mistakes: ErrorCollector) -> None:
        self.mistakes = mistakes

    def value(self, value: Any, shape: inspect.Type, place: str) -> Any:
        match shape:
            case inspect.IntType():
                return self.whole_number(value, place)
            case inspect.FloatType():
                is_number = type(value) in (int, float) and abs(value) <= LARGEST_NUMBER
                return value if is_number else self.misfit(value, "a number", place)
            case inspect.StrType():
                return self.text(value, place)
            case inspect.BoolType():
                return value if isinstance(value, bool) else self.misfit(value, "true or false", place)
            case inspect.LiteralType(values=choices):
                return value if value in choices else self.misfit(value, " or ".join(map(json.dumps, choices)), place)
            case inspect.UnionType(types=options):
                return self.value(value, next(o for o in options if not isinstance(o, inspect.NoneType)), place)
            case inspect.TupleType(item_types=items):
                if not isinstance(value, list) or len(value) != len(items):
                    return self.misfit(value, "a pair [from, to]", place)
                return [self.value(value[index], item, f"{place}[{index}]") for index, item in enumerate(items)]
            case inspect.VarTupleType(item_type=item):
                if not isinstance(value, list):
                    return self.misfit(value, "a list [...]", place)
                return [self.value(entry, item, f"{place}[{n}]{_id_of(entry)}") for n, entry in enumerate(value)]
            case inspect.DictType(value_type=item):
                entries = self.entries(value, place) or {}
                return {self.text(k, place): self.value(v, item, f"{place}[{_shown(k)}]") for k, v in entries.items()}
            case inspect.StructType():
                return self.record(value, shape, place)
        raise TypeError(f"no JSON form for {shape}")

    def record(self, value: Any, shape: inspect.StructType, place: str) -> dict[str, Any] | None:
        if (entries := self.entries(value, place)) is None:
            return None
        names = [field.encode_name for field in shape.fields]
        if shape.forbid_unknown_fields:
            for key in entries:
                if key not in names:
                    self.mistakes.add_unknown(place, "key", key, Suggester(names if place else [*names, "format"]))
        tidy = {}
        for field in shape.fields:
            key = field.encode_name
            if (entry := entries.get(key)) is not None:
                tidy[key] = self.value(entry, field.type, f"{place}.{key}" if place else key)
            elif field.required:
                self.mistakes.add(place, f"the key {key!r} is {'null' if key in entries else 'missing'}")
        return tidy

    def entries(self, value: Any, place: str) -> dict[str, Any] | None:
        if not isinstance(value, dict):
            self.misfit(value, "an object {...}", place)
            return None
        if isinstance(value, RepeatedKeys):
            for key in value.repeated:
                self.mistakes.add(place, f"the key {shortened(key)!r} appears more than once")
        return value

    def whole_number(self, value: Any, place: str) -> Any:
        if not (type(value) is int or (type(value) is float and value.is_integer())):
            return self.misfit(value, "a whole number" + (" without quotes" if isinstance(value, str) else ""), place)
        if abs(value) > LARGEST_NUMBER:
            self.mistakes.add(place, f"{_shown(value)} is far too large")
        return int(value)

    def text(self, value: Any, place: str) -> Any:
        if not isinstance(value, str):
            return self.misfit(value, "text in double quotes", place)
        if _SURROGATE.search(value):
            self.mistakes.add(place, f"{_shown(value)} holds half of a Unicode character (a lone surrogate)")
        return value

    def misfit(self, value: Any, expected: str, place: str) -> Any:
        self.mistakes.add(place, f"expected {expected}, found {_shown(value)}")
        return value


def _id_of(entry: Any) -> str:
    name = entry.get("id") if isinstance(entry, dict) else None
    return f" ({shortened(name)})" if isinstance(name, str) and name and name.isprintable() else ""


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if isinstance(value, str) and value.isprintable():
        return f'"{shortened(value)}"'
    return shortened(json.dumps(value))
