"""The forward pass: each operation of the list goes to the earliest time that all rules allow."""

from solvers.kernel.calendar import fit_windows, window_before
from solvers.kernel.cleaning import setup_owed
from solvers.kernel.crews import book_earliest_crew, standing
from solvers.kernel.house_rules import BREACH, bins_free, book_bins, take_materials, unblocked
from solvers.kernel.jit import inlined, shared
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import Timing, last_on, overwrite
from solvers.kernel.tools import book_tools, tools_free


@inlined
def material_ready(plant: Plant, timing: Timing, op: int) -> tuple[int, int]:
    """When the operation could start on a free machine, and the operation that it waits for, if any."""
    ready, supplier = plant.release[op], NONE
    for link in range(plant.before_from[op], plant.before_from[op + 1]):
        arrives = timing.end[plant.before[link]] + plant.link_wait[link]
        if arrives > ready:
            ready, supplier = arrives, plant.before[link]
    return ready, supplier


@inlined
def _work(
    plant: Plant,
    timing: Timing,
    words: int,
    machine: int,
    crew: int,
    window: int,
    stretch: int,
    time: int,
    minutes: int,
) -> tuple[int, int, int, int, int]:
    """Fit a setup or a run in at `time` or later. Return its start and end, the cursors and the stranded minutes."""
    if minutes == 0:
        return time, time, window, stretch, 0
    if words == 0 or crew == 0:
        start, end, window = fit_windows(plant, machine, window, time, minutes)
        return start, end, window, stretch, 0
    return book_earliest_crew(plant, timing, words, machine, crew, window, stretch, time, minutes)


@inlined
def _wait_until(time: int, breach: int, allowed: int) -> tuple[int, int]:
    return (time, breach + BREACH) if allowed > NEVER // 2 else (max(time, allowed), breach)


@inlined
def _set_up(plant: Plant, timing: Timing, words: int, house: int, op: int, machine: int) -> tuple[int, int, int, int]:
    """Clean the machine as soon as it is free. Return when that is done, the cursors and the stranded minutes."""
    last = last_on(timing, machine)
    minutes, campaign = setup_owed(
        plant, machine, plant.family[last], timing.campaign[last], plant.family[op], timing.early_major[op]
    )
    time, window, timed_on, breach = timing.end[last], timing.window[last], machine, 0
    if house:
        time, timed_on = max(time, plant.free_from[machine]), plant.setup_machine[machine]
        if last >= plant.n_ops and plant.set_up_for[machine] == op:
            time, minutes, campaign = 0, 0, timing.campaign[last]
        elif last >= plant.n_ops and plant.set_up_for[machine] != NONE:
            breach = BREACH
        elif last < plant.n_ops and plant.no_buffer[machine]:
            time, breach = _wait_until(time, breach, unblocked(plant, timing, last, op))
        timing.setup_from = time
        if timed_on != machine:
            window = window_before(plant, timed_on, time)
    overwrite(timing, machine, op)
    timing.previous[op] = last
    timing.setup_minutes[op] = minutes
    timing.campaign[op] = campaign
    stretch = NONE
    if words:
        timing.pieces_end = 0
        stretch = standing(timing, timing.stretch[last])
    crew = plant.setup_crew[machine]
    _, end, window, stretch, stranded = _work(plant, timing, words, timed_on, crew, window, stretch, time, minutes)
    if words:
        timing.setup_pieces_end = timing.pieces_end
    timing.setup_end[op] = end
    if timed_on != machine:
        window = window_before(plant, machine, end)
    return end, window, stretch, stranded + breach


@inlined
def _later_cursor(plant: Plant, timing: Timing, machine: int, stretch: int, supplier: int) -> int:
    """A supplier in the same pool has a cursor that saves walking through the machine's idle time."""
    if plant.first_stretch[plant.option_machine[timing.option[supplier]]] == plant.first_stretch[machine]:
        stretch = timing.stretch[supplier]
    return stretch


@inlined
def _place(plant: Plant, timing: Timing, words: int, house: int, op: int, machine: int) -> None:
    """`words` is 0 on a machine that needs no crew, and `house` is 0 if no house rule applies."""
    minutes = plant.option_minutes[timing.option[op]]
    clean, window, stretch, stranded_setup = _set_up(plant, timing, words, house, op, machine)
    ready, supplier = material_ready(plant, timing, op)
    timing.ready[op] = ready
    if words:
        if ready - plant.min_wait[op] > clean and supplier != NONE:
            stretch = _later_cursor(plant, timing, machine, stretch, supplier)
        stretch = standing(timing, stretch)
    earliest = max(ready, clean, timing.not_before[op])
    if house:
        earliest, stranded_setup = _wait_until(earliest, stranded_setup, take_materials(plant, timing, op))
        earliest, stranded_setup = _wait_until(earliest, stranded_setup, bins_free(plant, timing, op) - minutes)
    holds_tools = plant.n_copies > 0 and plant.tool_from[op] < plant.tool_from[op + 1] and minutes > 0
    if holds_tools:
        earliest = max(earliest, tools_free(plant, timing, op))
    start, end, window, stretch, stranded = _work(
        plant, timing, words, machine, plant.run_crew[machine], window, stretch, earliest, minutes
    )
    if holds_tools:
        book_tools(plant, timing, op, start, end)
    if house:
        book_bins(plant, timing, op, end)
        stranded += max(0, start - plant.pinned_start[op])
    timing.start[op], timing.end[op], timing.window[op] = start, end, window
    if words:
        timing.stretch[op] = stretch
    timing.stranded[op] = stranded_setup + stranded


@shared
def _place_under_all_rules(plant: Plant, timing: Timing, op: int, machine: int) -> None:
    _place(plant, timing, 0 if plant.first_stretch[machine] == NONE else plant.words, 1, op, machine)


@shared
def advance(plant: Plant, timing: Timing, until: int) -> None:
    """Place the operations of the list up to position `until`."""
    for position in range(timing.placed, until):
        op = timing.order[position]
        machine = plant.option_machine[timing.option[op]]
        timing.position[op] = position
        timing.trail_at[position] = timing.trail_size
        timing.stretches_at[position] = timing.stretches_end
        # Constant arguments, so that each case compiles without the work of the others
        if plant.first_stretch[machine] == NONE and not plant.has_house_rule[op]:
            _place(plant, timing, 0, 0, op, machine)
        elif plant.words == 1 and not plant.has_house_rule[op]:
            _place(plant, timing, 1, 0, op, machine)
        else:
            _place_under_all_rules(plant, timing, op, machine)
    timing.work += max(0, until - timing.placed)
    timing.placed = max(timing.placed, until)
