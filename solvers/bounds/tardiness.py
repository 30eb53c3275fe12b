"""The least number of late jobs and the least total tardiness, from the work that each group owes the jobs."""

from heapq import heappop, heappush

import numpy as np

from solvers.bounds.groups import Group
from solvers.bounds.windows import FAR_FUTURE, Spans
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import entry
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

# Only the groups with the most work for each member are looked at.
BUSIEST_GROUPS = 24


def least_lateness(arrays: ProblemArrays, spans: Spans, groups: list[Group], late_alone: Ints) -> tuple[int, int]:
    """The fewest late jobs and the least total tardiness. `late_alone` is each job's tardiness in an empty plant."""
    late_jobs = int(np.count_nonzero(late_alone))
    total = int(late_alone.sum())
    _find_tails(arrays, spans)
    by_load = sorted(groups, key=lambda group: -int(group.demand.run[group.ops].sum()) // len(group.calendars))
    for group in by_load[:BUSIEST_GROUPS]:
        ops = np.sort(group.ops[arrays.promised[arrays.job[group.ops]] < NEVER])
        if not len(ops):
            continue
        jobs, first = np.unique(arrays.job[ops], return_index=True)
        others = np.delete(late_alone, jobs)
        dates = arrays.promised[jobs] - np.minimum.reduceat(spans.tail[ops], first)
        capacity = _Capacity(arrays, group, int(spans.earliest_start[ops].min()))
        runs = np.add.reduceat(group.demand.run[ops], first)
        late_jobs = max(late_jobs, _fewest_late(runs, capacity.until(dates)) + int(np.count_nonzero(others)))

        # The n-th job to leave the group does so no sooner than the n shortest can. Matching these times with the
        # dates in order gives the least tardiness.
        setups = group.demand.setup[ops]
        first_setups = len(group.machines) * setups.max()
        with_setups = np.sort(runs + np.add.reduceat(setups, first)).cumsum() - first_setups
        ends = capacity.time_for(np.maximum(np.sort(runs).cumsum(), with_setups))
        ends = np.maximum(ends, np.sort(np.maximum.reduceat(spans.earliest_end[ops], first)))
        total = max(total, int(np.maximum(0, ends - np.sort(dates)).sum() + others.sum()))
    return late_jobs, total


@entry
def _find_tails(arrays: ProblemArrays, spans: Spans) -> None:
    """Fill in the least minutes from each operation's end to the end of its own job."""
    for position in range(arrays.n_ops - 1, -1, -1):
        op = spans.order[position]
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            earlier = arrays.before[link]
            if arrays.job[earlier] == arrays.job[op]:
                tail = arrays.link_wait[link] + arrays.shortest[op] + spans.tail[op]
                spans.tail[earlier] = max(spans.tail[earlier], tail)


def _fewest_late(work: Ints, room: Ints) -> int:
    """The fewest jobs to leave out so that the work of the others fits the room up to each one's date.

    This is the rule of Moore and Hodgson for one machine.
    """
    kept: list[int] = []
    used = 0
    for limit, minutes in sorted(zip(room.tolist(), work.tolist(), strict=True)):
        heappush(kept, -minutes)
        used += minutes
        if used > limit:
            used += heappop(kept)
    return len(work) - len(kept)


class _Capacity:
    """The working minutes of all members of a group together, from a start on."""

    def __init__(self, arrays: ProblemArrays, group: Group, start: int) -> None:
        windows = np.concatenate([np.arange(*arrays.window_from[own : own + 2]) for own in group.calendars])
        changes = np.concatenate([arrays.opens[windows], arrays.closes[windows]]).clip(start, FAR_FUTURE)
        by_time = np.argsort(changes, kind="stable")
        self._times = changes[by_time]
        self._members = np.repeat([1, -1], len(windows))[by_time].cumsum()
        self._minutes = np.concatenate([[0], (self._members[:-1] * np.diff(self._times)).cumsum()])

    def until(self, times: Ints) -> Ints:
        """The minutes up to each time."""
        times = np.maximum(times, self._times[0])
        last = np.searchsorted(self._times, times, side="right") - 1
        minutes: Ints = self._minutes[last] + self._members[last] * (times - self._times[last])
        return minutes

    def time_for(self, minutes: Ints) -> Ints:
        """The first time at which there have been so many minutes; 0 for none."""
        last = np.maximum(0, np.searchsorted(self._minutes, minutes) - 1)
        members = np.maximum(1, self._members[last])
        return np.where(minutes > 0, self._times[last] + (minutes - self._minutes[last] + members - 1) // members, 0)
