"""Expiry: a run takes a material only from the *batches* that have come and have not expired as it starts.

Batches are handed out down the list, the earliest expiry first. The checker hands them out by the starts of the runs,
and that way serves every run whenever any way does (Glover 1967). So it accepts whatever is feasible here.
"""

from solvers.kernel.compiler.bundle import offsets
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.materials import units
from solvers.model.problem import Material, Problem, Receipt

_Batch = tuple[int, int, int]  # when it comes, when it expires, and its millionths


def expiry_fields(problem: Problem) -> Fields:
    """The arrays of the batches. A material of which nothing expires has none, and is left to `materials`."""
    batches = [_batches(material) for material in problem.materials]
    every = [batch for own in batches for batch in own]
    return {
        "n_batches": len(every),
        "batches_delay": any(map(_is_overtaken, batches)),
        "batch_from": offsets(map(len, batches)),
        "batch_at": [at for at, _, _ in every],
        "batch_expires": [expires for _, expires, _ in every],
        "batch_quantity": [quantity for _, _, quantity in every],
    }


def _batches(material: Material) -> list[_Batch]:
    """By expiry. Of equals the last to come is first, which leaves the others to runs that start sooner."""
    if all(receipt.expires is None for receipt in material.receipts):
        return []
    receipts = (Receipt(0, material.stock), *material.receipts)
    batches = ((max(0, r.at), NEVER if r.expires is None else r.expires, units(r.quantity)) for r in receipts)
    return sorted(batches, key=lambda batch: (batch[1], -batch[0]))


def _is_overtaken(batches: list[_Batch]) -> bool:
    """Whether a batch comes after another that outlasts it. A run may then have to wait for it, to spare the other."""
    latest = 0  # the last arrival of the batches that expire sooner
    usable = [batch for batch in batches if batch[2] and batch[0] < batch[1]]
    for at, _, _ in sorted(usable, key=lambda batch: (batch[1], batch[0])):
        if at < latest:
            return True
        latest = at
    return False


@inlined
def _left(arrays: ProblemArrays, state: ScheduleState, batch: int) -> int:
    left: int = arrays.batch_quantity[batch] - state.cells[arrays.first_batch_cell + batch]
    return left


@kernel
def _next_chance(arrays: ProblemArrays, state: ScheduleState, need: int, time: int) -> int:
    """`time` if the batches cover a need then. Otherwise when the next one comes, or NEVER."""
    material = arrays.material[need]
    missing = arrays.quantity[need]
    arrival = NEVER
    for batch in range(arrays.batch_from[material], arrays.batch_from[material + 1]):
        if arrays.batch_at[batch] > time:
            arrival = min(arrival, arrays.batch_at[batch])
        elif time < arrays.batch_expires[batch]:
            missing -= _left(arrays, state, batch)
            if missing <= 0:
                return time
    return arrival if arrays.batch_from[material] < arrays.batch_from[material + 1] else time


@kernel
def batches_ready(arrays: ProblemArrays, state: ScheduleState, op: int, time: int) -> int:
    """The first minute from `time` on at which the batches cover all that the operation takes, or NEVER."""
    need = arrays.material_from[op]
    while need < arrays.material_from[op + 1] and time != NEVER:
        chance = _next_chance(arrays, state, need, time)
        need = need + 1 if chance == time else arrays.material_from[op]
        time = chance
    return time


@kernel
def take_batches(arrays: ProblemArrays, state: ScheduleState, op: int, start: int) -> bool:
    """Take what a run needs as it starts. False, with nothing taken, if the batches do not cover that."""
    if batches_ready(arrays, state, op, start) != start:
        return False
    for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
        missing = arrays.quantity[need]
        for batch in range(arrays.batch_from[arrays.material[need]], arrays.batch_from[arrays.material[need] + 1]):
            taken = min(missing, _left(arrays, state, batch))
            if taken and arrays.batch_at[batch] <= start < arrays.batch_expires[batch]:
                cell = arrays.first_batch_cell + batch
                overwrite(state, cell, state.cells[cell] + taken)
                missing -= taken
    return True


@kernel
def wasted_batch(arrays: ProblemArrays, state: ScheduleState, need: int, time: int) -> int:
    """Of a need's material, the last batch that has expired by `time` with something left, or NONE."""
    material = arrays.material[need]
    for batch in range(arrays.batch_from[material + 1] - 1, arrays.batch_from[material] - 1, -1):
        if arrays.batch_at[batch] < arrays.batch_expires[batch] <= time and _left(arrays, state, batch):
            return batch
    return NONE


@kernel
def minutes_past_expiry(arrays: ProblemArrays, state: ScheduleState, op: int, start: int) -> int:
    """For a run that is short, how long before its start a batch was wasted. That tells the search how near it is."""
    minutes = 0
    for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
        batch = wasted_batch(arrays, state, need, start)
        if batch != NONE:
            minutes = max(minutes, start - arrays.batch_expires[batch])
    return minutes


@kernel
def last_taker_before(arrays: ProblemArrays, state: ScheduleState, material: int, time: int) -> int:
    """The placed run with no pin that is the last to take a material before `time`, or NONE."""
    last = NONE
    for position in range(state.placed):
        op = state.order[position]
        is_later = last == NONE or state.start[op] > state.start[last]
        if is_later and state.start[op] < time and arrays.pinned_start[op] == NEVER:
            for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
                last = op if arrays.material[need] == material else last
    return last
