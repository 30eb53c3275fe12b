"""trials.html: whether the tuning paid, and what was tried."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from orchestrator.reports.html.figures import ALL_LABELS, Figure
from orchestrator.reports.html.page import render_page
from orchestrator.workflows.tune import wording
from orchestrator.workflows.tune.gain import estimate
from orchestrator.workflows.tune.record import Pair, TuningRecord
from orchestrator.workflows.tune.space import values_of
from solvers.model.objectives import searched_objectives
from solvers.model.problem import Problem

_LIMITS = ("Work with no crew", "Missed deadlines and hold times")


class ProblemRow(NamedTuple):
    """The confirmation's result on one problem."""

    name: str
    kept_out: bool
    gain: float
    figures: dict[str, Figure]  # the means with the best trial's settings, against those with the defaults


def render_trials(record: TuningRecord, names: Sequence[str], problems: Sequence[Problem]) -> bytes:
    """The bytes of trials.html."""
    trials = record.all_trials()
    verdict = record.verdict()
    tests = {"Fresh seeds": verdict.fresh, "Problems kept out": verdict.unseen} if verdict else {}
    pairs = [pair for own in tests.values() for pair in own]
    rows = []
    if verdict:
        for place, name in enumerate(names):
            own_pairs = [pair for pair in pairs if pair.case.problem == place]
            rows.append(_row(name, problems[place], place in record.design.kept_out, own_pairs))
    missed = [key for key in _LIMITS if any(row.figures[key].value or row.figures[key].reference for row in rows)]
    gains = [0.0, *(trial.gain for trial in trials)]
    return render_page(
        "trials.html",
        record=record,
        wording=wording,
        trials=trials,
        best=record.best_trial(),
        verdict=verdict,
        estimates={label: estimate([pair.gain for pair in own]) for label, own in tests.items() if own},
        rows=rows,
        columns={
            key: ALL_LABELS.get(key, key)
            for key in (*missed, *searched_objectives(problems[0]))
            if all(key in row.figures for row in rows)
        },
        defaults=values_of(record.options.params, record.space),
        high=max(gains),
        low=min(gains),
    )


def _row(name: str, problem: Problem, kept_out: bool, pairs: list[Pair]) -> ProblemRow:
    figures = {
        key: Figure(key, round(fmean(p.tuned[rank] for p in pairs)), round(fmean(p.default[rank] for p in pairs)))
        for rank, key in enumerate((*_LIMITS, *searched_objectives(problem)))
        if all(rank < len(pair.tuned) for pair in pairs)
    }
    return ProblemRow(name, kept_out, fmean(pair.gain for pair in pairs), figures)
