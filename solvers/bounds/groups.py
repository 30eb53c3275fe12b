"""Groups of machines or workers, each with the operations that cannot do without it."""

from dataclasses import dataclass

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.groups import connected
from solvers.model.intervals import gaps, merged
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.worker_pools import worker_pools

MOST_GROUPS = 2000


@dataclass(frozen=True)
class Group:
    """Machines or workers, and the operations that cannot run without them.

    `minor` and `major` are the shortest cleans on any of the machines, and `campaign` the longest allowed.
    """

    calendars: list[int]  # machines, then workers numbered on from them
    ops: Ints
    minutes: Ints
    minor: int = 0
    major: int = 0
    campaign: int = NEVER


def working_windows(problem: Problem) -> list[list[Interval]]:
    """When each machine is open and someone who can run it is in; then when each worker is in.

    After the last shift everything counts as staffed, so that every calendar is endless.
    """
    shifts = [merged((max(0, start), end) for start, end in worker.shifts) for worker in problem.workers]
    last = max((own[-1][1] for own in shifts if own), default=0)
    qualified: dict[str, list[int]] = {}
    for number, worker in enumerate(problem.workers):
        for name in worker.machines:
            qualified.setdefault(name, []).append(number)
    unstaffed: dict[tuple[int, ...], list[Interval]] = {}

    def closed(machine: Machine) -> list[Interval]:
        crew = tuple(qualified.get(machine.id, ()))
        if machine.run_crew and crew not in unstaffed:
            unstaffed[crew] = gaps((shift for worker in crew for shift in shifts[worker]), last)
        return [*machine.closed, *(unstaffed[crew] if machine.run_crew else ())]

    return [gaps(closed(machine), NEVER) for machine in problem.machines] + [
        merged([*own, (last, NEVER)]) for own in shifts
    ]


def machine_groups(problem: Problem, arrays: ProblemArrays) -> tuple[list[Group], list[Group]]:
    """The sets of alternative machines that operations have, and the unions of the sets that overlap."""
    machines = arrays.option_machine.tolist()
    bounds = arrays.option_from.tolist()
    ops_of: dict[frozenset[int], list[int]] = {}
    for op in range(arrays.n_ops):
        ops_of.setdefault(frozenset(machines[bounds[op] : bounds[op + 1]]), []).append(op)
    sets_with: dict[int, list[frozenset[int]]] = {}
    for own in ops_of:
        sets_with.setdefault(min(own), []).append(own)
    cleans = [_least_cleans(machine) for machine in problem.machines]

    def group(own: frozenset[int]) -> Group:
        inner = (other for machine in own for other in sets_with.get(machine, ()) if other <= own)
        ops = np.array([op for other in inner for op in ops_of[other]], np.int64)
        minor, major = (min(cleans[machine][kind] for machine in own) for kind in (0, 1))
        return Group(sorted(own), ops, arrays.shortest[ops], minor, major, int(arrays.max_campaign[list(own)].max()))

    banks = [frozenset(bank) for bank in connected(sorted(set(machines)), ops_of)]
    largest = sorted(ops_of.keys() - set(banks), key=lambda own: (-len(ops_of[own]), sorted(own)))[:MOST_GROUPS]
    return list(map(group, largest)), list(map(group, banks))


def _least_cleans(machine: Machine) -> tuple[int, int]:
    major = min([machine.major_clean, *(min(row.values()) for row in machine.changeovers.values() if row)])
    return min(machine.minor_clean, major), major


def crew_groups(problem: Problem, arrays: ProblemArrays) -> list[Group]:
    """For each pool, the worker-minutes that runs need from it."""
    worker_number = {worker.id: arrays.n_machines + number for number, worker in enumerate(problem.workers)}
    machine_number = {machine.id: number for number, machine in enumerate(problem.machines)}
    groups = []
    for pool in worker_pools(problem):
        inside = np.isin(arrays.option_machine, [machine_number[name] for name in pool.machines])
        needs = inside * arrays.run_crew[arrays.option_machine] * arrays.option_minutes
        least = np.minimum.reduceat(needs, arrays.option_from[:-1])
        ops = np.flatnonzero(least)
        groups.append(Group([worker_number[worker.id] for worker in pool.workers], ops, least[ops]))
    return groups
