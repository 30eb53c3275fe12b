"""Rearranges a plan so that an operation which is late for its pin can start in time."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from orchestrator.workflows.edit.arrangement import JUST, Arrangement
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Operation


class MakingWay:
    """Reads in the evaluator's last timing what holds an operation up, and changes the arrangement against that.

    Attributes:
        urgent: The operations that a pin depends on. No other operation pushes them aside.
    """

    def __init__(
        self, evaluator: Evaluator, arrangement: Arrangement, plant: EmptyPlant, ops: Sequence[Operation], floor: Ints
    ) -> None:
        """`floor` has the true releases, as the evaluator's are the wanted starts."""
        self._evaluator = evaluator
        self._arrays = evaluator.arrays
        self._state = evaluator.state
        self._arrangement = arrangement
        self._plant = plant
        self._ops = ops
        self._floor = floor
        self._listed_ahead: set[int] = set()
        self._last_step: dict[int, int] = {}
        self.urgent: set[int] = set(np.flatnonzero(self._arrays.pinned_start != NEVER).tolist())

    def start_by(self, op: int, minute: int) -> bool:
        """Change what keeps the operation from starting by then. False if nothing more can be changed."""
        if inputs := self._late_inputs(op, minute):
            return any([self._end_by(earlier, end) for earlier, end in inputs])  # noqa: C419 (each must be tried)
        return self._clear_machine(op, minute) or self._list_ahead(op, minute) or self._skip_clean(op, minute)

    def _late_inputs(self, op: int, minute: int) -> list[tuple[int, int]]:
        """The earlier steps that end too late, each with the end that would do."""
        arrays = self._arrays
        links = range(arrays.before_from[op], arrays.before_from[op + 1])
        ends = ((arrays.before.item(link), minute - arrays.link_wait.item(link)) for link in links)
        return [(earlier, end) for earlier, end in ends if self._state.end[earlier] > end]

    def _end_by(self, op: int, end: int) -> bool:
        wanted = self._arrangement.wanted.item(op)
        latest = self._latest_start(op, end)
        if latest is None:
            return False
        self.urgent.add(op)
        if wanted > latest:
            self._want(op, latest)
            return True
        if self._state.start[op] > latest and self.start_by(op, latest):
            return True
        if wanted <= self._floor[op]:
            return False
        # What is in its way cannot go, so it looks for room ever further ahead.
        least = max(1, self._arrays.option_minutes.item(self._arrangement.option[op]) // 2)
        self._last_step[op] = step = 2 * self._last_step.get(op, 0) or least
        self._want(op, max(self._floor.item(op), wanted - step))
        return True

    def _want(self, op: int, start: int) -> None:
        """Let the operation start sooner, and its earlier steps as much sooner as that needs."""
        arrangement = self._arrangement
        pending = [(op, start)]
        while pending:
            op, start = pending.pop()
            if start < arrangement.wanted[op]:
                self.urgent.add(op)
                arrangement.wanted[op] = start
                arrangement.bring_forward(op, start - JUST)
                starts = ((earlier, self._latest_start(earlier, end)) for earlier, end in self._late_inputs(op, start))
                pending += ((earlier, latest) for earlier, latest in starts if latest is not None)

    def _latest_start(self, op: int, end: int) -> int | None:
        """The last start from which it could end by then in an empty plant. None if there is none, or it is pinned."""
        if self._arrays.pinned_start[op] != NEVER:
            return None
        option = self._arrangement.option[op]
        machine = self._evaluator.problem.machines[self._arrays.option_machine[option]]
        minutes = self._arrays.option_minutes.item(option)
        time = self._plant.working_time(machine, self._ops[op].crew_on(machine))
        starts = range(self._floor.item(op), end - minutes + 1)
        count = bisect_right(starts, end, key=lambda start: time.earliest_end(start, minutes))
        return starts[count - 1] if count else None

    def _clear_machine(self, op: int, minute: int) -> bool:
        """Move the runs that leave no time for the operation and its clean."""
        state = self._state
        free_by = minute - state.setup_minutes.item(op)
        in_the_way: list[int] = []
        last = state.previous.item(op)
        while last < self._arrays.n_ops and state.end[last] > (minute if in_the_way else free_by):
            in_the_way.append(last)
            last = state.previous.item(last)
        return self._move_aside(in_the_way, op, free_by)

    def _skip_clean(self, op: int, minute: int) -> bool:
        """The run before it ends in time, yet the machine is not ready: a crew is lacking, or it is blocked."""
        state = self._state
        last = state.previous.item(op)
        if last >= self._arrays.n_ops:
            return False
        return self._move_aside([last], op, state.end.item(last) - (state.start.item(op) - minute))

    def _move_aside(self, runs: list[int], op: int, free_by: int) -> bool:
        """Put the runs behind the operation. Those that cannot wait must end sooner."""
        if not runs:
            return False
        staying = self.urgent | self._inputs_of(op)
        if loose := [run for run in runs if run not in staying]:
            self._arrangement.put_off(loose, self._arrangement.turn[op] + JUST)
            return True
        return self._end_by(runs[0], free_by)

    def _inputs_of(self, op: int) -> set[int]:
        """All that the operation must follow."""
        found: set[int] = set()
        pending = [op]
        while pending:
            new = set(self._evaluator.before[pending.pop()]) - found
            found |= new
            pending += new
        return found

    def _list_ahead(self, op: int, minute: int) -> bool:
        """Once: let it have what it shares with other machines before all work that overlaps it or its clean."""
        if op in self._listed_ahead:
            return False
        self._listed_ahead.add(op)
        state = self._state
        since = min(minute, state.end[state.previous[op]]) if state.setup_end[op] > minute else minute
        count = self._arrays.n_ops
        until = minute + state.end[op] - state.start[op]
        begins = np.where(state.setup_minutes[:count] > 0, state.end[state.previous[:count]], state.start[:count])
        is_rival = (state.end[:count] > since) & (begins < until)
        is_rival[[op, *self._inputs_of(op)]] = False
        self._arrangement.list_ahead(op, np.flatnonzero(is_rival))
        return True
