"""Every way to build a schedule in one pass, by name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.algorithms import delta, edd, manufacture, mjs, spt
from solvers.bench import Bench
from solvers.errors import InputError
from solvers.groups import connected
from solvers.kernel.bundle import Ints
from solvers.kernel.dispatch import dispatch
from solvers.kernel.holds import retime
from solvers.kernel.plant import NEVER, Plant
from solvers.kernel.timing import rewind
from solvers.params import Params
from solvers.requests import Scored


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
    if not bench.plant.has_holds:
        return bench.scored()
    plans = [_holds_settled(bench)]
    _close_up_holds(bench)
    return min(*plans, _holds_settled(bench), key=lambda plan: plan.score)


def best_list(bench: Bench, params: Params) -> Scored:
    return min((build_list(bench, name, params) for name in (*RULES, "manufacture")), key=lambda plan: plan.score)


def complete(bench: Bench, urgency: Ints, ties_by_setup: bool) -> None:
    """Dispatch the operations that are not placed yet."""
    bench.queues.urgency = urgency
    bench.queues.ties_by_setup = ties_by_setup
    dispatch(bench.plant, bench.timing, bench.queues)


def _holds_settled(bench: Bench) -> Scored:
    retime(bench.plant, bench.timing, 0, bench.plant.n_ops)
    return bench.scored()


def _close_up_holds(bench: Bench) -> None:
    """List steps that hold times tie together side by side: then no other lot can come between them."""
    plant, timing = bench.plant, bench.timing
    before = [
        plant.before[first:stop].tolist() for first, stop in zip(plant.before_from, plant.before_from[1:], strict=False)
    ]
    order = timing.order.tolist()
    tied = connected(order, ([op, *before[op]] for op in np.flatnonzero(plant.max_wait != NEVER).tolist()))
    group_of = {op: group for group in tied for op in group}
    listed: dict[int, None] = {}
    for op in order:
        if op != group_of[op][-1]:
            continue
        # A step outside the group may follow one of its early steps, and then has to pull that one forward.
        stack = group_of[op][::-1]
        while stack:
            missing = [earlier for earlier in before[stack[-1]] if earlier not in listed]
            stack += missing
            if not missing:
                listed[stack.pop()] = None
    rewind(timing, 0)
    timing.order[:] = list(listed)
    manufacture.forward_phase(plant, timing)
