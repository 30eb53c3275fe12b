"""The forward pass: each operation of the list goes to the earliest time that all rules allow."""

from solvers.kernel.calendar import fit_windows
from solvers.kernel.cleaning import setup_owed
from solvers.kernel.crews import begins, book_crew, find_crew, standing
from solvers.kernel.jit import entry, inlined, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.kernel.timing import Timing, last_on, overwrite
from solvers.kernel.tools import book_tools, tools_free


@inlined
def material_ready(plant: Plant, timing: Timing, op: int) -> tuple[int, int]:
    """When the operation could start on a free machine, and the operation that it waits for, if any."""
    ready, supplier = plant.release[op], NONE
    for link in range(plant.before_from[op], plant.before_from[op + 1]):
        arrives = timing.end[plant.before[link]] + plant.min_wait[op]
        if arrives > ready:
            ready, supplier = arrives, plant.before[link]
    return ready, supplier


@inlined
def _staff(
    plant: Plant, timing: Timing, words: int, op: int, machine: int, crew: int, time: int, minutes: int
) -> tuple[int, int]:
    """Find and book a crew, moving the operation's cursors along. Return the start and the end."""
    piece = timing.pieces_end
    end, window, stranded = find_crew(
        plant, timing, words, machine, crew, timing.window[op], standing(timing, timing.stretch[op]), time, minutes
    )
    timing.window[op] = window
    timing.stranded[op] += stranded
    if piece == timing.pieces_end:
        return end - minutes, end
    timing.stretch[op] = book_crew(plant, timing, words, machine, crew, piece)
    return timing.pieces[piece], end


@kernel
def _staff_small_pool(
    plant: Plant, timing: Timing, op: int, machine: int, crew: int, time: int, minutes: int
) -> tuple[int, int]:
    return _staff(plant, timing, 1, op, machine, crew, time, minutes)


@kernel
def _staff_large_pool(
    plant: Plant, timing: Timing, op: int, machine: int, crew: int, time: int, minutes: int
) -> tuple[int, int]:
    return _staff(plant, timing, plant.words, op, machine, crew, time, minutes)


@inlined
def _work(plant: Plant, timing: Timing, op: int, machine: int, crew: int, time: int, minutes: int) -> tuple[int, int]:
    """Fit a setup or a run in at `time` or later. Return its start and its end."""
    if minutes == 0:
        return time, time
    if crew == 0:
        start, end, window = fit_windows(plant, machine, timing.window[op], time, minutes)
        timing.window[op] = window
        return start, end
    if plant.words == 1:
        return _staff_small_pool(plant, timing, op, machine, crew, time, minutes)
    return _staff_large_pool(plant, timing, op, machine, crew, time, minutes)


@inlined
def _set_up(plant: Plant, timing: Timing, op: int, machine: int) -> int:
    """Clean the machine as soon as it is free. Return when that is done."""
    last = last_on(timing, machine)
    overwrite(timing, machine, op)
    minutes, carried_on = setup_owed(
        plant, machine, plant.family[last], timing.campaign[last], plant.family[op], timing.early_major[op]
    )
    timing.previous[op] = last
    timing.setup_minutes[op] = minutes
    timing.carried_on[op] = carried_on
    timing.campaign[op] = max(carried_on, 0) + 1
    timing.window[op] = timing.window[last]
    timing.stretch[op] = timing.stretch[last]
    timing.stranded[op] = 0
    timing.pieces_end = 0
    start, end = _work(plant, timing, op, machine, plant.setup_crew[machine], timing.end[last], minutes)
    timing.setup_pieces_end = timing.pieces_end
    timing.setup_start[op] = start
    timing.setup_end[op] = end
    return end


@inlined
def _skip_to_supplier(plant: Plant, timing: Timing, op: int, machine: int, supplier: int) -> None:
    """A supplier in the same pool has a cursor that saves walking through the machine's idle time."""
    if plant.first_stretch[plant.option_machine[timing.option[supplier]]] == plant.first_stretch[machine]:
        mine, theirs = standing(timing, timing.stretch[op]), standing(timing, timing.stretch[supplier])
        timing.stretch[op] = theirs if begins(timing, theirs) > begins(timing, mine) else mine


@inlined
def _place(plant: Plant, timing: Timing, op: int) -> None:
    option = timing.option[op]
    machine, minutes = plant.option_machine[option], plant.option_minutes[option]
    clean = _set_up(plant, timing, op, machine)
    ready, supplier = material_ready(plant, timing, op)
    timing.ready[op] = ready
    if supplier != NONE and plant.first_stretch[machine] != NONE:
        _skip_to_supplier(plant, timing, op, machine, supplier)
    earliest = max(ready, clean, timing.not_before[op])
    holds_tools = plant.tool_from[op] < plant.tool_from[op + 1] and minutes > 0
    if holds_tools:
        earliest = max(earliest, tools_free(plant, timing, op))
    start, end = _work(plant, timing, op, machine, plant.run_crew[machine], earliest, minutes)
    if holds_tools:
        book_tools(plant, timing, op, start, end)
    timing.start[op] = start
    timing.end[op] = end


@entry
def advance(plant: Plant, timing: Timing, until: int) -> None:
    """Place the operations of the list up to position `until`."""
    for position in range(timing.placed, until):
        op = timing.order[position]
        timing.position[op] = position
        timing.trail_at[position] = timing.trail_size
        timing.stretches_at[position] = timing.stretches_end
        _place(plant, timing, op)
    timing.work += max(0, until - timing.placed)
    timing.placed = max(timing.placed, until)
