"""Reads the standard text formats of job shops and flexible job shops, and tells them apart by their content."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from solvers.error_collector import ErrorCollector, shortened
from solvers.errors import InputError
from solvers.model.limits import MAX_OPERATIONS
from solvers.model.problem import Job, Machine, Operation, Problem

Route = list[dict[int, int]]  # For each step of a job, its minutes by machine number.

_COMMENT = re.compile(r"#|//|%")
_WHOLE = re.compile(r"-?[0-9]{1,18}(\.0*)?")
_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(\s+[0-9]+([.,][0-9]*)?)?")


class _Row(NamedTuple):
    line: int
    numbers: list[int]


class _Reading(NamedTuple):
    routes: list[Route]
    mistakes: ErrorCollector


def parse_shop_text(text: str, name: str = "") -> Problem:
    """The problem in the text of a job shop or flexible job shop instance."""
    lines = _content(text)
    line, first = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(first)):
        raise InputError(
            f"line {line}: expected a JSON problem, or a shop file that starts with its numbers of jobs and machines;"
            f" found {shortened(first, 40)!r}"
        )
    jobs = int(header[1])
    machines = int(header[2])
    if jobs > MAX_OPERATIONS:
        raise InputError(f"line {line}: {jobs:,} jobs are announced; the limit is {MAX_OPERATIONS:,} operations")
    rows = _rows(lines)
    if len(rows) != jobs:
        raise InputError(f"line {line}: {jobs} jobs are announced, one a line, but {len(rows)} lines follow")
    return _problem(name, _routes(rows, machines, has_third_number=header[3] is not None))


def _content(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if content := _COMMENT.split(line, maxsplit=1)[0].strip():
            yield number, content


def _rows(lines: Iterator[tuple[int, str]]) -> list[_Row]:
    rows = []
    mistakes = ErrorCollector()
    for line, content in lines:
        words = content.split()
        if odd := next((word for word in words if not _WHOLE.fullmatch(word)), None):
            mistakes.add(f"line {line}", f"expected a whole number of up to 18 digits, found {shortened(odd, 40)!r}")
        else:
            rows.append(_Row(line, [int(word.partition(".")[0]) for word in words]))
    mistakes.raise_if_any()
    return rows


def _routes(rows: list[_Row], machines: int, has_third_number: bool) -> list[Route]:
    """The jobs' routes, read in whichever of the two formats fits."""
    flexible = _read(rows, _flexible_route, machines, "flexible job shop", usual_first=1)
    if has_third_number and not flexible.mistakes.count:
        return flexible.routes
    plain = _read(rows, _plain_route, machines, "job shop", usual_first=0)
    if not plain.mistakes.count and all(_visits_each_once(route, machines) for route in plain.routes):
        return plain.routes
    if not plain.mistakes.count and not flexible.mistakes.count:
        raise InputError(
            "the lines fit both a job shop and a flexible job shop; add a third number to the first line for a"
            " flexible shop, or end a job's line with -1 -1 for a plain one"
        )
    likelier = flexible if has_third_number or flexible.mistakes.count < plain.mistakes.count else plain
    likelier.mistakes.raise_if_any()
    return likelier.routes


def _visits_each_once(route: Route, machines: int) -> bool:
    return len(route) == len({machine for step in route for machine in step}) == machines


def _read(
    rows: list[_Row], read_route: Callable[[list[int]], Route], machines: int, kind: str, usual_first: int
) -> _Reading:
    routes = {}
    mistakes = ErrorCollector()
    for line, numbers in rows:
        try:
            routes[line] = read_route(numbers)
        except InputError as error:
            mistakes.add(f"line {line} (read as a {kind})", str(error))
    used = {line: {machine for step in route for machine in step} for line, route in routes.items()}
    # Both formats occur with machines counted from 0 and from 1.
    all_used = set().union(*used.values())
    other_first = 1 - usual_first
    first = other_first if all(0 <= machine - other_first < machines for machine in all_used) else usual_first
    for line, on_line in used.items():
        if unknown := sorted(machine for machine in on_line if not 0 <= machine - first < machines):
            cause = f"there is no machine {unknown[0]}; they run from {first} to {first + machines - 1}"
            mistakes.add(f"line {line} (read as a {kind})", cause)
    return _Reading(list(routes.values()), mistakes)


def _plain_route(numbers: list[int]) -> Route:
    if len(numbers) % 2:
        raise InputError(f"expected pairs of machine and minutes, found {len(numbers)} numbers")
    pairs = zip(numbers[::2], numbers[1::2], strict=True)
    # Some collections pad or end a line with a negative machine.
    route = [_step([machine, minutes]) for machine, minutes in pairs if machine >= 0]
    if not route:
        raise InputError("the job has no operations")
    return route


def _flexible_route(numbers: list[int]) -> Route:
    stream = iter(numbers)
    count = next(stream)
    if count < 1:
        raise InputError("the job has no operations")
    route = []
    for step in range(1, count + 1):
        options = next(stream, None)
        if options is not None and options < 1:
            raise InputError(f"operation {step} has no machines")
        if options is None or len(pairs := list(islice(stream, 2 * options))) < 2 * options:
            raise InputError(f"the line ends before operation {step} of {count} is complete")
        route.append(_step(pairs))
    if spare := len(list(stream)):
        raise InputError(f"the line goes on after its {count} operations, with {spare} more of its numbers")
    return route


def _step(pairs: list[int]) -> dict[int, int]:
    times: dict[int, int] = {}
    for machine, minutes in zip(pairs[::2], pairs[1::2], strict=True):
        if minutes < 0:
            raise InputError(f"the time on machine {machine} is {minutes}; it cannot be negative")
        if times.setdefault(machine, minutes) != minutes:
            raise InputError(f"one operation gives machine {machine} two times, {times[machine]} and {minutes}")
    return times


def _problem(name: str, routes: list[Route]) -> Problem:
    machines = sorted({f"M{machine}" for route in routes for step in route for machine in step})
    jobs = tuple(_job(f"J{number}", route) for number, route in enumerate(routes))
    return Problem(machines=tuple(Machine(machine, department="shop") for machine in machines), jobs=jobs, name=name)


def _job(name: str, route: Route) -> Job:
    operations = (
        Operation(
            id=f"{name}.{step}",
            times={f"M{machine}": minutes for machine, minutes in times.items()},
            after=(f"{name}.{step - 1}",) if step else (),
        )
        for step, times in enumerate(route)
    )
    return Job(name, tuple(operations))
