"""Undoes the moves that gain nothing: among plans that score the same, the one closer to the old plan is better."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import Choices, positions, unpack
from solvers.model.precedence import pulled_forward
from solvers.model.schedule import Placement
from solvers.model.tasks import Score, Scored

MOST_WORK = 1_500_000  # operations timed, in all tries
LEAST_WORK_A_TRY = 500  # what a try costs in Python, whatever the size
MOST_PASSES = 3
CUTS = 16  # the old list is cut at so many even steps, to try its beginning and its end


def with_fewer_moves(
    evaluator: Evaluator,
    found: Scored,
    old: Scored,
    placed: Mapping[str, Placement],
    with_history: Callable[[Score], Score],
    latest: Mapping[str, int],
) -> Scored:
    """A plan that is no worse than `found`, and as close to the old plan as a bounded local search brings it.

    `old` follows the old plan's sequence, and `placed` has that plan's times. Neither the score gets worse, nor what
    `with_history` makes of it by counting the past. No operation ends after its `latest`.
    """
    return _MoveUndoer(evaluator, old, placed, with_history, latest).result(found)


class _MoveUndoer:
    """A descent on the distance from the old plan, which tries to take over parts of that plan."""

    def __init__(
        self,
        evaluator: Evaluator,
        old: Scored,
        placed: Mapping[str, Placement],
        with_history: Callable[[Score], Score],
        latest: Mapping[str, int],
    ) -> None:
        arrays = evaluator.arrays
        self._evaluator = evaluator
        self._with_history = with_history
        self._old = unpack(arrays, old.solution)
        self._old_position = positions(self._old.order)
        runs = [placed.get(op.id) for _, op in evaluator.problem.operations()]
        number = {machine.id: n for n, machine in enumerate(evaluator.problem.machines)}
        self._was_planned = np.array([run is not None for run in runs], bool)
        self._old_start = np.array([run.start if run else 0 for run in runs], np.int64)
        self._old_machine = np.array([number.get(run.machine, -1) if run else -1 for run in runs], np.int64)
        self._successor = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.before_from))
        self._tries_left = MOST_WORK // max(LEAST_WORK_A_TRY, arrays.n_ops * (4 if arrays.has_holds else 1))
        self._latest = np.array([latest[op.id] for _, op in evaluator.problem.operations()], np.int64)

    def result(self, found: Scored) -> Scored:
        self._evaluator.load(found.solution)
        self._take(found)
        for _ in range(MOST_PASSES):
            before = self._distance
            for choices in self._candidates():
                if self._tries_left <= 0 or not self._distance[0]:
                    return self._best
                self._try(choices)
            if self._distance == before:
                break
        return self._best

    def _measure(self) -> tuple[tuple[int, int], Ints]:
        """The loaded plan's distance from the old one, as changes and minutes shifted, and its moved operations."""
        arrays = self._evaluator.arrays
        state = self._evaluator.state
        shift = np.abs(state.start[: arrays.n_ops] - self._old_start) * self._was_planned
        elsewhere = (arrays.option_machine[state.option] != self._old_machine) & self._was_planned
        moved = np.flatnonzero((shift > 0) | elsewhere)
        return (len(moved) + int(elsewhere.sum()), int(shift.sum())), moved

    def _take(self, plan: Scored) -> None:
        self._best = plan
        self._current = unpack(self._evaluator.arrays, plan.solution)
        self._distance, self._moved = self._measure()

    def _try(self, choices: Choices) -> None:
        evaluator = self._evaluator
        if all(np.array_equal(one, other) for one, other in zip(choices, self._current, strict=True)):
            return
        self._tries_left -= 1
        position = positions(choices.order)
        if (position[evaluator.arrays.before] >= position[self._successor]).any():
            choices = choices._replace(order=np.array(pulled_forward(evaluator.before, choices.order.tolist())))
        evaluator.put(choices)
        if not self._accept(evaluator.scored()) and evaluator.arrays.has_holds:
            self._accept(evaluator.settled())

    def _accept(self, plan: Scored) -> bool:
        """Take the plan that the evaluator has just timed, if it is no worse and closer to the old one."""
        evaluator = self._evaluator
        best = self._best.score
        no_worse = plan.score <= best and self._with_history(plan.score) <= self._with_history(best)
        in_time = (evaluator.state.end[: evaluator.arrays.n_ops] <= self._latest).all()
        if no_worse and in_time and self._measure()[0] < self._distance:
            self._take(plan)
            return True
        return False

    def _candidates(self) -> Iterator[Choices]:
        """Large steps first, and what comes soonest first, as a change there upsets the floor most."""
        arrays = self._evaluator.arrays
        old = self._old
        yield old
        for cut in range(1, CUTS):
            count = arrays.n_ops * cut // CUTS
            yield self._spliced(old.order[:count], in_front=True)
            yield self._spliced(old.order[arrays.n_ops - count :], in_front=False)
        for machine in np.unique(self._old_machine[self._moved]).tolist():
            yield self._in_old_order(np.flatnonzero(arrays.option_machine[self._current.option] == machine))
        for op in sorted(self._moved.tolist(), key=self._old_start.item):
            job = int(np.searchsorted(arrays.job_from, op, "right")) - 1
            steps = list(range(arrays.job_from[job], arrays.job_from[job + 1]))
            if op in self._moved and len(steps) > 1:
                yield self._put_back(steps)
            if op in self._moved:
                yield self._put_back([op])
            if op in self._moved and (partner := self._swap_partner(op)) is not None:
                yield self._put_back([op, partner])

    def _swap_partner(self, op: int) -> int | None:
        """The operation that has traded machines with this one, at about the same time."""
        machine_of = self._evaluator.arrays.option_machine
        now = machine_of[self._current.option]
        old = machine_of[self._old.option]
        others = np.flatnonzero((now == old[op]) & (old == now[op]) & (now != old))
        if not len(others):
            return None
        apart = np.abs(self._old_start[others] - self._old_start[op])
        return int(others[apart.argmin()])

    def _with_old_choices(self, order: Ints, ops: Ints | list[int]) -> Choices:
        choices = Choices(order, *(column.copy() for column in self._current[1:]))
        for column, old in zip(choices[1:], self._old[1:], strict=True):
            column[ops] = old[ops]
        return choices

    def _spliced(self, ops: Ints, in_front: bool) -> Choices:
        """The old plan's beginning, or its end, with the rest of this one."""
        rest = self._current.order[~np.isin(self._current.order, ops)]
        return self._with_old_choices(np.concatenate([ops, rest] if in_front else [rest, ops]), ops)

    def _in_old_order(self, ops: Ints) -> Choices:
        """These operations in their old order, in the places of the list that they have now."""
        order = self._current.order.copy()
        order[np.sort(positions(order)[ops])] = ops[np.argsort(self._old_position[ops])]
        return self._current._replace(order=order)

    def _put_back(self, ops: list[int]) -> Choices:
        """Each on its old machine, behind the nearest lot that was in front of it there."""
        choices = self._with_old_choices(self._current.order, ops)
        machine = self._evaluator.arrays.option_machine[choices.option]
        place = positions(choices.order).astype(float)
        for op in sorted(ops, key=self._old_position.item):
            others = np.flatnonzero(machine == machine[op])
            others = others[others != op]
            in_front = others[self._old_position[others] < self._old_position[op]]
            low = place[in_front[self._old_position[in_front].argmax()]] if len(in_front) else -1.0
            high = place[others][place[others] > low].min(initial=float(len(place)))
            margin = min(0.5, (high - low) / 2)
            place[op] = min(max(place[op], low + margin), high - margin)
        return choices._replace(order=np.argsort(place, kind="stable"))
