"""Every way to build a schedule in one pass, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from solvers.algorithms import delta, edd, manufacture, mjs, spt
from solvers.bench import Bench
from solvers.errors import InputError
from solvers.kernel.bundle import Ints
from solvers.kernel.dispatch import dispatch
from solvers.kernel.plant import Plant
from solvers.kernel.timing import rewind
from solvers.params import Params
from solvers.repair import awaiting_receipts, close_up, repaired
from solvers.requests import Scored
from solvers.solutions import positions


@dataclass(frozen=True)
class Rule:
    urgency: Callable[[Plant, Params], Ints]
    ties_by_setup: bool = False


RULES = {
    "edd": Rule(edd.urgency),
    "spt": Rule(spt.urgency),
    "mjs": Rule(mjs.urgency),
    "delta": Rule(delta.urgency, ties_by_setup=True),
}


def build_list(bench: Bench, name: str, params: Params) -> Scored:
    rewind(bench.timing, 0)
    if name == "manufacture":
        manufacture.build(bench)
    elif name in RULES:
        complete(bench, RULES[name].urgency(bench.plant, params), RULES[name].ties_by_setup)
    else:
        raise InputError(f"there is no list rule {name!r}")
    plan = _mended(bench)
    if name in RULES and (waiting := awaiting_receipts(bench)):
        rewind(bench.timing, 0)
        dispatch(waiting, bench.timing, bench.queues)
        rewind(bench.timing, 0)
        plan = min(plan, _mended(bench), key=lambda own: own.score)
    return plan


def _mended(bench: Bench) -> Scored:
    plan = bench.settled()
    if bench.plant.has_holds:
        close_up(bench)
        plan = min(plan, bench.settled(), key=lambda own: own.score)
    return repaired(bench, plan)


def best_list(bench: Bench, params: Params) -> Scored:
    return min((build_list(bench, name, params) for name in (*RULES, "manufacture")), key=lambda plan: plan.score)


def complete(bench: Bench, urgency: Ints, ties_by_setup: bool) -> None:
    """Dispatch the operations that are not placed yet."""
    bench.queues.urgency = urgency
    bench.queues.ties_by_setup = ties_by_setup
    dispatch(bench.plant, bench.timing, bench.queues)


def blurred_urgency(plant: Plant, params: Params, blur: float, random: Random) -> Ints:
    """Ranks by MJS, each job's moved by up to that share of the operations."""
    noise = np.random.default_rng(random.getrandbits(64)).integers(1 + int(blur * plant.n_ops), size=plant.n_jobs)
    return positions(np.argsort(mjs.urgency(plant, params), kind="stable")) + noise[plant.job]
