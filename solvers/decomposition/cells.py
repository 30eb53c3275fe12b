"""Split a large plant into cells: groups of work that have nothing to do with each other.

Lines that only share banks of rooms with no crew, such as a central dispensary, are split by dealing the rooms out.
"""

from collections import Counter
from dataclasses import dataclass

from solvers.decomposition.departments import Unit
from solvers.evaluation.evaluator import Evaluator
from solvers.model.groups import connected
from solvers.model.worker_pools import worker_pools

# A smaller cell gains less in speed than it loses by having rooms of its own.
LEAST_OPS = 600


@dataclass
class _Bank:
    """Machines that share operations, workers or tools."""

    machines: list[int]
    ops: list[int]
    divisible: bool


def cells(evaluator: Evaluator) -> list[Unit]:
    """The cells of a large plant, with the fewest banks dealt out that will do. Empty if it cannot be split."""
    most = evaluator.arrays.n_ops // LEAST_OPS
    if most < 3 or evaluator.arrays.needs_all_rules.any():
        return []
    banks = _banks(evaluator)
    divisible = sorted((bank for bank in banks if bank.divisible), key=lambda bank: -len(bank.machines))
    best: list[Unit] = []
    for count in range(min(len(divisible), 8) + 1):
        dealt = divisible[:count]
        ties = [bank.ops for bank in banks if not any(bank is other for other in dealt)]
        strands = connected(
            range(evaluator.arrays.n_ops), [*ties, *([op, *earlier] for op, earlier in enumerate(evaluator.before))]
        )
        groups = _balanced(evaluator, strands, min([most, *(len(bank.machines) // 2 for bank in dealt)]))
        if len(groups) > len(best) and max(map(len, groups)) < 0.7 * evaluator.arrays.n_ops:
            best = _units(evaluator, groups, dealt)
    return best


def _banks(evaluator: Evaluator) -> list[_Bank]:
    problem = evaluator.problem
    arrays = evaluator.arrays
    number = {machine.id: n for n, machine in enumerate(problem.machines)}
    ops = [op for _, op in problem.operations()]
    options = [[number[name] for name in op.times] for op in ops]
    tool_users: dict[str, list[int]] = {}
    for op, machines in zip(ops, options, strict=True):
        for tool in op.tools:
            tool_users.setdefault(tool, []).append(machines[0])
    shared = [*tool_users.values(), *([number[name] for name in pool.machines] for pool in worker_pools(problem))]
    tied = {machine for group in shared for machine in group}
    banks = [
        _Bank(group, [], len(group) >= 4 and tied.isdisjoint(group))
        for group in connected(range(arrays.n_machines), [*options, *shared])
    ]
    bank_of = {machine: bank for bank in banks for machine in bank.machines}
    for n, machines in enumerate(options):
        bank = bank_of[machines[0]]
        bank.ops.append(n)
        bank.divisible &= len(machines) == len(bank.machines)
    return [bank for bank in banks if bank.ops]


def _balanced(evaluator: Evaluator, strands: list[list[int]], count: int) -> list[list[int]]:
    """Whole jobs stay together, and small strands go by family, so that campaigns stay possible."""
    arrays = evaluator.arrays
    strand_of = {op: n for n, strand in enumerate(strands) for op in strand}
    links: dict[tuple[str, int], list[int]] = {}
    for op, n in strand_of.items():
        links.setdefault(("job", arrays.job.item(op)), []).append(n)
        if len(strands[n]) == 1:
            links.setdefault(("family", arrays.family.item(op)), []).append(n)
    joined = [[op for n in group for op in strands[n]] for group in connected(range(len(strands)), links.values())]
    groups: list[list[int]] = [[] for _ in range(min(count, len(joined)))]
    for strand in sorted(joined, key=len, reverse=True):
        min(groups, key=len).extend(strand)
    return groups


def _units(evaluator: Evaluator, groups: list[list[int]], dealt: list[_Bank]) -> list[Unit]:
    arrays = evaluator.arrays
    group_of = {op: n for n, group in enumerate(groups) for op in group}
    in_dealt = {op for bank in dealt for op in bank.ops}
    machines = [
        {
            machine
            for op in group
            if op not in in_dealt
            for machine in arrays.option_machine[arrays.option_from[op] : arrays.option_from[op + 1]].tolist()
        }
        for group in groups
    ]
    for bank in dealt:
        load: Counter[int] = Counter()
        for op in bank.ops:
            load[group_of[op]] += 1 + arrays.shortest.item(op) + arrays.minor_clean.item(bank.machines[0])
        given: Counter[int] = Counter()
        for machine in bank.machines:
            neediest = max(load, key=lambda n: (not given[n], load[n] / (given[n] + 0.5)))
            given[neediest] += 1
            machines[neediest].add(machine)
    return [
        Unit(f"part {n + 1}", frozenset(evaluator.problem.machines[m].id for m in numbers), frozenset(group))
        for n, (group, numbers) in enumerate(zip(groups, machines, strict=True))
    ]
