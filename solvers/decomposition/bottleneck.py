"""Regroup the departments around those that limit the plant.

A small department that is scheduled by itself meets its dates in an order that starves the shop behind it.
"""

import math
from collections.abc import Sequence

from solvers.decomposition.departments import Unit
from solvers.evaluation.evaluator import Evaluator
from solvers.model.groups import connected

CREWED = 2.5  # how much more search a crewed department needs
LIMITING = 0.25  # of the greatest effort


def effort(whole: Evaluator, unit: Unit) -> float:
    """How much search a unit needs, relative to others. Long operations on few machines limit the plant."""
    ops = unit.ops - whole.derived(steps_with_no_machine)
    machines = [m for m in whole.problem.machines if m.id in unit.machines and m.stands_for is None]
    if not ops:
        return 1
    minutes = float(whole.arrays.shortest[list(ops)].sum())
    crewed = any(m.run_crew or m.setup_crew for m in machines)
    return 1 + minutes * len(ops) / math.sqrt(len(machines)) * (CREWED if crewed else 1)


def steps_with_no_machine(whole: Evaluator) -> frozenset[int]:
    """The operations that take time but never queue, such as a QC release."""
    records = {machine.id for machine in whole.problem.machines if machine.stands_for is not None}
    return frozenset(n for n, (_, op) in enumerate(whole.problem.operations()) if records.issuperset(op.times))


def around_bottleneck(whole: Evaluator, stages: list[list[Unit]]) -> list[list[Unit]]:
    """The stages regrouped: first the limiting departments with all that feeds them, then the rest.

    They stay as they are if the feeders are the larger part.
    """
    units = [unit for stage in stages for unit in stage]
    if len(stages) < 2:
        return stages
    home = {op: number for number, unit in enumerate(units) for op in unit.ops}
    feeds = sorted({(home[earlier], home[op]) for op, before in enumerate(whole.before) for earlier in before})
    efforts = [effort(whole, unit) for unit in units]
    heaviest = units[efforts.index(max(efforts))]
    peers = next(stage for stage in stages if heaviest in stage)
    limiting = {n for n, unit in enumerate(units) if unit in peers and efforts[n] >= LIMITING * max(efforts)}
    front = set(limiting)
    for source, target in reversed(feeds):  # units are numbered with the flow
        if target in front:
            front.add(source)
    if sum(len(units[n].ops) for n in front) > 2 * sum(len(units[n].ops) for n in limiting):
        return stages

    fed = {target for source, target in feeds if source in front and target not in front}
    groups = connected(range(len(units)), [link for link in feeds if (link[0] in front) == (link[1] in front)])
    first, second = (
        [_merged([units[n] for n in group]) for group in groups if fed.isdisjoint(group) == is_first]
        for is_first in (True, False)
    )
    return [first, second] if second else [first]


def _merged(units: Sequence[Unit]) -> Unit:
    return Unit(
        " + ".join(unit.name for unit in units),
        frozenset(name for unit in units for name in unit.machines),
        frozenset(op for unit in units for op in unit.ops),
    )
