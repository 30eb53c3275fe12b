"""Solutions as arrays, and as the bytes that travel."""

from typing import NamedTuple, Protocol

import numpy as np

from solvers.errors import InputError
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.flags import ALL_FLAGS
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.model.tasks import Solution

_LATEST = 2**31 - 1


class HasDecisions(Protocol):
    """Anything that holds the four arrays of a solution."""

    @property
    def order(self) -> Ints: ...
    @property
    def option(self) -> Ints: ...
    @property
    def flags(self) -> Ints: ...
    @property
    def not_before(self) -> Ints: ...


class Choices(NamedTuple):
    """A solution as four arrays. ScheduleState describes them."""

    order: Ints
    option: Ints
    flags: Ints
    not_before: Ints


def pack(decisions: HasDecisions) -> Solution:
    """The solution as bytes."""

    def dense(values: Ints) -> bytes:
        return np.minimum(values, _LATEST).astype("<i4").tobytes()

    def sparse(values: Ints) -> bytes:
        return dense(values) if values.any() else b""

    return Solution(
        dense(decisions.order), dense(decisions.option), sparse(decisions.flags), sparse(decisions.not_before)
    )


def unpack(arrays: ProblemArrays, solution: Solution) -> Choices:
    """The solution as arrays. Raise InputError unless everything that compiled code will index with is in range."""
    n = arrays.n_ops
    fields = (
        solution.order,
        solution.option,
        solution.early_major or bytes(4 * n),
        solution.not_before or bytes(4 * n),
    )
    if any(len(field) != 4 * n for field in fields):
        raise InputError(f"the solution does not have {n} operations")
    choices = Choices(*(np.frombuffer(field, "<i4").astype(np.int64) for field in fields))
    if not np.array_equal(np.sort(choices.order), np.arange(n)):
        raise InputError("the solution does not list each operation once")
    position = positions(choices.order)
    if (position[arrays.before] >= np.repeat(position, np.diff(arrays.before_from))).any():
        raise InputError("the solution lists an operation before one that it must follow")
    if ((choices.option < arrays.option_from[:-1]) | (choices.option >= arrays.option_from[1:])).any():
        raise InputError("the solution puts an operation on a machine that it cannot use")
    if (choices.flags & ~ALL_FLAGS).any() or (choices.not_before < 0).any():
        raise InputError("the solution has a clean or a delay out of range")
    return choices


def positions(order: Ints) -> Ints:
    """Each operation's position in the list."""
    position = zeros(len(order))
    position[order] = np.arange(len(order))
    return position
