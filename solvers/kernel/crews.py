"""Find and book crews. Workers may hand over at any time, so each stretch is staffed by itself.

Later operations can use the gaps that earlier ones left. solvers.roster puts names to the bookings.
`words` is an argument so that the usual case, a single word, compiles without loops.
"""

from solvers.kernel.calendar import next_open
from solvers.kernel.jit import count_bits, inlined
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import Timing, overwrite


@inlined
def begins(timing: Timing, stretch: int) -> int:
    time: int = timing.cells[stretch]
    return time


@inlined
def successor(timing: Timing, stretch: int) -> int:
    following: int = timing.cells[stretch + 1]
    return following


@inlined
def standing(timing: Timing, stretch: int) -> int:
    """The stretch itself, or the one that it has been merged into since a cursor was set on it."""
    while timing.cells[stretch] < 0:
        stretch = ~timing.cells[stretch]
    return stretch


@inlined
def _free_cell(stretch: int, word: int) -> int:
    return stretch + 2 + word


@inlined
def _able(plant: Plant, timing: Timing, words: int, machine: int, stretch: int, word: int) -> int:
    """The workers who are free and qualified."""
    able: int = timing.cells[_free_cell(stretch, word)] & plant.qualified[machine * words + word]
    return able


@inlined
def _leaving(plant: Plant, timing: Timing, words: int, machine: int, stretch: int, word: int) -> int:
    """Those able workers whose shift ends with the stretch."""
    gone_off: int = timing.cells[_free_cell(successor(timing, stretch), words + word)]
    return gone_off & _able(plant, timing, words, machine, stretch, word)


@inlined
def _enough(plant: Plant, timing: Timing, words: int, machine: int, stretch: int, crew: int) -> bool:
    for word in range(words):
        crew -= count_bits(_able(plant, timing, words, machine, stretch, word))
    return crew <= 0


@inlined
def _anyone_leaving(plant: Plant, timing: Timing, words: int, machine: int, stretch: int) -> bool:
    leaving = 0
    for word in range(words):
        leaving |= _leaving(plant, timing, words, machine, stretch, word)
    return leaving != 0


@inlined
def _add_piece(timing: Timing, start: int, end: int, stretch: int) -> None:
    at = timing.pieces_end
    timing.pieces[at] = start
    timing.pieces[at + 1] = end
    timing.pieces[at + 2] = stretch
    timing.pieces_end = at + 3


@inlined
def find_crew(
    plant: Plant, timing: Timing, words: int, machine: int, crew: int, window: int, stretch: int, time: int, left: int
) -> tuple[int, int, int]:
    """Add the earliest pieces for `left` minutes of work. Return its end, its last window and its stranded minutes."""
    while True:
        before, following = stretch, successor(timing, stretch)
        while begins(timing, following) <= time or not _enough(plant, timing, words, machine, stretch, crew):
            if begins(timing, following) == NEVER:
                time, window = next_open(plant, window, max(time, begins(timing, stretch)))
                return time + left, window, left
            before, stretch, following = stretch, following, successor(timing, following)
        time, window = next_open(plant, window, max(time, begins(timing, stretch)))
        if time >= begins(timing, following):
            continue

        # Work on from `time` until something stops it. Only what was done by the last allowed pause counts.
        closes, pause, end = plant.closes[window], time, time + left
        while True:
            reached = min(begins(timing, following), closes)
            if end <= reached:
                _add_piece(timing, time, end, before)
                return end, window, 0
            if reached == closes or _anyone_leaving(plant, timing, words, machine, stretch):
                pause = reached
            if reached == closes:
                break
            stretch, following = following, successor(timing, following)
            if not _enough(plant, timing, words, machine, stretch, crew):
                break
        if pause > time and plant.resumable[machine]:
            _add_piece(timing, time, pause, before)
            left -= pause - time
        time = reached


@inlined
def _cut(timing: Timing, words: int, stretch: int, time: int) -> int:
    """Cut a stretch in two, and return the later part."""
    later = timing.stretches_end
    timing.stretches_end = later + 2 + 2 * words
    timing.cells[later] = time
    timing.cells[later + 1] = successor(timing, stretch)
    for word in range(words):
        timing.cells[_free_cell(later, word)] = timing.cells[_free_cell(stretch, word)]
        timing.cells[_free_cell(later, words + word)] = 0
    overwrite(timing, stretch + 1, later)
    return later


@inlined
def _take(plant: Plant, timing: Timing, words: int, machine: int, stretch: int, crew: int) -> None:
    """Book the least versatile of the able workers."""
    for word in range(words):
        able = left = _able(plant, timing, words, machine, stretch, word)
        while crew and left:
            left &= left - 1
            crew -= 1
        if left != able:
            cell = _free_cell(stretch, word)
            overwrite(timing, cell, timing.cells[cell] ^ able ^ left)


@inlined
def _take_leaver(plant: Plant, timing: Timing, words: int, machine: int, stretch: int) -> int:
    """Book one worker who goes off shift, since that is what allows a pause. Return how many were booked."""
    for word in range(words):
        leaving = _leaving(plant, timing, words, machine, stretch, word)
        if leaving:
            cell = _free_cell(stretch, word)
            overwrite(timing, cell, timing.cells[cell] ^ (leaving & -leaving))
            return 1
    return 0


@inlined
def _merge_if_alike(timing: Timing, words: int, stretch: int, following: int) -> None:
    """A crew that goes straight from one job to the next leaves nothing to see. This keeps busy times short to scan."""
    differences = 0
    for word in range(words):
        differences |= timing.cells[_free_cell(stretch, word)] ^ timing.cells[_free_cell(following, word)]
        differences |= timing.cells[_free_cell(following, words + word)]
    if not differences:
        overwrite(timing, stretch + 1, successor(timing, following))
        overwrite(timing, following, ~stretch)


@inlined
def book_crew(plant: Plant, timing: Timing, words: int, machine: int, crew: int, piece: int) -> int:
    """Book the pieces from `piece` on. Return the last stretch that was booked."""
    stretch = NONE
    while piece < timing.pieces_end:
        start, end = timing.pieces[piece], timing.pieces[piece + 1]
        before = stretch = standing(timing, timing.pieces[piece + 2])
        piece += 3
        while begins(timing, successor(timing, stretch)) <= start:
            before, stretch = stretch, successor(timing, stretch)
        if begins(timing, stretch) < start:
            before = stretch = _cut(timing, words, stretch, start)
        first, following = stretch, successor(timing, stretch)
        while begins(timing, following) < end:
            _take(plant, timing, words, machine, stretch, crew)
            stretch, following = following, successor(timing, following)
        wanted = crew
        if begins(timing, following) > end:
            _cut(timing, words, stretch, end)
        elif piece < timing.pieces_end:
            wanted -= _take_leaver(plant, timing, words, machine, stretch)
        _take(plant, timing, words, machine, stretch, wanted)
        if before != first:
            _merge_if_alike(timing, words, before, first)
    return stretch
