"""Describes what the installed product offers to users, as plain data.

This runs under a release, to record it, and under today's code, to compare. So it imports only what both have.
"""

import inspect

import click
import msgspec
from prometheus_client.parser import text_string_to_metric_families

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.planning.options import Options

OPTIONAL = "=..."
# Their values follow the search's tasks, the histogram's buckets and the plant, so only their names are promised.
OPEN_LABELS = ("kind", "le", "department")


def commands():
    """The arguments, in order, and the flags of each command. The group itself is `pharmsched`."""
    return {name: _command(command) for name, command in {"pharmsched": main, **main.commands}.items()}


def _command(command):
    arguments, flags = [], {}
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            count = "many" if parameter.nargs == -1 else "one"
            arguments.append(count if parameter.required else count + OPTIONAL)
        else:
            flags |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], _flag(parameter))
    return {"arguments": arguments, "flags": flags}


def _flag(option):
    """A list of facts, each of which must stay true."""
    facts = ["switch" if option.is_flag else "takes a value"]
    if not option.required:
        facts.append("optional")
    if option.envvar:
        facts.append(f"or ${option.envvar}")
    facts += [f"may be {choice}" for choice in getattr(option.type, "choices", ())]
    return facts


def params_keys():
    """The keys of a params file. One in a table is `table.key`."""
    keys = []
    for name, value in msgspec.structs.asdict(Options().params).items():
        if isinstance(value, msgspec.Struct):
            keys += [f"{name}.{inner}" for inner in value.__struct_fields__]
        else:
            keys.append(name)
    return keys


def python_api():
    """Each name of `orchestrator.api`, and each record inside one.

    The latter go by the way to them, such as `Schedule.kpis`, since their own names are not public.
    """
    found = {name: getattr(api, name) for name in api.__all__}
    roots = {"Problem": api.Problem, "Schedule": api.Schedule, "Plan.summary": api.Plan.__annotations__["summary"]}
    for path, root in roots.items():
        found.update(_records_in(msgspec.inspect.type_info(root), path))
    return {name: _python_object(value) for name, value in found.items()}


def _records_in(info, path):
    if isinstance(info, msgspec.inspect.StructType):
        yield path, info.cls
        for field in info.fields:
            if field.name != "opening":  # the search's own, and in no file
                yield from _records_in(field.type, f"{path}.{field.name}")
    elif isinstance(info, msgspec.inspect.UnionType):
        for member in info.types:
            yield from _records_in(member, path)
    elif isinstance(info, msgspec.inspect.CollectionType):
        yield from _records_in(info.item_type, path)


def _python_object(value):
    if not inspect.isclass(value):
        return {"arguments": _arguments(value), "members": [], "caught_as": []}
    if issubclass(value, Exception):
        bases = [base.__name__ for base in value.__mro__ if issubclass(base, Exception)]
        return {"arguments": [], "members": [], "caught_as": bases}
    fields = inspect.signature(value).parameters
    members = [name for name in dir(value) if not name.startswith("_") and name not in fields]
    return {"arguments": _arguments(value), "members": members, "caught_as": []}


def _arguments(function):
    """As in a signature: `*` stands before those that must be named."""
    arguments = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        arguments.append(name + _default(parameter.default))
    return arguments


def _default(value):
    """Files leave defaults out, so another default would change what a stored file means."""
    if value is inspect.Parameter.empty:
        return ""
    if value is None or isinstance(value, int | float | str | tuple):
        return f"={value!r}"
    return OPTIONAL


def metrics(page):
    """For each metric on a page: its type, its labels, and the values of those labels that have a fixed set."""
    found = {}
    for family in text_string_to_metric_families(page):
        labels = set()
        for sample in family.samples:
            labels |= {name if name in OPEN_LABELS else f"{name}={value}" for name, value in sample.labels.items()}
        found[family.name] = {"type": family.type, "labels": sorted(labels)}
    return found
