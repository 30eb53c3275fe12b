"""Says which rule keeps a run from its pin."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER
from solvers.model.problem import Operation
from solvers.model.when import When


class ImpossibleMove(InputError):
    """An error that says why pins cannot be kept.

    Attributes:
        earliest: A later start at which the one moved run would fit, if one was found.
    """

    earliest: int | None = None


def missed_pin(evaluator: Evaluator, ops: Sequence[Operation], op: int, when: When) -> str:
    """Why an operation is late for its pin in the evaluator's timing, in which all else has made way for it."""
    pin = evaluator.arrays.pinned_start.item(op)
    cause = (
        _late_input(evaluator, ops, op, pin, when)
        or _busy_machine(evaluator, ops, op, pin, when)
        or ", or ".join(_shared_things(evaluator, ops, op, pin))
        or f"it could not start before {when(evaluator.state.start.item(op))}"
    )
    return f"{ops[op].id!r} is pinned to {when(pin)}, but {cause}"


def _named(evaluator: Evaluator, ops: Sequence[Operation], op: int) -> str:
    is_pinned = evaluator.arrays.pinned_start[op] != NEVER and not _is_past(evaluator, ops[op])
    return f"{'the pinned run ' if is_pinned else ''}{ops[op].id!r}"


def _is_past(evaluator: Evaluator, op: Operation) -> bool:
    return evaluator.problem.opening is not None and op.id in evaluator.problem.opening.markers


def _late_input(evaluator: Evaluator, ops: Sequence[Operation], op: int, pin: int, when: When) -> str | None:
    arrays = evaluator.arrays
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        earlier = arrays.before.item(link)
        if (ready := evaluator.state.end.item(earlier) + arrays.link_wait.item(link)) > pin:
            return f"it must follow {_named(evaluator, ops, earlier)}, which allows no start before {when(ready)}"
    return None


def _busy_machine(evaluator: Evaluator, ops: Sequence[Operation], op: int, pin: int, when: When) -> str | None:
    arrays = evaluator.arrays
    state = evaluator.state
    machine = evaluator.problem.machines[arrays.option_machine[state.option[op]]]
    last = state.previous.item(op)
    holder = _named(evaluator, ops, last) if last < arrays.n_ops else "work that has started or is frozen"
    if state.end[last] > pin:
        return f"{holder} takes {machine.id!r} until {when(state.end.item(last))}"
    if state.setup_end[op] <= pin:
        return None
    if machine.no_buffer and last < arrays.n_ops and state.end[last] + state.setup_minutes[op] <= pin:
        return f"the lot of {holder} blocks {machine.id!r} until its next steps have started"
    clean = f"a clean of {state.setup_minutes.item(op):,} minutes"
    after = f" after {holder}" if last < arrays.n_ops else ""
    return f"{machine.id!r} first needs {clean}{after}, which cannot end before {when(state.setup_end.item(op))}"


def _shared_things(evaluator: Evaluator, ops: Sequence[Operation], op: int, pin: int) -> Iterator[str]:
    """The kernel does not note which of these held the run up, so all that may have are named."""
    arrays = evaluator.arrays
    state = evaluator.state
    machines = evaluator.problem.machines
    machine = machines[arrays.option_machine[state.option[op]]]
    end = pin + state.end[op] - state.start[op]
    overlaps = (state.start[: arrays.n_ops] < end) & (state.end[: arrays.n_ops] > pin)
    for other in np.flatnonzero(overlaps & (state.position[: arrays.n_ops] < state.position[op])).tolist():
        for tool in sorted(set(ops[op].tools) & set(ops[other].tools)):
            yield f"{_named(evaluator, ops, other)} holds its tool {tool!r}"
        room = machines[arrays.option_machine[state.option[other]]].room
        if room is not None and room == machine.room and arrays.family[other] != arrays.family[op]:
            yield f"{_named(evaluator, ops, other)} has another family in the room {room!r}"
    if ops[op].crew_on(machine):
        yield f"no crew is free to run {machine.id!r} then"
    if ops[op].materials:
        yield "its materials are not there"
    if arrays.buffer_from[op] < arrays.buffer_from[op + 1]:
        yield "no bin is free for its lot"
    if ops[op].lags:
        yield "one of its lags is not over"
    if machine.maintenance:
        yield f"maintenance takes {machine.id!r}"
