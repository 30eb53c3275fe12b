"""What the user asked to have tuned: checked at the start, and kept in the run folder."""

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

import msgspec

from orchestrator.clock import when_of
from orchestrator.inputs.load import Source
from orchestrator.inputs.text import mistakes_in, readable_name
from orchestrator.planning.options import Options
from orchestrator.planning.strategies import LISTS, STRATEGIES
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import StoredPlant
from solvers.analysis.shortages import supplied
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate

MOST_TRIALS = 2_000
MOST_RUNS = 200


class TuningRequest(msgspec.Struct, frozen=True):
    """The settings of a tuning, as run.json keeps them."""

    names: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)]  # of the problems
    trials: Annotated[int, msgspec.Meta(ge=1, le=MOST_TRIALS)]
    runs: Annotated[int, msgspec.Meta(ge=1, le=MOST_RUNS)]


def create_run(
    out: Path,
    paths: Sequence[Path],
    load: Callable[[Path], Source],
    options: Options,
    trials: int,
    runs: int,
    params_file: Path | None,
) -> AbstractContextManager[RunFolder]:
    """Checks the inputs and starts a tuning's run folder. The mistakes of all the inputs are reported at once."""
    mistakes = _mistakes(options, trials, runs)
    sources: list[tuple[Path, Source]] = []
    for path in paths:
        try:
            source = load(path)
            with mistakes_in(path):
                source = dataclasses.replace(source, problem=supplied(options.applied_to(source.problem)))
                _require_useful(source.problem, sources)
            sources.append((path, source))
        except InputError as error:
            mistakes += error.mistakes
    if mistakes:
        raise InputError(*mistakes)
    return RunFolder.create(
        out,
        "tune",
        options,
        inputs=[*(file for _, source in sources for file in source.files), *filter(None, [params_file])],
        settings=TuningRequest(tuple(map(readable_name, paths)), trials, runs),
        records={_name(n): StoredPlant(source.problem) for n, (_, source) in enumerate(sources)},
    )


def stored_problems(run: RunFolder) -> list[Problem]:
    """The problems that a tuning's run folder holds, validated again."""
    problems = [run.require(_name(n), StoredPlant).problem for n in range(len(run.settings(TuningRequest).names))]
    with mistakes_in(run.path):
        for problem in problems:
            validate(problem)
    return problems


def _name(place: int) -> str:
    return f"problem-{place + 1}"


def _mistakes(options: Options, trials: int, runs: int) -> list[str]:
    limits = (("trials", trials, MOST_TRIALS), ("runs", runs, MOST_RUNS))
    mistakes = [f"{name}: expected 1 to {most:,}, found {n}" for name, n, most in limits if not 1 <= n <= most]
    if options.strategy in LISTS and not STRATEGIES[options.strategy].params:
        mistakes.append(f"strategy: {options.strategy} is a list rule with no settings, so there is nothing to tune")
    elif options.strategy not in LISTS and 0 in (options.time_limit, options.iterations):
        limit = "iterations" if options.iterations == 0 else "time limit"
        mistakes.append(f"{limit}: with 0 there is no search to tune")
    return mistakes


def _require_useful(problem: Problem, earlier: Sequence[tuple[Path, Source]]) -> None:
    if not problem.jobs:
        raise InputError("has no orders, so there is nothing to tune on")
    # A copy that is kept out of the tuning would confirm nothing.
    for path, source in earlier:
        if msgspec.structs.replace(source.problem, name=problem.name) == problem:
            raise InputError(
                f"is the same problem as {readable_name(path)}; give each once, and more --runs if you like"
            )
    require_schedulable(problem, when_of(problem))
