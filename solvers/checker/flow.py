"""The rules of what flows between the steps: materials, transport, bins, and machines with no buffer."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate, pairwise

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def missing_materials(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    def exact(quantity: float) -> Decimal:
        return Decimal(round(quantity * 10**6)).scaleb(-6)

    fixed, uses = fixed_ids(problem), defaultdict(list)
    for _, operation in problem.operations():
        for name, quantity in operation.materials.items():
            uses[name].append((placed[operation.id].start, operation.id not in fixed, operation.id, exact(quantity)))
    for material in problem.materials:
        receipts = sorted((receipt.at, exact(receipt.quantity)) for receipt in material.receipts)
        there = list(accumulate((quantity for _, quantity in receipts), initial=exact(material.stock)))
        taken = Decimal(0)
        for start, is_new, name, amount in sorted(uses[material.id]):
            taken += amount
            short = taken - there[bisect_right(receipts, start, key=lambda receipt: receipt[0])]
            if short > 0 and amount and is_new:
                yield f"{name}: starts at {start}, when {short.normalize():f} of material {material.id} is missing"


def broken_buffers(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    fixed, department = fixed_ids(problem), {machine.id: machine.department for machine in problem.machines}
    for buffer in problem.buffers:
        way = f"from {buffer.source} to {buffer.target}"
        leaves: dict[str, int] = {}
        for earlier, later in _links(problem, placed):
            if (department[earlier.machine], department[later.machine]) == (buffer.source, buffer.target):
                leaves[earlier.id] = max(leaves.get(earlier.id, earlier.end), later.start)
                if later.id not in fixed and later.start < earlier.end + buffer.transport:
                    cause = f"{earlier.id} ends at {earlier.end} and the way {way} takes {buffer.transport}"
                    yield f"{later.id} on {later.machine}: starts too early at {later.start}; {cause}"
        comings, goings = sorted(placed[name].end for name in leaves), sorted(leaves.values())
        for name, leaving in leaves.items() if buffer.limit is not None else ():
            time = placed[name].end
            waiting = bisect_right(comings, time) - bisect_right(goings, time)
            if name not in fixed and leaving > time and waiting > (buffer.limit or 0):
                yield f"{name}: ends at {time}, when {waiting} lots wait on the way {way}; the limit is {buffer.limit}"


def blocked_machines(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    names = {machine.id for machine in problem.machines if machine.no_buffer}
    if not names:
        return
    next_steps, queues = defaultdict(list), defaultdict(list)
    for earlier, later in _links(problem, placed):
        next_steps[earlier.id].append(later)
    for run in sorted(placed.values(), key=lambda run: (run.start, run.end)):
        queues[run.machine].append(run)
    begun = fixed_ids(problem) | {own.id for own in (problem.history.setups if problem.history else ())}
    for lot, run in (pair for name in sorted(names) for pair in pairwise(queues[name])):
        start = (run.setup.segments + run.segments)[0].start
        for later in next_steps[lot.id]:
            if later.id != run.id and later.start > start and run.id not in begun:
                cause = f"{lot.id} blocks the machine until {later.id} starts at {later.start}"
                yield f"{run.id} on {run.machine}: works at {start}, but {cause}"


def _links(problem: Problem, placed: dict[str, Placement]) -> Iterator[tuple[Placement, Placement]]:
    return ((placed[name], placed[op.id]) for _, op in problem.operations() for name in dict.fromkeys(op.after))
