"""The search's settings as TOML."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from orchestrator.inputs.json_shape import refuse_other_format
from orchestrator.inputs.text import mistakes_in, read_text
from solvers.algorithms.registry import METHODS, improving_methods
from solvers.errors import InputError
from solvers.model.params import MoveMix, Params
from solvers.suggest import Suggester

PARAMS_FORMAT = "pharmsched-params/1"


def read_toml(path: Path) -> dict[str, Any]:
    """The top table of a TOML file."""
    text = read_text(path)
    try:
        with suppress(ValueError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\xa0", " "))  # as pasted from a web page; the user cannot see the fault
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from error


def read_params_file(path: Path) -> Params:
    """The search's settings in a TOML file. Raises InputError with all its mistakes."""
    with mistakes_in(path):
        table = read_toml(path)
        refuse_other_format(table, PARAMS_FORMAT)
        table.pop("format", None)
        return params_from(table)


def params_from(table: dict[str, Any]) -> Params:
    """The search's settings in a TOML table. Each is tried by itself, so that all mistakes are reported at once."""
    moves = table.get("moves")
    if isinstance(moves, dict):
        mistakes = _mistakes({**table, "moves": {}}, Params, "") + _mistakes(moves, MoveMix, "moves.")
    else:
        mistakes = _mistakes(table, Params, "")
    mistakes += _wrong_methods(table.get("methods"))
    if mistakes:
        raise InputError(*mistakes)
    return msgspec.convert(table, Params)


def _wrong_methods(names: object) -> list[str]:
    """The entries of `methods` that `auto` cannot race. A value of the wrong type is reported with the other keys."""
    if not isinstance(names, list | tuple):
        return []
    known = improving_methods()
    mistakes = []
    for name in names:
        if isinstance(name, str) and name not in known:
            if name in METHODS:
                cause = "is a list schedule, which improves no plan"
            else:
                cause = f"is not a method that auto can race{Suggester(known).hint(name)}"
            mistakes.append(f"methods: {name!r} {cause}")
    if mistakes:
        mistakes[-1] += f"\nThe methods are {', '.join(known)}."
    return mistakes


def _mistakes(table: dict[str, Any], record: type[msgspec.Struct], prefix: str) -> list[str]:
    mistakes = []
    for name, value in table.items():
        if name not in record.__struct_fields__:
            mistakes.append(f"{prefix}{name}: unknown setting{Suggester(record.__struct_fields__).hint(name)}")
            continue
        try:
            msgspec.convert({name: value}, record)
        except msgspec.ValidationError as error:
            cause = str(error).partition(" - at ")[0].replace("`", "")
            mistakes.append(f"{prefix}{name} = {value!r}: {cause[0].lower()}{cause[1:]}")
    return mistakes


def encode_params(params: Params, comments: Sequence[str] = ()) -> bytes:
    """The settings as a TOML file. Every setting is written, so that the file means the same when a default changes."""

    def lines(record: msgspec.Struct) -> list[str]:
        values = msgspec.structs.asdict(record).items()
        texts = {name: msgspec.json.encode(v).decode() for name, v in values if v is not None and name != "moves"}
        return [f"{name} = {text.removesuffix('.0')}" for name, text in texts.items()]  # equal settings, equal files

    head = [*(f"# {comment}" for comment in comments), f'format = "{PARAMS_FORMAT}"']
    return "\n".join([*head, *lines(params), "", "[moves]", *lines(params.moves), ""]).encode()
