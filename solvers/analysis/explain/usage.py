"""Which lot has each machine, worker, tool and bin, and when."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from solvers.analysis.bins import blocked_times, traffic
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule


class Use(NamedTuple):
    """An interval in which one job has one resource."""

    start: int
    end: int
    resource: str
    job: str


class Timeline:
    """The uses of one resource, indexed by time."""

    def __init__(self, uses: list[Use]) -> None:
        self._uses = sorted(uses)
        self._starts = [use.start for use in self._uses]
        # The copies of a tool overlap, so the ends alone are not in order.
        self._reach = list(accumulate((use.end for use in self._uses), max))

    def during(self, start: int, end: int) -> list[Use]:
        """The uses that overlap [start, end), by their starts."""
        near = self._uses[bisect_right(self._reach, start) : bisect_left(self._starts, end)]
        return [use for use in near if use.end > start]


class Usage:
    """The timeline of each machine, worker, tool and buffer in a schedule.

    A machine counts as a lot's once the lot before it has left: it is being cleaned for it, or kept for it.
    """

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        owners = {operation.id: (job.id, operation.tools) for job, operation in problem.operations()}
        machines: dict[str, list[Use]] = {machine.id: [] for machine in problem.machines}
        workers: dict[str, list[Use]] = {worker.id: [] for worker in problem.workers}
        tools: dict[str, list[Use]] = {tool.id: [] for tool in problem.tools}
        placed = schedule.by_id()
        blocked = blocked_times(problem, placed)
        leaves = {stay.operation: stay.end for stays in blocked.values() for stay in stays}
        free_from: defaultdict[str, int] = defaultdict(int)
        self.turn: dict[str, int] = {}  # when the lots ahead of each operation are off its machine
        # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
        for run in sorted(schedule.operations, key=lambda run: (run.start, run.end)):
            job, tools_held = owners[run.id]
            turn = self.turn[run.id] = free_from[run.machine]
            end = run.end
            free_from[run.machine] = max(turn, leaves.get(run.id, end))  # Runs of a history may overlap.
            if turn < end:
                machines[run.machine].append(Use(turn, end, run.machine, job))
            if run.start < end:
                for tool in tools_held:
                    tools[tool].append(Use(run.start, end, tool, job))
            for segment in run.setup.segments + run.segments:
                if segment.start < segment.end:
                    for worker in segment.workers:
                        workers.setdefault(worker, []).append(Use(segment.start, segment.end, worker, job))
        self.machines = {name: Timeline(uses) for name, uses in machines.items()}
        self.workers = {name: Timeline(uses) for name, uses in workers.items()}
        self.tools = {name: Timeline(uses) for name, uses in tools.items()}
        self.blocks = {
            name: Timeline([Use(stay.start, stay.end, name, stay.job) for stay in stays])
            for name, stays in blocked.items()
        }
        self.bins: defaultdict[str, list[tuple[int, Timeline]]] = defaultdict(list)  # by operation, with the limit
        if not problem.buffers:
            return
        for buffer, stays in traffic(problem, placed):
            if buffer.limit is not None:
                name = f"the bins from {buffer.source} to {buffer.target}"
                lots = Timeline([Use(stay.start, stay.end, name, stay.job) for stay in stays if stay.start < stay.end])
                for stay in stays:
                    self.bins[stay.operation].append((buffer.limit, lots))
