"""A plan in a form that is easy to rearrange, and from which the kernel's list is made."""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Floats, Ints
from solvers.kernel.encoding import Choices, positions

JUST = 0.25  # of a minute: puts one turn directly in front of another, or behind it


class PlannedRuns(NamedTuple):
    """A plan by the kernel's numbers of its operations."""

    order: Ints  # the list that gave it
    option: Ints
    flags: Ints
    start: Ints
    end: Ints


class Arrangement:
    """When each operation wants to start, and whose turn comes first on each machine.

    The list decides who gets a crew first, so a needless change of it moves work all over the plant. It therefore
    stays the old one as far as the turns allow.

    Attributes:
        wanted: The minute before which each operation does not start.
        turn: A machine takes its operations by this. It is about the start, and never falls along a link.
        option: The machine of each operation.
        flags: The further decisions of each; see solvers.kernel.flags.
        by_time: Whether the list goes by the turns alone. Bins and receipts may need that.
    """

    def __init__(self, evaluator: Evaluator, planned: PlannedRuns) -> None:
        self._arrays = evaluator.arrays
        self._earlier = evaluator.arrays.before
        self._later = evaluator.link_target
        self._position = positions(planned.order)
        self._is_changed = np.zeros(len(planned.order), bool)
        self._ahead_of: dict[int, Ints] = {}
        self.wanted = planned.start.copy()
        self.turn = planned.start.astype(float)
        self.option = planned.option.copy()
        self.flags = planned.flags.copy()
        self.by_time = False
        self._raise_later_turns()

    def copied(self) -> Self:
        """An arrangement that can be changed without changing this one."""
        other = copy(self)
        vars(other).update({name: copy(value) for name, value in vars(self).items() if name != "_arrays"})
        return other

    def put_off(self, ops: Ints | list[int], turns: Floats | float) -> None:
        """Give operations a later turn, and with them those that must follow."""
        before = self.turn.copy()
        self.turn[ops] = np.maximum(self.turn[ops], turns)
        self._raise_later_turns()
        self._is_changed |= self.turn > before

    def bring_forward(self, op: int, turn: float) -> None:
        """Give an operation an earlier turn, and with it those that it must follow."""
        before = self.turn.copy()
        self.turn[op] = min(self.turn[op], turn)
        while (wrong := self.turn[self._earlier] > self.turn[self._later]).any():
            np.minimum.at(self.turn, self._earlier[wrong], self.turn[self._later[wrong]])
        self._is_changed |= self.turn < before

    def place(self, op: int, turn: float) -> None:
        """Give an operation this turn."""
        self.put_off([op], turn)
        self.bring_forward(op, turn)

    def reassign(self, op: int, option: int) -> None:
        """Put an operation on another machine. Its old place in the list means nothing there."""
        self.option[op] = option
        self.flags[op] = 0
        self._is_changed[op] = True

    def list_ahead(self, op: int, rivals: Ints) -> None:
        """Let an operation have its crew, its room and its materials before these others."""
        self._ahead_of[op] = rivals

    def queues(self) -> Ints:
        """The operations machine by machine, each machine's in their turns."""
        return np.lexsort((self._position, self.turn, self._arrays.option_machine[self.option]))

    def choices(self) -> Choices:
        """The kernel's solution. A lot that swaps machines reads the delay of the step that frees the other one."""
        return Choices(self._listed(), self.option, self.flags, self.wanted * bool(self._arrays.has_blocking))

    def _raise_later_turns(self) -> None:
        while (wrong := self.turn[self._earlier] > self.turn[self._later]).any():
            np.maximum.at(self.turn, self._later[wrong], self.turn[self._earlier[wrong]])

    def _listed(self) -> Ints:
        """Each operation has a rank in the list, and holds back all that must follow it to that rank.

        So a change of the list reaches only work that is later in time. One that has changed goes as far to the
        front as it can.
        """
        place = positions(np.lexsort((self._position, self.turn)))
        first, second = np.concatenate([(self._earlier, self._later), *self._neighbours(place)], axis=1)
        forward = np.argsort(place[first])
        pairs = first[forward], second[forward]
        rank = _held_back(place if self.by_time else np.where(self._is_changed, -1, self._position), *pairs)
        for op, rivals in self._ahead_of.items():
            rank[rivals] = np.maximum(rank[rivals], rank[op] + 1)
        return np.argsort(_held_back(rank, *pairs) * len(place) + place)

    def _neighbours(self, place: Ints) -> list[tuple[Ints, Ints]]:
        """The pairs that follow each other on a machine, and on a tool that a changed operation holds."""
        arrays = self._arrays
        ops = np.arange(len(place))
        holders = np.repeat(ops, np.diff(arrays.tool_from))
        is_hit = np.isin(arrays.tool, arrays.tool[self._is_changed[holders]])
        pairs = []
        for users, resource in ((ops, arrays.option_machine[self.option]), (holders[is_hit], arrays.tool[is_hit])):
            queue = np.argsort(resource * len(place) + place[users])
            is_shared = resource[queue[:-1]] == resource[queue[1:]]
            pairs.append((users[queue[:-1]][is_shared], users[queue[1:]][is_shared]))
        return pairs


def _held_back(rank: Ints, first: Ints, second: Ints) -> Ints:
    """New ranks, in which the second of each pair has none below the first. The pairs are in order of their firsts."""
    wrong = np.flatnonzero(rank[first] > rank[second])
    if not len(wrong):
        return rank.copy()
    # No rank rises above the highest one that breaks a pair now.
    may_rise = rank[second] < rank[first[wrong]].max()
    may_rise[: wrong[0]] = False
    ranks = rank.tolist()
    for one, other in zip(first[may_rise].tolist(), second[may_rise].tolist(), strict=True):
        if ranks[other] < ranks[one]:
            ranks[other] = ranks[one]
    return np.array(ranks)
