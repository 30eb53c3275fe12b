"""Find and book crews. Workers may hand over at any time, so each stretch is staffed by itself.

Later operations can use the gaps that earlier ones left. solvers.roster puts names to the bookings.
`words` is an argument so that the usual case, a single word, compiles without loops.
"""

from solvers.kernel.calendar import next_open
from solvers.kernel.jit import count_bits, inlined
from solvers.kernel.plant import NEVER, Plant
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
def _note_piece(timing: Timing, start: int, end: int) -> None:
    at = timing.pieces_end
    timing.pieces[at], timing.pieces[at + 1] = start, end
    timing.pieces_end = at + 2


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
def _book_piece(
    plant: Plant, timing: Timing, words: int, machine: int, crew: int, stretch: int, start: int, end: int, pauses: bool
) -> int:
    """`stretch` begins at or before `start`. Return the last stretch that was booked."""
    before, following = stretch, successor(timing, stretch)
    while begins(timing, following) <= start:
        before, stretch, following = stretch, following, successor(timing, following)
    if begins(timing, stretch) < start:
        before = stretch = _cut(timing, words, stretch, start)
    first = stretch
    while begins(timing, following) < end:
        _take(plant, timing, words, machine, stretch, crew)
        stretch, following = following, successor(timing, following)
    if begins(timing, following) > end:
        _cut(timing, words, stretch, end)
    elif pauses:
        crew -= _take_leaver(plant, timing, words, machine, stretch)
    _take(plant, timing, words, machine, stretch, crew)
    if before != first:
        _merge_if_alike(timing, words, before, first)
    return stretch


@inlined
def book_earliest_crew(
    plant: Plant, timing: Timing, words: int, machine: int, crew: int, window: int, stretch: int, time: int, left: int
) -> tuple[int, int, int, int, int]:
    """Book `left` minutes from `time` on. Return the start, the end, the cursors and the stranded minutes."""
    start = NEVER
    while True:
        before, following = stretch, successor(timing, stretch)
        while begins(timing, following) <= time or not _enough(plant, timing, words, machine, stretch, crew):
            if begins(timing, following) == NEVER:
                time, window = next_open(plant, window, max(time, begins(timing, stretch)))
                return min(start, time), time + left, window, stretch, left
            before, stretch, following = stretch, following, successor(timing, following)
        time, window = next_open(plant, window, max(time, begins(timing, stretch)))
        if time >= begins(timing, following):
            continue

        # Work on from `time` until something stops it. Only what was done by the last allowed pause counts.
        limit, pause = min(plant.closes[window], time + left), time
        while begins(timing, following) < limit:
            if _anyone_leaving(plant, timing, words, machine, stretch):
                pause = begins(timing, following)
            stretch, following = following, successor(timing, following)
            if not _enough(plant, timing, words, machine, stretch, crew):
                limit = begins(timing, stretch)
                break
        else:
            pause = limit
        done = pause == time + left
        if done or (pause > time and plant.resumable[machine]):
            stretch = _book_piece(plant, timing, words, machine, crew, before, time, pause, not done)
            _note_piece(timing, time, pause)
            start, left = min(start, time), left - (pause - time)
            if done:
                return start, pause, window, stretch, 0
            stretch = standing(timing, stretch)
        time = limit
