"""Read from the kernel's state the work that it has just booked, in unbroken pieces."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from solvers.evaluation.crew_assignment import Duty
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.activities import RUN, SETUP
from solvers.kernel.state import ACTIVITY_SIZE
from solvers.model.problem import Interval

Activity = Sequence[int]  # as in `Turnaround.activities`
Duties = dict[int, list[Duty]]  # by what they are; see solvers.kernel.activities


def has_turnaround(evaluator: Evaluator, op: int) -> bool:
    """Whether the operation that has just been placed has been placed again, for the limits of its machine."""
    arrays = evaluator.arrays
    return bool(arrays.has_limits and arrays.is_limited[op] and evaluator.state.turnaround.activities_end)


def duties_of_operation(evaluator: Evaluator, op: int, machine: int) -> Duties:
    """The duties of the operation that has just been placed, and of all that goes in front of it."""
    if has_turnaround(evaluator, op):
        return _duties(evaluator, machine, evaluator.state.previous.item(op), op, _noted(evaluator))
    state = evaluator.state
    crew = evaluator.arrays.option_crew.item(state.option.item(op))
    setup = (SETUP, state.setup_crew, state.setup_start, state.setup_end.item(op), state.setup_pieces_end)
    run = (RUN, crew, state.start.item(op), state.end.item(op), state.pieces_end)
    return _duties(evaluator, machine, state.previous.item(op), op, (setup, run))


def duties_of_closing(evaluator: Evaluator, machine: int) -> Duties:
    """The duties of the machine that has just been closed."""
    return _duties(evaluator, machine, evaluator.state.turnaround.last, None, _noted(evaluator))


def _noted(evaluator: Evaluator) -> list[Activity]:
    turn = evaluator.state.turnaround
    return list(turn.activities[: turn.activities_end].reshape(-1, ACTIVITY_SIZE).tolist())


def _duties(evaluator: Evaluator, machine: int, last: int, op: int | None, activities: Iterable[Activity]) -> Duties:
    """A run or a task of no minutes has one duty with no crew, and a clean of no minutes has none."""
    arrays = evaluator.arrays
    state = evaluator.state
    name = evaluator.problem.machines[machine].id
    windows = range(state.window.item(last), 1 + (state.turnaround.window if op is None else state.window.item(op)))
    duties: Duties = {}
    first_piece = 0
    for what, crew, start, end, pieces_end in activities:
        pieces: list[Interval]
        if start == end:
            duties[what] = [] if what == SETUP else [Duty(name, 0, start, end, False)]
            continue
        if crew:
            cells = state.pieces[first_piece:pieces_end].tolist()
            pieces = list(zip(cells[::2], cells[1::2], strict=True))
            first_piece = pieces_end
        else:
            pieces = [(max(start, arrays.opens.item(w)), min(end, arrays.closes.item(w))) for w in windows]
            pieces = [(begins, ends) for begins, ends in pieces if begins < ends]
        pauses = {ends for (_, ends), (resumes, _) in pairwise(pieces) if ends < resumes}
        if pauses:
            pauses -= {arrays.closes.item(w) for w in windows}
        duties[what] = [Duty(name, crew, begins, ends, ends in pauses, what != RUN) for begins, ends in pieces]
    return duties
