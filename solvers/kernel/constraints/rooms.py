"""Rooms: runs in one room overlap only if they have the same family. A run may fill a gap that earlier ones left.

Each room's runs are a linked list, the latest end first. A cell holds the number of the next run plus 1, or 0 for none.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.setups import family_numbers
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.problem import InitialState, Problem


def room_fields(problem: Problem) -> Fields:
    """The arrays of the machines' rooms, and of what the past keeps in them."""
    number = numbered(machine.room for machine in problem.machines if machine.room is not None)
    families = family_numbers(problem) if number else {}
    taken = (problem.opening or InitialState()).rooms_taken
    return {
        "n_rooms": len(number),
        "room": [NONE if machine.room is None else number[machine.room] for machine in problem.machines],
        "room_family": [families.get(taken[room][0], NONE) if room in taken else NONE for room in number],
        "room_taken_until": [taken[room][1] if room in taken else 0 for room in number],
    }


@inlined
def _cell_behind(arrays: ProblemArrays, op: int) -> int:
    return arrays.first_room_cell + arrays.n_rooms + op


@kernel
def room_free(arrays: ProblemArrays, state: ScheduleState, op: int, room: int, start: int, end: int) -> int:
    """`start` if no other family is in the room during the run. Otherwise the next minute that is worth a try."""
    family = arrays.family[op]
    other = state.cells[arrays.first_room_cell + room] - 1
    while other != NONE and state.end[other] > start:
        if state.start[other] < end and arrays.family[other] != family:
            left: int = state.end[other]
            return left
        other = state.cells[_cell_behind(arrays, other)] - 1
    if arrays.room_family[room] != family:
        start = max(start, arrays.room_taken_until[room])
    return start


@kernel
def book_room(arrays: ProblemArrays, state: ScheduleState, op: int, room: int, end: int) -> None:
    """Enter a run that takes time into its room's list."""
    cell = arrays.first_room_cell + room
    while state.cells[cell] and state.end[state.cells[cell] - 1] > end:
        cell = _cell_behind(arrays, state.cells[cell] - 1)
    overwrite(state, _cell_behind(arrays, op), state.cells[cell])
    overwrite(state, cell, op + 1)
