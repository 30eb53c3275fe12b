"""Reads the settings of the risk samples."""

from collections.abc import Iterator
from typing import Any

from orchestrator.workflows.scenarios import values
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.model import Breakdown, Risk
from orchestrator.workflows.scenarios.values import Place, entries
from solvers.error_collector import ErrorCollector
from solvers.model.problem import Problem

MOST_SAMPLES = 10_000
DEFAULT_SAMPLES = 200
DEFAULT_SPREAD = 0.1


def read_risk(table: Any, problem: Problem | None, place: Place) -> Risk | None:
    """The settings in a table such as `[risk]`; None for an empty list. `problem` is None if it could not be read."""
    risk = None
    for entry in entries(table, place, ("samples", "time_spread", "breakdowns")):
        if risk:
            place.mistake("there can be only one; write [risk] once")
        samples = entry.get("samples", values.whole(1, MOST_SAMPLES))
        spread = entry.get("time_spread", values.share)
        if spread and spread > 1:
            place.at("time_spread").mistake(f"{spread:g} is more than 1; for a tenth of each time write 0.1")
        breakdowns = tuple(_breakdowns(entry.table.get("breakdowns", []), problem, place.at("breakdowns")))
        risk = Risk(samples or DEFAULT_SAMPLES, DEFAULT_SPREAD if spread is None else spread, breakdowns)
    return risk


def risk_from(table: dict[str, Any], problem: Problem, name: str = "") -> Risk:
    """The settings in one table, which its mistakes call by `name`. Raises InputError."""
    place = Place(ErrorCollector(), name)
    risk = read_risk(table, problem, place)
    place.mistakes.raise_if_any()
    assert risk
    return risk


def _breakdowns(value: Any, problem: Problem | None, place: Place) -> Iterator[Breakdown]:
    keys = ("resource", "every", "lasts")
    for entry in entries(value, place, keys, keys):
        written = entry.get("resource", values.names)
        every = entry.get("every", values.minutes)
        lasts = entry.get("lasts", values.minutes)
        machines = Draft(problem, entry.place).machines_named("resource", written) if problem else []
        if every is not None and every < 60:
            entry.place.at("every").mistake(f'{every} minutes is less than an hour; write days like "10 d"')
        elif every and lasts:
            yield Breakdown(tuple(machines), every, lasts)
