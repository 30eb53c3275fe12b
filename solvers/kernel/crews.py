"""Find and book crews. Workers may hand over at any time, so each stretch is staffed by itself.

Later operations can use the gaps that earlier ones left. solvers.roster puts names to the bookings.
`words` is an argument so that the usual case, a single word, compiles without loops.
"""

from solvers.kernel.calendar import next_open
from solvers.kernel.jit import inlined
from solvers.kernel.plant import NONE, Plant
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
        able = _able(plant, timing, words, machine, stretch, word)
        while able:
            crew -= 1
            if crew == 0:
                return True
            able &= able - 1
    return False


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
        time, window = next_open(plant, window, time)
        if time >= plant.staffed_until[machine]:
            return time + left, window, left
        following = successor(timing, stretch)
        while begins(timing, following) <= time:
            stretch, following = following, successor(timing, following)

        # Work on from `time` until something stops it. Only what was done by the last allowed pause counts.
        first, closes, pause, reached = stretch, plant.closes[window], time, time
        while _enough(plant, timing, words, machine, stretch, crew):
            reached = min(begins(timing, following), closes)
            if time + left <= reached:
                _add_piece(timing, time, time + left, first)
                return time + left, window, 0
            if plant.resumable[machine] and (
                reached == closes or _anyone_leaving(plant, timing, words, machine, stretch)
            ):
                pause = reached
            if reached == closes:
                break
            stretch, following = following, successor(timing, following)
        if pause > time:
            _add_piece(timing, time, pause, first)
            left -= pause - time
        time = closes if reached == closes else begins(timing, following)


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
def book_crew(plant: Plant, timing: Timing, words: int, machine: int, crew: int, piece: int) -> int:
    """Book the pieces from `piece` on. Return the stretch that begins at their end, or NONE if there are none."""
    stretch = NONE
    while piece < timing.pieces_end:
        start, end, stretch = timing.pieces[piece], timing.pieces[piece + 1], timing.pieces[piece + 2]
        piece += 3
        # The piece before this one may have cut the stretch.
        while begins(timing, successor(timing, stretch)) <= start:
            stretch = successor(timing, stretch)
        if begins(timing, stretch) < start:
            stretch = _cut(timing, words, stretch, start)
        following = successor(timing, stretch)
        while begins(timing, following) < end:
            _take(plant, timing, words, machine, stretch, crew)
            stretch, following = following, successor(timing, following)
        wanted = crew
        if begins(timing, following) > end:
            following = _cut(timing, words, stretch, end)
        elif piece < timing.pieces_end:
            wanted -= _take_leaver(plant, timing, words, machine, stretch)
        _take(plant, timing, words, machine, stretch, wanted)
        stretch = following
    return stretch
