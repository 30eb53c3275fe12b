"""Rules that few plants use: machines with no buffer, bins, materials and pins.

Where the order of the list leaves no way to keep one, the operation is placed all the same and counts as stranded.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite

BREACH = 1000  # stranded minutes for one


@inlined
def _is_placed(state: ScheduleState, other: int, op: int) -> bool:
    """Whether `other` is in the list in front of `op`. The position of one that is not placed may be stale."""
    position = state.position[other]
    return bool(position < state.position[op] and state.order[position] == other)


@kernel
def unblocked(arrays: ProblemArrays, state: ScheduleState, last: int, op: int) -> int:
    """When all next steps of the last lot on a machine have started, `op` aside. NEVER if one is still to come."""
    time: int = state.end[last]
    for link in range(arrays.after_from[last], arrays.after_from[last + 1]):
        later = arrays.after[link]
        if later != op:
            time = max(time, state.start[later] if _is_placed(state, later, op) else NEVER)
    return time


@kernel
def _emptied(arrays: ProblemArrays, state: ScheduleState, bin_number: int, op: int) -> int:
    """When the steps that take the bin's last lot have all started."""
    use, time = state.cells[arrays.first_bin_cell + bin_number], 0
    if use != NONE:
        for link in range(arrays.taker_from[use], arrays.taker_from[use + 1]):
            taker = arrays.taker[link]
            time = max(time, state.start[taker] if _is_placed(state, taker, op) else NEVER)
    return time


@kernel
def bins_free(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """When there is a bin for the operation's lot in each buffer that it goes to."""
    all_free = 0
    for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
        first, stop = arrays.bin_from[arrays.buffer[use]], arrays.bin_from[arrays.buffer[use] + 1]
        # If the past has left more lots than the limit, as many more must have gone.
        gone = (NONE, NONE)
        for _ in range(1 + stop - first - arrays.bin_limit[arrays.buffer[use]]):
            following = (2 * NEVER, NONE)
            for bin_number in range(first, stop):
                free = (_emptied(arrays, state, bin_number, op), bin_number)
                if gone < free and free < following:
                    following = free
            gone = following
        all_free = max(all_free, gone[0])
    return all_free


@kernel
def book_bins(arrays: ProblemArrays, state: ScheduleState, op: int, end: int) -> None:
    """Take the bins that came free last, which leaves the earlier ones to others."""
    for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
        chosen, chosen_free = NONE, NONE
        for bin_number in range(arrays.bin_from[arrays.buffer[use]], arrays.bin_from[arrays.buffer[use] + 1]):
            free = _emptied(arrays, state, bin_number, op)
            if chosen_free < free <= end:
                chosen, chosen_free = bin_number, free
        if chosen != NONE:
            overwrite(state, arrays.first_bin_cell + chosen, use)


@kernel
def take_materials(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Materials are handed out in the order of the list. Return when the operation's share has arrived."""
    time = 0
    for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
        material = arrays.material[need]
        used = state.cells[arrays.first_material_cell + material] + arrays.quantity[need]
        overwrite(state, arrays.first_material_cell + material, used)
        receipt, stop = arrays.receipt_from[material], arrays.receipt_from[material + 1]
        while receipt < stop and arrays.received[receipt] < used:
            receipt += 1
        time = max(time, arrays.receipt_at[receipt] if receipt < stop else NEVER)
    return time
