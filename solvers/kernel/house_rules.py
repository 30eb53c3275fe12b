"""Rules that few plants use: machines with no buffer, bins, materials and pins.

Where the order of the list leaves no way to keep one, the operation is placed all the same and counts as stranded.
"""

from solvers.kernel.jit import inlined, kernel
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import Timing, overwrite

BREACH = 1000  # stranded minutes for one


@inlined
def _is_placed(timing: Timing, other: int, op: int) -> bool:
    """Whether `other` is in the list in front of `op`. The position of one that is not placed may be stale."""
    position = timing.position[other]
    return bool(position < timing.position[op] and timing.order[position] == other)


@kernel
def unblocked(plant: Plant, timing: Timing, last: int, op: int) -> int:
    """When all next steps of the last lot on a machine have started, `op` aside. NEVER if one is still to come."""
    time: int = timing.end[last]
    for link in range(plant.after_from[last], plant.after_from[last + 1]):
        later = plant.after[link]
        if later != op:
            time = max(time, timing.start[later] if _is_placed(timing, later, op) else NEVER)
    return time


@kernel
def _emptied(plant: Plant, timing: Timing, bin_number: int, op: int) -> int:
    """When the steps that take the bin's last lot have all started."""
    use, time = timing.cells[plant.first_bin_cell + bin_number], 0
    if use != NONE:
        for link in range(plant.taker_from[use], plant.taker_from[use + 1]):
            taker = plant.taker[link]
            time = max(time, timing.start[taker] if _is_placed(timing, taker, op) else NEVER)
    return time


@kernel
def bins_free(plant: Plant, timing: Timing, op: int) -> int:
    """When there is a bin for the operation's lot in each buffer that it goes to."""
    all_free = 0
    for use in range(plant.buffer_from[op], plant.buffer_from[op + 1]):
        first, stop = plant.bin_from[plant.buffer[use]], plant.bin_from[plant.buffer[use] + 1]
        # If the past has left more lots than the limit, as many more must have gone.
        gone = (NONE, NONE)
        for _ in range(1 + stop - first - plant.bin_limit[plant.buffer[use]]):
            following = (2 * NEVER, NONE)
            for bin_number in range(first, stop):
                free = (_emptied(plant, timing, bin_number, op), bin_number)
                if gone < free and free < following:
                    following = free
            gone = following
        all_free = max(all_free, gone[0])
    return all_free


@kernel
def book_bins(plant: Plant, timing: Timing, op: int, end: int) -> None:
    """Take the bins that came free last, which leaves the earlier ones to others."""
    for use in range(plant.buffer_from[op], plant.buffer_from[op + 1]):
        chosen, chosen_free = NONE, NONE
        for bin_number in range(plant.bin_from[plant.buffer[use]], plant.bin_from[plant.buffer[use] + 1]):
            free = _emptied(plant, timing, bin_number, op)
            if chosen_free < free <= end:
                chosen, chosen_free = bin_number, free
        if chosen != NONE:
            overwrite(timing, plant.first_bin_cell + chosen, use)


@kernel
def take_materials(plant: Plant, timing: Timing, op: int) -> int:
    """Materials are handed out in the order of the list. Return when the operation's share has arrived."""
    time = 0
    for need in range(plant.material_from[op], plant.material_from[op + 1]):
        material = plant.material[need]
        used = timing.cells[plant.first_material_cell + material] + plant.quantity[need]
        overwrite(timing, plant.first_material_cell + material, used)
        receipt, stop = plant.receipt_from[material], plant.receipt_from[material + 1]
        while receipt < stop and plant.received[receipt] < used:
            receipt += 1
        time = max(time, plant.receipt_at[receipt] if receipt < stop else NEVER)
    return time
