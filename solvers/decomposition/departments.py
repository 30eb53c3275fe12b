"""The order in which departments can be scheduled."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from solvers.model.groups import connected
from solvers.model.links import Links
from solvers.model.problem import Problem
from solvers.model.worker_pools import worker_pools


@dataclass(frozen=True)
class Unit:
    """A department, or several that cannot be scheduled apart."""

    name: str
    machines: frozenset[str]
    ops: frozenset[int]


def stages(problem: Problem) -> list[list[Unit]]:
    """Each stage waits only for earlier ones. Its units have nothing to do with each other.

    Departments form one unit if they share an operation, a worker, a room, a tool or a material, if a hold time, a lag,
    a bin limit or a blocked machine ties them, or if they feed each other. Two steps in one vessel share a machine.
    """
    department = {machine.id: machine.department for machine in problem.machines}
    ops = [op for _, op in problem.operations()]
    home = {op.id: department[next(iter(op.times))] for op in ops}
    ties = [{department[name] for name in op.times} for op in ops]
    ties += [{department[name] for name in pool.machines} for pool in worker_pools(problem)]
    links = Links(problem)
    ties += [{home[name] for name in (op.id, *tied)} for op in ops if (tied := links.ties(op))]
    ties += [{home[op.id], home[lag.after]} for op in ops for lag in op.lags]
    rooms: dict[str, set[str]] = {}
    for machine in problem.machines:
        if machine.room is not None:
            rooms.setdefault(machine.room, set()).add(machine.department)
    ties += rooms.values()
    users: dict[str, set[str]] = {}
    for op in ops:
        for name in (*op.tools, *op.materials):
            users.setdefault(name, set()).add(home[op.id])
    ties += users.values()
    feeds = sorted({(home[earlier], home[op.id]) for op in ops for earlier in op.after})

    while True:
        groups = [tuple(group) for group in connected(problem.departments(), ties)]
        group_of = {name: group for group in groups for name in group}
        flow: TopologicalSorter[tuple[str, ...]] = TopologicalSorter({group: [] for group in groups})
        for source, target in feeds:
            if group_of[source] != group_of[target]:
                flow.add(group_of[target], group_of[source])
        try:
            flow.prepare()
            break
        except CycleError as cycle:
            ties.append({name for group in cycle.args[1] for name in group})

    def unit(group: tuple[str, ...]) -> Unit:
        machines = frozenset(name for name in department if department[name] in group)
        return Unit(" + ".join(group), machines, frozenset(n for n, op in enumerate(ops) if home[op.id] in group))

    result = []
    while flow.is_active():
        ready = flow.get_ready()
        flow.done(*ready)
        result.append([unit for unit in map(unit, ready) if unit.ops])
    return [stage for stage in result if stage]
