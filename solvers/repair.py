"""Mend a list for pins, receipts, bin limits and blocked machines. Dispatching rules do not look that far ahead."""

from collections import Counter

import numpy as np

from solvers.algorithms.manufacture import forward_phase
from solvers.bench import Bench
from solvers.groups import connected
from solvers.kernel.plant import Plant
from solvers.kernel.timing import STRANDED, rewind
from solvers.links import Links
from solvers.materials import Supply, units
from solvers.precedence import pulled_forward
from solvers.requests import Scored
from solvers.search.edits import shift
from solvers.solutions import unpack

MOST_SHIFTS = 400


def repaired(bench: Bench, plan: Scored) -> Scored:
    """The plan, or a better one. The search goes on with whatever is left to mend."""
    if not bench.plant.has_house_rule.any():
        return plan
    given = plan
    for whole_lots in (None, False, True):
        if plan.score[STRANDED]:
            bench.put(unpack(bench.plant, given.solution))
            if whole_lots is not None:
                close_up(bench, whole_lots)
            plan = min(plan, _pins_kept(bench), key=lambda own: own.score)
    return plan


def awaiting_receipts(bench: Bench) -> Plant | None:
    """The plant with each step released only when its materials are there, if the first due get them first.

    A dispatching rule would start a step that lacks a material, and keep its machine idle until the receipt.
    """
    plant, problem = bench.plant, bench.problem
    if not any(material.receipts for material in problem.materials):
        return None
    ops, supplies = [op for _, op in problem.operations()], {own.id: Supply(own) for own in problem.materials}
    release, taken = plant.release.copy(), Counter[str]()
    dates = np.minimum.reduce([plant.end_promised, plant.end_deadline, plant.pinned_start])
    for op in np.lexsort((plant.release, dates)).tolist():
        for name, quantity in ops[op].materials.items():
            if amount := units(quantity):
                taken[name] += amount
                release[op] = max(release[op], supplies[name].covers_at(taken[name]))
    return plant.changed(release=release) if (release > plant.release).any() else None


def close_up(bench: Bench, whole_lots: bool = False) -> None:
    """List the steps that are tied together side by side: then no other lot can come between them."""
    timing, links = bench.timing, Links(bench.problem)
    order, number = timing.order.tolist(), {name: n for n, name in enumerate(links.operations)}
    ties = (
        [n, *map(number.__getitem__, op.after if whole_lots else links.ties(op))]
        for n, op in enumerate(links.operations.values())
    )
    ending_with = {group[-1]: group for group in connected(order, ties)}
    rewind(timing, 0)
    # A step outside a group may follow one of its early steps, and then has to pull that one forward.
    wanted = [member for op in order for member in _depth_first(bench, ending_with.get(op, []))]
    timing.order[:] = pulled_forward(bench.before, wanted)
    forward_phase(bench.plant, timing)


def _depth_first(bench: Bench, group: list[int]) -> list[int]:
    """Each step as close to its next one as can be."""
    inside = set(group)
    before = {op: [earlier for earlier in bench.before[op] if earlier in inside] for op in group}
    feeding = {earlier for own in before.values() for earlier in own}
    return pulled_forward(before, [op for op in group if op not in feeding])


def _pins_kept(bench: Bench) -> Scored:
    """Move each operation that comes too late for its pin, or for its setup, towards the front."""
    plant, timing, best = bench.plant, bench.timing, bench.settled()
    for op in plant.set_up_for[plant.set_up_for >= 0].tolist():
        rivals = plant.option_machine[timing.option] == plant.option_machine[timing.option[op]]
        shift(plant, bench.trial, op, int(timing.position[: plant.n_ops][rivals].min()))
    step: dict[int, int] = {}
    for _ in range(MOST_SHIFTS):
        rewind(timing, 0)
        best = min(best, bench.settled(), key=lambda own: own.score)
        late = np.flatnonzero(timing.start[: plant.n_ops] > plant.pinned_start).tolist()
        late = [op for op in late if step.get(op, 0) <= 2 * plant.n_ops]
        if not late:
            break
        op = min(late, key=lambda own: plant.pinned_start.item(own))
        step[op] = 2 * step.get(op, 0) or 1
        shift(plant, bench.trial, op, timing.position.item(op) - step[op])
    return best
