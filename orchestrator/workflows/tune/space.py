"""The settings worth tuning: those that the strategy reads, and that can change a plan of these problems."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import msgspec
import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from orchestrator.planning.strategies import STRATEGIES
from solvers.algorithms.registry import METHODS, Method, MethodKind, RacedFor, raced_methods
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import MoveMix, Params

Value = int | float | str
Space = dict[str, BaseDistribution]

_PILOTS = ("mjs", "delta", "edd", "spt")
_MOVE = "moves."
# Weights are relative, so `reorder` stays as it is and the others move against it.
_MOVES = {_MOVE + name: weight for name, weight in msgspec.structs.asdict(MoveMix()).items() if name != "reorder"}
ALL_METHODS = "all"


def _method_choices(names: Sequence[str], *others: str) -> CategoricalDistribution:
    """All of these methods, each alone, and each two. Larger sets would hardly shorten the race."""
    sets = (" ".join(own) for size in (1, 2) if size < len(names) for own in combinations(names, size))
    return CategoricalDistribution(list(dict.fromkeys((ALL_METHODS, *sets, *others))))


RANGES: Space = {
    "methods": _method_choices([name for name, method in METHODS.items() if method.raced_for is not RacedFor.NONE]),
    "race_share": FloatDistribution(0.02, 0.3, log=True),
    "long_share": FloatDistribution(0.3, 0.95),
    "heat": FloatDistribution(0.25, 4, log=True),
    "delta_interval": IntDistribution(60, 20_160, log=True),
    "pilots": CategoricalDistribution([" ".join(own) for size in range(1, 5) for own in combinations(_PILOTS, size)]),
    "rollout_width": IntDistribution(4, 256, log=True),
    "beam_width": IntDistribution(2, 16, log=True),
    "kick_strength": IntDistribution(1, 20, log=True),
    "acceptance": FloatDistribution(0.0005, 0.2, log=True),
    "tabu_tenure": IntDistribution(1, 30, log=True),
    "start_temperature": FloatDistribution(0.1, 2.5, log=True),
    "end_temperature": FloatDistribution(0.005, 0.1, log=True),
    "target_reach": FloatDistribution(0.75, 12, log=True),
    "flow_weight": FloatDistribution(0.0001, 0.01, log=True),
    "setup_weight": FloatDistribution(0.02, 1, log=True),
    "off_chain": FloatDistribution(0.03, 0.75, log=True),
    **{name: FloatDistribution(weight / 5, weight * 5, log=True) for name, weight in _MOVES.items()},
}


def search_space(strategy: str, evaluators: Sequence[Evaluator], defaults: Params) -> Space:
    """The ranges of the settings that can change this strategy's plan for at least one of the problems."""
    method = STRATEGIES[strategy]
    used = {name for evaluator in evaluators for name in _read_by(method, evaluator) - _idle_in(evaluator.arrays)}
    space = {name: span for name, span in RANGES.items() if name in used}
    if "methods" in space:
        raced = {own.name for evaluator in evaluators for own in raced_methods(evaluator)}
        space["methods"] = _method_choices([name for name in METHODS if name in raced], _methods_text(defaults))
    return space


def space_of_trial(space: Space, values: Mapping[str, Value]) -> Space:
    """The ranges of a stored trial's settings. An earlier version may have tuned others than those of `space`."""
    return {name: span for name, span in (RANGES | space).items() if name in values}


def lies_in(space: Space, values: Mapping[str, Value]) -> bool:
    """Whether these are values for just the settings of the space, with no choice that it does not offer."""
    choices = {name: span.choices for name, span in space.items() if isinstance(span, CategoricalDistribution)}
    return set(values) == set(space) and all(values[name] in own for name, own in choices.items())


def first_trials(space: Space, defaults: Mapping[str, Value]) -> list[dict[str, Value]]:
    """The defaults with each method alone, which saves the time of the race. Empty if the methods are not tuned."""
    span = space.get("methods")
    if not isinstance(span, CategoricalDistribution):
        return []
    singles = (name for name in METHODS if name in span.choices and name != defaults["methods"])
    return [fitted({**defaults, "methods": name}) for name in singles]


def _methods_text(params: Params) -> str:
    return " ".join(name for name in METHODS if name in params.methods) or ALL_METHODS


def _read_by(method: Method, evaluator: Evaluator) -> set[str]:
    fields = set(method.params_used(evaluator))
    if method.kind is not MethodKind.LIST:
        fields.add("delta_interval")  # every search starts from the best list schedule
    return {name for name in RANGES if name.partition(".")[0] in fields}


def _idle_in(arrays: ProblemArrays) -> set[str]:
    has_routes = arrays.n_ops > arrays.n_jobs
    families_of_jobs = np.unique(np.stack([arrays.family[: arrays.n_ops], arrays.job]), axis=1)[0]
    shares_families = len(families_of_jobs) > len(np.unique(families_of_jobs))
    matters = {
        "delta_interval": (arrays.promised != NEVER).any() or (arrays.deadline != NEVER).any(),
        "setup_weight": arrays.minor_clean.any() or arrays.major_clean.any() or (arrays.changeover_table >= 0).any(),
        "moves.reassign": (np.diff(arrays.option_from) > 1).any(),
        "moves.join_family": shares_families,
        "moves.campaign": shares_families or len(families_of_jobs) < arrays.n_ops,
        "moves.shift_job": has_routes,
        "moves.follow_job": has_routes and shares_families,
        "moves.trade_jobs": has_routes and shares_families,
        "moves.priority": arrays.n_stretches or len(arrays.tool),
        "moves.clean_early": (arrays.max_campaign < arrays.n_ops).any(),
    }
    return {name for name, does_matter in matters.items() if not does_matter}


def with_values(params: Params, values: Mapping[str, Value]) -> Params:
    """The settings with these values, named as in RANGES, put in."""
    own: dict[str, Any] = {name: value for name, value in values.items() if not name.startswith(_MOVE)}
    if "pilots" in own:
        own["pilots"] = tuple(own["pilots"].split())
    if "methods" in own:
        own["methods"] = () if own["methods"] == ALL_METHODS else tuple(own["methods"].split())
    moves = {name.removeprefix(_MOVE): value for name, value in values.items() if name.startswith(_MOVE)}
    return msgspec.structs.replace(params, **own, moves=msgspec.structs.replace(params.moves, **moves))


def values_of(params: Params, names: Iterable[str]) -> dict[str, Value]:
    """The named settings as values, the reverse of `with_values`."""
    flat = msgspec.structs.asdict(params) | {"pilots": " ".join(name for name in _PILOTS if name in params.pilots)}
    flat["methods"] = _methods_text(params)
    flat |= {_MOVE + name: weight for name, weight in msgspec.structs.asdict(params.moves).items()}
    return {name: float(flat[name]) if isinstance(RANGES[name], FloatDistribution) else flat[name] for name in names}


def fitted(values: Mapping[str, Value]) -> dict[str, Value]:
    """The values within their ranges, and to three digits, so that a person can read them."""

    def fit(value: Value, span: BaseDistribution) -> Value:
        if isinstance(span, FloatDistribution):
            return min(max(float(f"{value:.3g}"), span.low), span.high)
        return min(max(int(value), span.low), span.high) if isinstance(span, IntDistribution) else value

    return {name: fit(value, RANGES[name]) for name, value in values.items()}
