"""Finds the records that a user of the API can meet, by following annotations."""

import inspect
import sys
import typing
from functools import cached_property

OWN_PACKAGES = ("orchestrator", "solvers", "workers")
# Fields that only carry one run's knowledge to the next, and that users have no need to look into
OPAQUE = {("Plan", "sequence"), ("Plan", "tables"), ("Plan", "told"), ("Changes", "told")}


def fields_of(record):
    return [name for name in inspect.get_annotations(record) if not name.startswith("_")]


def records_of(functions):
    """The classes that the functions take or return, and those in their fields and properties."""
    found = []
    waiting = [hint for function in functions for hint in typing.get_type_hints(function).values()]
    while waiting:
        hint = waiting.pop()
        if isinstance(hint, list):  # the arguments of a Callable
            waiting += hint
        elif typing.get_origin(hint):
            waiting += typing.get_args(hint)
        elif isinstance(hint, type) and hint.__module__.split(".")[0] in OWN_PACKAGES and hint not in found:
            found.append(hint)
            waiting += _hints_in(hint)
    return found


def _hints_in(record):
    names = vars(sys.modules[record.__module__])
    for name, hint in inspect.get_annotations(record).items():
        if not name.startswith("_") and (record.__name__, name) not in OPAQUE:
            yield eval(hint, names) if isinstance(hint, str) else hint
    for name, member in vars(record).items():
        if isinstance(member, property | cached_property) and not name.startswith("_"):
            getter = member.fget if isinstance(member, property) else member.func
            yield typing.get_type_hints(getter)["return"]
