"""Among plans that score the same, the one closer to the old plan is better. This undoes moves that gain nothing."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import Choices, positions, unpack
from solvers.model.precedence import pulled_forward
from solvers.model.schedule import Placement
from solvers.model.tasks import Score, Scored

MOST_WORK = 1_500_000  # operations timed
LEAST_WORK_A_TRY = 500  # what a try costs in Python, whatever the size
MOST_PASSES = 3
CUTS = 16


def with_fewer_moves(
    evaluator: Evaluator,
    found: Scored,
    old: Scored,
    placed: Mapping[str, Placement],
    whole: Callable[[Score], Score],
    latest: Mapping[str, int],
) -> Scored:
    """`old` follows the old plan, whose times are `placed`.

    Neither the score nor its `whole` form, which counts the past, gets worse. No operation ends after its `latest`.
    """
    return _Undoing(evaluator, old, placed, whole, latest).result(found)


class _Undoing:
    def __init__(
        self,
        evaluator: Evaluator,
        old: Scored,
        placed: Mapping[str, Placement],
        whole: Callable[[Score], Score],
        latest: Mapping[str, int],
    ) -> None:
        self._evaluator, self._whole, plant = evaluator, whole, evaluator.arrays
        self._old = unpack(plant, old.solution)
        self._old_position = positions(self._old.order)
        runs = [placed.get(op.id) for _, op in evaluator.problem.operations()]
        number = {machine.id: n for n, machine in enumerate(evaluator.problem.machines)}
        self._known = np.array([run is not None for run in runs], bool)
        self._old_start = np.array([run.start if run else 0 for run in runs], np.int64)
        self._old_machine = np.array([number.get(run.machine, -1) if run else -1 for run in runs], np.int64)
        self._later = np.repeat(np.arange(plant.n_ops), np.diff(plant.before_from))
        self._tries = MOST_WORK // max(LEAST_WORK_A_TRY, plant.n_ops * (4 if plant.has_holds else 1))
        self._latest = np.array([latest[op.id] for _, op in evaluator.problem.operations()], np.int64)

    def result(self, found: Scored) -> Scored:
        self._evaluator.load(found.solution)
        self._take(found)
        for _ in range(MOST_PASSES):
            before = self._distance
            for choices in self._candidates():
                if self._tries <= 0 or not self._distance[0]:
                    return self._best
                self._try(choices)
            if self._distance == before:
                break
        return self._best

    def _measure(self) -> tuple[tuple[int, int], Ints]:
        """Of the plan on the bench: its changes and the minutes that they shift, and which operations have moved."""
        plant, timing = self._evaluator.arrays, self._evaluator.state
        shift = np.abs(timing.start[: plant.n_ops] - self._old_start) * self._known
        elsewhere = (plant.option_machine[timing.option] != self._old_machine) & self._known
        moved = np.flatnonzero((shift > 0) | elsewhere)
        return (len(moved) + int(elsewhere.sum()), int(shift.sum())), moved

    def _take(self, plan: Scored) -> None:
        self._best, self._now = plan, unpack(self._evaluator.arrays, plan.solution)
        self._distance, self._moved = self._measure()

    def _try(self, choices: Choices) -> None:
        evaluator, now = self._evaluator, self._now
        if all(np.array_equal(one, other) for one, other in zip(choices, now, strict=True)):
            return
        self._tries -= 1
        position = positions(choices.order)
        if (position[evaluator.arrays.before] >= position[self._later]).any():
            choices = choices._replace(order=np.array(pulled_forward(evaluator.before, choices.order.tolist())))
        evaluator.put(choices)
        for timed in (evaluator.scored, evaluator.settled) if evaluator.arrays.has_holds else (evaluator.scored,):
            plan, best = timed(), self._best.score
            no_worse = plan.score <= best and self._whole(plan.score) <= self._whole(best)
            in_time = (evaluator.state.end[: evaluator.arrays.n_ops] <= self._latest).all()
            if no_worse and in_time and self._measure()[0] < self._distance:
                return self._take(plan)

    def _candidates(self) -> Iterator[Choices]:
        """Large steps first, and what comes soonest first, as a change there upsets the floor most."""
        plant, old = self._evaluator.arrays, self._old
        yield old
        for cut in range(1, CUTS):
            count = plant.n_ops * cut // CUTS
            yield self._spliced(old.order[:count], in_front=True)
            yield self._spliced(old.order[plant.n_ops - count :], in_front=False)
        for machine in np.unique(self._old_machine[self._moved]).tolist():
            yield self._resorted(np.flatnonzero(plant.option_machine[self._now.option] == machine))
        for op in sorted(self._moved.tolist(), key=self._old_start.item):
            job = int(np.searchsorted(plant.job_from, op, "right")) - 1
            steps = list(range(plant.job_from[job], plant.job_from[job + 1]))
            if op in self._moved and len(steps) > 1:
                yield self._put_back(steps)
            if op in self._moved:
                yield self._put_back([op])
            if op in self._moved and (twin := self._twin(op)) is not None:
                yield self._put_back([op, twin])

    def _twin(self, op: int) -> int | None:
        """The operation that has traded machines with this one, at about the same time."""
        now, old = (self._evaluator.arrays.option_machine[own.option] for own in (self._now, self._old))
        others = np.flatnonzero((now == old[op]) & (old == now[op]) & (now != old))
        return int(others[np.abs(self._old_start[others] - self._old_start[op]).argmin()]) if len(others) else None

    def _with_old_choices(self, order: Ints, ops: Ints | list[int]) -> Choices:
        choices = Choices(order, *(own.copy() for own in self._now[1:]))
        for own, old in zip(choices[1:], self._old[1:], strict=True):
            own[ops] = old[ops]
        return choices

    def _spliced(self, ops: Ints, in_front: bool) -> Choices:
        """The old plan's beginning, or its end, with the rest of this one."""
        rest = self._now.order[~np.isin(self._now.order, ops)]
        return self._with_old_choices(np.concatenate([ops, rest] if in_front else [rest, ops]), ops)

    def _resorted(self, ops: Ints) -> Choices:
        order = self._now.order.copy()
        order[np.sort(positions(order)[ops])] = ops[np.argsort(self._old_position[ops])]
        return self._now._replace(order=order)

    def _put_back(self, ops: list[int]) -> Choices:
        """Each on its old machine, behind the nearest lot that was in front of it there."""
        choices = self._with_old_choices(self._now.order, ops)
        machine, place = self._evaluator.arrays.option_machine[choices.option], positions(choices.order).astype(float)
        for op in sorted(ops, key=self._old_position.item):
            rivals = np.flatnonzero(machine == machine[op])
            rivals = rivals[rivals != op]
            in_front = rivals[self._old_position[rivals] < self._old_position[op]]
            low = place[in_front[self._old_position[in_front].argmax()]] if len(in_front) else -1.0
            high = place[rivals][place[rivals] > low].min(initial=float(len(place)))
            margin = min(0.5, (high - low) / 2)
            place[op] = min(max(place[op], low + margin), high - margin)
        return choices._replace(order=np.argsort(place, kind="stable"))
