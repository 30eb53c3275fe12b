"""Buffers: a lot that waits between two departments takes one of a limited number of bins.

The time of the transport is part of `link_wait`; see `precedence`.
"""

from solvers.kernel.compiler.bundle import end_to_end
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState, is_placed, overwrite
from solvers.model.links import Links
from solvers.model.problem import InitialState, Problem


def buffer_fields(problem: Problem) -> Fields:
    """The arrays of the bins, and of the lots that go into them."""
    ops = [op for _, op in problem.operations()]
    number = numbered(op.id for op in ops)
    takers: list[dict[int, list[int]]] = [{} for _ in ops]  # of each lot, by buffer
    if problem.buffers:
        links = Links(problem)
        for later, op in enumerate(ops):
            for name in op.after:
                for buffer in links.limited_buffers(name, op):
                    takers[number[name]].setdefault(buffer, []).append(later)

    # Lots of the past lie in their bins from the start, however many they are.
    markers = (problem.opening or InitialState()).markers
    past = {number[name]: takers[number[name]] for name in markers if name in number}
    for marker in past:
        takers[marker] = {}
    uses = [later_ones for by_buffer in takers for later_ones in by_buffer.values()]
    lying: list[list[int]] = [[] for _ in problem.buffers]
    for by_buffer in past.values():
        for buffer, later_ones in by_buffer.items():
            lying[buffer].append(len(uses))
            uses.append(later_ones)

    limits = [min(buffer.limit or 0, len(ops)) for buffer in problem.buffers]
    bins = [lots + [NONE] * (limit - len(lots)) for lots, limit in zip(lying, limits, strict=True)]
    return {
        "bin_limit": limits,
        **end_to_end("bin", bins),
        **end_to_end("buffer", [list(by_buffer) for by_buffer in takers]),
        **end_to_end("taker", uses),
    }


@kernel
def _emptied(arrays: ProblemArrays, state: ScheduleState, bin_number: int, op: int) -> int:
    """When the steps that take the bin's last lot have all started."""
    use = state.cells[arrays.first_bin_cell + bin_number]
    time = 0
    if use != NONE:
        for link in range(arrays.taker_from[use], arrays.taker_from[use + 1]):
            taker = arrays.taker[link]
            time = max(time, state.start[taker] if is_placed(state, taker, op) else NEVER)
    return time


@kernel
def bins_free(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """When there is a bin for the operation's lot in each buffer that it goes to."""
    all_free = 0
    for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
        first = arrays.bin_from[arrays.buffer[use]]
        stop = arrays.bin_from[arrays.buffer[use] + 1]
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
        chosen = NONE
        chosen_free = NONE
        for bin_number in range(arrays.bin_from[arrays.buffer[use]], arrays.bin_from[arrays.buffer[use] + 1]):
            free = _emptied(arrays, state, bin_number, op)
            if chosen_free < free <= end:
                chosen = bin_number
                chosen_free = free
        if chosen != NONE:
            overwrite(state, arrays.first_bin_cell + chosen, use)
