"""Who held an operation's machines, tools and crew while it waited."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from solvers.kpis import ready_time
from solvers.problem import Interval, Job, Operation, Problem
from solvers.schedule import Schedule


class Holdup(NamedTuple):
    operation: str
    resource: str  # As it reads in a message: "machine press1".
    minutes: int


class _Use(NamedTuple):
    start: int
    end: int
    operation: str


class _Timeline:
    def __init__(self, uses: list[_Use]) -> None:
        self.uses = sorted(uses)
        # The copies of a tool overlap, so the ends alone are not in order.
        self.reach = list(accumulate((use.end for use in self.uses), max))

    def during(self, start: int, end: int) -> Iterator[tuple[str, int]]:
        for at in range(bisect_right(self.reach, start), len(self.uses)):
            use = self.uses[at]
            if use.start >= end:
                return
            if (minutes := min(end, use.end) - max(start, use.start)) > 0:
                yield use.operation, minutes


class Holdups:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.placed = {placement.id: placement for placement in schedule.operations}
        self.machines = {machine.id: machine for machine in problem.machines}
        self.qualified = defaultdict(list)
        for worker in problem.workers:
            for machine in dict.fromkeys(worker.machines):
                self.qualified[machine].append(worker.id)
        uses = defaultdict(list)
        for _, operation in problem.operations():
            run = self.placed[operation.id]
            segments = run.setup.segments + run.segments
            uses[f"machine {run.machine}"].append(_Use(segments[0].start, run.end, run.id))
            for tool in operation.tools:
                uses[f"tool {tool}"].append(_Use(run.start, run.end, run.id))
            for segment in segments:
                for person in segment.workers:
                    uses[f"worker {person}"].append(_Use(segment.start, segment.end, run.id))
        self.timelines = {resource: _Timeline(held) for resource, held in uses.items()}

    def of(self, job: Job, operation: Operation) -> Iterator[Holdup]:
        run = self.placed[operation.id]
        ready = ready_time(job, operation, self.placed)
        for name in operation.times:
            yield from self._holders(f"machine {name}", (ready, run.start), run.id)
        # A busy tool or worker is in the way only once the machine itself is free.
        ahead = self.timelines[f"machine {run.machine}"].during(ready, run.start)
        free = max((self.placed[name].end for name, _ in ahead if name != run.id), default=ready)
        for tool in operation.tools:
            yield from self._holders(f"tool {tool}", (free, run.start), run.id)
        machine = self.machines[run.machine]
        if machine.run_crew or (machine.setup_crew and run.setup.segments):
            worked = [(free, free), *((s.start, s.end) for s in run.setup.segments + run.segments if s.end > free)]
            for (_, idle_from), (idle_until, _) in pairwise(worked):
                for person in self.qualified[machine.id]:
                    yield from self._holders(f"worker {person}", (idle_from, idle_until), run.id)

    def _holders(self, resource: str, wait: Interval, waiting: str) -> Iterator[Holdup]:
        if resource in self.timelines:
            for name, minutes in self.timelines[resource].during(*wait):
                if name != waiting:
                    yield Holdup(name, resource, minutes)
