"""Finds the timing that keeps the pins, and moves the least else."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from orchestrator.workflows.edit.arrangement import Arrangement, PlannedRuns
from orchestrator.workflows.edit.first_tries import Moves, first_tries
from orchestrator.workflows.edit.making_way import MakingWay
from solvers.construction.repair import repaired
from solvers.construction.steady_start import with_releases
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.encoding import Choices
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Operation
from solvers.model.reference import NOTICED_SHIFT
from solvers.model.tasks import Scored, Solution

MOST_ROUNDS = 30  # of timing and rearranging, for one first try
MOST_OVERTAKINGS = 4
MOST_WORK = 18_000  # operations timed, after which a feasible timing is good enough: the planner waits
MOST_REPAIRED = 400  # operations; the general repair of a late pin times the whole list hundreds of times


class Cost(NamedTuple):
    """What a timing is judged by. Less is better."""

    infeasible: int
    overrun: int  # beyond that of the old plan
    movement: int  # the minutes by which other runs shift, and a fixed amount for each that does


class Timing(NamedTuple):
    """A solution with the releases under which it gives its times."""

    cost: Cost
    solution: Solution
    releases: Ints


class Fitting:
    """The search for one edit. Its evaluator has the pinned starts, and `machines` are the pinned options.

    Attributes:
        waiting: An evaluator whose releases are the wanted starts.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        unpinned: ProblemArrays,
        plant: EmptyPlant,
        ops: Sequence[Operation],
        planned: PlannedRuns,
        moves: Moves,
        machines: Mapping[int, int],
    ) -> None:
        self._evaluator = evaluator
        self._plant = plant
        self._ops = ops
        self._planned = planned
        self._moves = moves
        self._machines = machines
        self._is_pinned = evaluator.arrays.pinned_start != NEVER
        self.waiting = with_releases(evaluator, evaluator.arrays.release.copy())
        self._timings = 0
        old = evaluator.on(unpinned.changed(release=np.maximum(unpinned.release, planned.start)))
        old.put(Choices(planned.order, planned.option, planned.flags, planned.start))
        self._old_overrun = old.parts(old.finish())[OVERRUN]
        self._old_hold_overrun = self._hold_overrun()

    def best(self) -> Timing:
        """The best timing that was found. If none is feasible, one in which all that could make way has."""
        found = []
        for arrangement in first_tries(self._evaluator, self._planned, self._moves):
            found.append(self._settled(arrangement))
            is_spent = self._timings * len(self._ops) > MOST_WORK and any(not one.cost.infeasible for one in found)
            if is_spent or not any(found[-1].cost):
                break
        best = min(found, key=lambda timing: timing.cost)
        if best.cost.infeasible and not (mended := self._repaired(best)).cost.infeasible:
            return mended
        return found[0] if best.cost.infeasible else best

    def landing(self, op: int) -> int:
        """When a moved operation starts if it takes its turn, and nothing is brought forward for it."""
        arrangement = next(first_tries(self._evaluator, self._planned, self._moves))
        arrays = self._evaluator.arrays
        links = slice(arrays.before_from[op], arrays.before_from[op + 1])
        ready = (self._planned.end[arrays.before[links]] + arrays.link_wait[links]).max(initial=arrays.release[op])
        if ready > arrangement.wanted[op]:
            moves = {op: (arrangement.option.item(op), int(ready))}
            arrangement = next(first_tries(self._evaluator, self._planned, moves))
        self._timed(arrangement)
        return int(self.waiting.state.start[op])

    def load(self, timing: Timing) -> Scored:
        """Put a timing into `waiting`."""
        self.waiting.arrays.release[:] = timing.releases
        return Scored(timing.solution, self.waiting.load(timing.solution))

    def late_pins(self) -> list[int]:
        """The operations that miss their pins in the last timing, the earliest pin first."""
        pins = self.waiting.arrays.pinned_start
        return sorted(np.flatnonzero(self.waiting.state.start[: len(pins)] > pins).tolist(), key=pins.item)

    def _settled(self, arrangement: Arrangement) -> Timing:
        """Make way for the pins, and then let work pass the runs that now wait for their lots."""
        arrays = self._evaluator.arrays
        making_way = MakingWay(self.waiting, arrangement, self._plant, self._ops, arrays.release)
        feasible = []
        overtakings = 0
        for _ in range(MOST_ROUNDS):
            timing = self._timed(arrangement)
            if not timing.cost.infeasible:
                feasible.append(timing)
            if late := self.late_pins():
                changes = [making_way.start_by(op, arrays.pinned_start.item(op)) for op in late]
                if not any(changes):
                    break
            elif overtakings < MOST_OVERTAKINGS and self._let_pass(arrangement, making_way.urgent):
                overtakings += 1
            else:
                break
        return min(feasible, key=lambda one: one.cost, default=timing)

    def _timed(self, arrangement: Arrangement) -> Timing:
        self._timings += 1
        waiting = self.waiting
        floor = self._evaluator.arrays.release
        waiting.arrays.release[:] = np.where(self._is_pinned, floor, np.maximum(floor, arrangement.wanted))
        waiting.put(arrangement.choices())
        plain = self._judged(waiting.scored())
        if not waiting.needs_delays or (self.late_pins() and not waiting.arrays.has_blocking):
            return plain
        if not plain.cost.infeasible and self._hold_overrun() <= self._old_hold_overrun:
            return plain
        is_hard = waiting.arrays.has_blocking or plain.cost.infeasible
        delayed = self._judged(waiting.exactly_timed() if is_hard else waiting.settled())
        if delayed.cost < plain.cost:
            return delayed
        self.load(plain)
        return plain

    def _hold_overrun(self) -> int:
        """The last timing's overrun without that of the jobs' deadlines, which no delay can mend."""
        arrays = self.waiting.arrays
        ends = np.maximum.reduceat(self.waiting.state.end[: arrays.n_ops], arrays.job_from[:-1])
        return int(self.waiting.state.score[OVERRUN] - np.maximum(0, ends - arrays.deadline).sum())

    def _judged(self, plan: Scored) -> Timing:
        """The plan must be the one that was timed last."""
        state = self.waiting.state
        planned = self._planned
        parts = self.waiting.parts(plan.score)
        shifts = np.where(self._is_pinned, 0, abs(state.start[: len(planned.start)] - planned.start))
        moved = np.count_nonzero(shifts) + np.count_nonzero((state.option != planned.option) & ~self._is_pinned)
        astray = sum(int(state.option[op] != option) for op, option in self._machines.items())
        cost = Cost(
            infeasible=parts[INFEASIBLE] + astray,
            overrun=max(0, parts[OVERRUN] - self._old_overrun),
            movement=int(shifts.sum() + NOTICED_SHIFT * moved),
        )
        return Timing(cost, plan.solution, self.waiting.arrays.release.copy())

    def _let_pass(self, arrangement: Arrangement, urgent: set[int]) -> bool:
        """Give the runs that their lots or hold times delay a turn by their new times. False if none loses a place."""
        state = self.waiting.state
        ready = np.maximum(state.ready[: len(state.not_before)], state.not_before)
        is_delayed = ready > np.maximum(self.waiting.arrays.release, arrangement.turn)
        is_delayed[list(urgent)] = False
        queues = arrangement.queues()
        arrangement.put_off(np.flatnonzero(is_delayed), ready[is_delayed].astype(float))
        return not np.array_equal(queues, arrangement.queues())

    def _repaired(self, timing: Timing) -> Timing:
        """The search's own repair, which also knows bans, bins and blocked machines."""
        plan = self.load(timing)
        if self.late_pins() and len(self._ops) > MOST_REPAIRED:
            return timing
        mended = repaired(self.waiting, plan)
        self.waiting.load(mended.solution)
        return self._judged(mended)
