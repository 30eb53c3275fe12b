"""Find and book crews. Workers may hand over at any time, so each stretch is staffed by itself.

Later operations can use the gaps that earlier ones left. solvers.evaluation.crew_assignment puts names to the bookings.
`words` is an argument so that the usual case, a single word, compiles without loops.
"""

from solvers.kernel.compiler.jit import count_bits, inlined, kernel
from solvers.kernel.constraints.calendars import next_open
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite

LONG_WALK = 12 * 60


@inlined
def begins(state: ScheduleState, stretch: int) -> int:
    """The minute at which a stretch begins."""
    time: int = state.cells[stretch]
    return time


@inlined
def successor(state: ScheduleState, stretch: int) -> int:
    """The stretch that comes next in time."""
    following: int = state.cells[stretch + 1]
    return following


@inlined
def standing(state: ScheduleState, stretch: int) -> int:
    """The stretch itself, or the one that it has been merged into since a cursor was set on it."""
    while state.cells[stretch] < 0:
        stretch = ~state.cells[stretch]
    return stretch


@kernel
def stretch_near(arrays: ProblemArrays, state: ScheduleState, machine: int, stretch: int, time: int) -> int:
    """A cursor at or before `time`, and no earlier than `stretch`. It saves walking through days of bookings."""
    stretch = standing(state, stretch)
    if time - begins(state, stretch) < LONG_WALK:
        return stretch
    low = arrays.first_stretch[machine]
    high = arrays.last_stretch[machine] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if arrays.stretch_begins[middle] <= time:
            low = middle
        else:
            high = middle - 1
    found = standing(state, state.first_stretch_cell + low * (2 + 2 * arrays.words))
    return found if begins(state, found) > begins(state, stretch) else stretch


@inlined
def _free_cell(stretch: int, word: int) -> int:
    return stretch + 2 + word


@inlined
def _able(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int, word: int) -> int:
    """The workers who are free and qualified."""
    able: int = state.cells[_free_cell(stretch, word)] & arrays.qualified[role * words + word]
    return able


@inlined
def _leaving(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int, word: int) -> int:
    """Those able workers whose shift ends with the stretch."""
    gone_off: int = state.cells[_free_cell(successor(state, stretch), words + word)]
    return gone_off & _able(arrays, state, words, role, stretch, word)


@inlined
def _enough(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int, crew: int) -> bool:
    for word in range(words):
        crew -= count_bits(_able(arrays, state, words, role, stretch, word))
    return crew <= 0


@inlined
def _anyone_leaving(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int) -> bool:
    leaving = 0
    for word in range(words):
        leaving |= _leaving(arrays, state, words, role, stretch, word)
    return leaving != 0


@inlined
def _note_piece(state: ScheduleState, start: int, end: int) -> None:
    at = state.pieces_end
    state.pieces[at] = start
    state.pieces[at + 1] = end
    state.pieces_end = at + 2


@inlined
def _cut(state: ScheduleState, words: int, stretch: int, time: int) -> int:
    """Cut a stretch in two, and return the later part."""
    later = state.stretches_end
    state.stretches_end = later + 2 + 2 * words
    state.cells[later] = time
    state.cells[later + 1] = successor(state, stretch)
    for word in range(words):
        state.cells[_free_cell(later, word)] = state.cells[_free_cell(stretch, word)]
        state.cells[_free_cell(later, words + word)] = 0
    overwrite(state, stretch + 1, later)
    return later


@inlined
def _take(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int, crew: int) -> None:
    """Book the least versatile of the able workers."""
    for word in range(words):
        able = left = _able(arrays, state, words, role, stretch, word)
        while crew and left:
            left &= left - 1
            crew -= 1
        if left != able:
            cell = _free_cell(stretch, word)
            overwrite(state, cell, state.cells[cell] ^ able ^ left)


@inlined
def _take_leaver(arrays: ProblemArrays, state: ScheduleState, words: int, role: int, stretch: int) -> int:
    """Book one worker who goes off shift, since that is what allows a pause. Return how many were booked."""
    for word in range(words):
        leaving = _leaving(arrays, state, words, role, stretch, word)
        if leaving:
            cell = _free_cell(stretch, word)
            overwrite(state, cell, state.cells[cell] ^ (leaving & -leaving))
            return 1
    return 0


@inlined
def _merge_if_alike(state: ScheduleState, words: int, stretch: int, following: int) -> None:
    """A crew that goes straight from one job to the next leaves nothing to see. This keeps busy times short to scan."""
    differences = 0
    for word in range(words):
        differences |= state.cells[_free_cell(stretch, word)] ^ state.cells[_free_cell(following, word)]
        differences |= state.cells[_free_cell(following, words + word)]
    if not differences:
        overwrite(state, stretch + 1, successor(state, following))
        overwrite(state, following, ~stretch)


@inlined
def _book_piece(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    role: int,
    crew: int,
    stretch: int,
    start: int,
    end: int,
    pauses: bool,
) -> int:
    """`stretch` begins at or before `start`. Return the last stretch that was booked."""
    before = stretch
    following = successor(state, stretch)
    while begins(state, following) <= start:
        before = stretch
        stretch = following
        following = successor(state, following)
    if begins(state, stretch) < start:
        before = stretch = _cut(state, words, stretch, start)
    first = stretch
    while begins(state, following) < end:
        _take(arrays, state, words, role, stretch, crew)
        stretch = following
        following = successor(state, following)
    if begins(state, following) > end:
        _cut(state, words, stretch, end)
    elif pauses:
        crew -= _take_leaver(arrays, state, words, role, stretch)
    _take(arrays, state, words, role, stretch, crew)
    if before != first:
        _merge_if_alike(state, words, before, first)
    return stretch


@inlined
def book_earliest_crew(
    arrays: ProblemArrays,
    state: ScheduleState,
    words: int,
    role: int,
    crew: int,
    window: int,
    stretch: int,
    time: int,
    left: int,
) -> tuple[int, int, int, int, int]:
    """Book `left` minutes from `time` on. Return the start, the end, the cursors and the infeasible minutes."""
    start = NEVER
    while True:
        before = stretch
        following = successor(state, stretch)
        while begins(state, following) <= time or not _enough(arrays, state, words, role, stretch, crew):
            if begins(state, following) == NEVER:
                time, window = next_open(arrays, window, max(time, begins(state, stretch)))
                return min(start, time), time + left, window, stretch, left
            before = stretch
            stretch = following
            following = successor(state, following)
        time, window = next_open(arrays, window, max(time, begins(state, stretch)))
        if time >= begins(state, following):
            continue

        # Work on from `time` until something stops it. Only what was done by the last allowed pause counts.
        limit = min(arrays.closes[window], time + left)
        pause = time
        while begins(state, following) < limit:
            if _anyone_leaving(arrays, state, words, role, stretch):
                pause = begins(state, following)
            stretch = following
            following = successor(state, following)
            if not _enough(arrays, state, words, role, stretch, crew):
                limit = begins(state, stretch)
                break
        else:
            pause = limit
        done = pause == time + left
        if done or (pause > time and arrays.resumable[role]):
            stretch = _book_piece(arrays, state, words, role, crew, before, time, pause, not done)
            _note_piece(state, time, pause)
            start = min(start, time)
            left = left - (pause - time)
            if done:
                return start, pause, window, stretch, 0
            stretch = standing(state, stretch)
        time = limit
