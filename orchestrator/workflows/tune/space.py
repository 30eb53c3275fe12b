"""The settings worth tuning: those that the strategy reads, and that can change a plan of these problems."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import msgspec
import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from orchestrator.planning.strategies import STRATEGIES
from solvers.algorithms.registry import Method, MethodKind
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import MoveMix, Params

Value = int | float | str
Space = dict[str, BaseDistribution]

_PILOTS = ("mjs", "delta", "edd", "spt")
_MOVE = "moves."
# Weights are relative, so `reorder` stays as it is and the others move against it.
_MOVES = {_MOVE + name: weight for name, weight in msgspec.structs.asdict(MoveMix()).items() if name != "reorder"}

RANGES: Space = {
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


def search_space(strategy: str, evaluators: Iterable[Evaluator]) -> Space:
    """The ranges of the settings that can change this strategy's plan for at least one of the problems."""
    method = STRATEGIES[strategy]
    used = {name for evaluator in evaluators for name in _read_by(method, evaluator) - _idle_in(evaluator.arrays)}
    return {name: span for name, span in RANGES.items() if name in used}


def _read_by(method: Method, evaluator: Evaluator) -> set[str]:
    fields = set(method.params_used(evaluator))
    if method.kind is not MethodKind.LIST:
        fields.add("delta_interval")  # every search starts from the best list schedule
    return {name for name in RANGES if name.partition(".")[0] in fields}


def _idle_in(plant: ProblemArrays) -> set[str]:
    has_routes = plant.n_ops > plant.n_jobs
    families_of_jobs = np.unique(np.stack([plant.family[: plant.n_ops], plant.job]), axis=1)[0]
    has_kin = len(families_of_jobs) > len(np.unique(families_of_jobs))
    matters = {
        "delta_interval": (plant.promised != NEVER).any() or (plant.deadline != NEVER).any(),
        "setup_weight": plant.minor_clean.any() or plant.major_clean.any() or (plant.changeover_table >= 0).any(),
        "moves.reassign": (np.diff(plant.option_from) > 1).any(),
        "moves.join_family": has_kin,
        "moves.campaign": has_kin or len(families_of_jobs) < plant.n_ops,
        "moves.shift_job": has_routes,
        "moves.follow_job": has_routes and has_kin,
        "moves.trade_jobs": has_routes and has_kin,
        "moves.priority": plant.n_stretches or len(plant.tool),
        "moves.clean_early": (plant.max_campaign < plant.n_ops).any(),
    }
    return {name for name, so in matters.items() if not so}


def with_values(params: Params, values: Mapping[str, Value]) -> Params:
    own: dict[str, Any] = {name: value for name, value in values.items() if not name.startswith(_MOVE)}
    if "pilots" in own:
        own["pilots"] = tuple(own["pilots"].split())
    moves = {name.removeprefix(_MOVE): value for name, value in values.items() if name.startswith(_MOVE)}
    return msgspec.structs.replace(params, **own, moves=msgspec.structs.replace(params.moves, **moves))


def values_of(params: Params, names: Iterable[str]) -> dict[str, Value]:
    flat = msgspec.structs.asdict(params) | {"pilots": " ".join(name for name in _PILOTS if name in params.pilots)}
    flat |= {_MOVE + name: weight for name, weight in msgspec.structs.asdict(params.moves).items()}
    return {name: float(flat[name]) if isinstance(RANGES[name], FloatDistribution) else flat[name] for name in names}


def fitted(values: Mapping[str, Value]) -> dict[str, Value]:
    """Within the ranges, and to three digits, so that a person can read them."""

    def fit(value: Value, span: BaseDistribution) -> Value:
        if isinstance(span, FloatDistribution):
            return min(max(float(f"{value:.3g}"), span.low), span.high)
        return min(max(int(value), span.low), span.high) if isinstance(span, IntDistribution) else value

    return {name: fit(value, RANGES[name]) for name, value in values.items()}
