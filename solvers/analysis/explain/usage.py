"""Which lot has each machine, room, worker, tool and bin, and when."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from solvers.analysis.bins import blocked_times, traffic
from solvers.checker import Load, machine_loads
from solvers.model.problem import Machine, Problem
from solvers.model.schedule import Schedule, Segment


class Use(NamedTuple):
    """An interval in which a resource is taken: by the lot of a `job`, or by something that has a `name`."""

    start: int
    end: int
    resource: str
    job: str = ""
    name: str = ""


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


class Timelines:
    """A timeline for each resource of one kind. Add all uses before asking for any."""

    def __init__(self) -> None:
        self._uses: defaultdict[str, list[Use]] = defaultdict(list)
        self._indexed: dict[str, Timeline] = {}

    def add(self, use: Use) -> None:
        """Note a use, unless it takes no time."""
        if use.start < use.end:
            self._uses[use.resource].append(use)

    def during(self, resource: str, start: int, end: int) -> list[Use]:
        """The uses of the resource that overlap [start, end), by their starts."""
        if resource not in self._uses:
            return []
        if resource not in self._indexed:
            self._indexed[resource] = Timeline(self._uses[resource])
        return self._indexed[resource].during(start, end)


class Turn(NamedTuple):
    """A load's place in its machine's queue."""

    load: Load
    position: int
    since: int  # when the lots ahead of it are off the machine


class Usage:
    """The timelines of a schedule.

    Attributes:
        queues: Each machine's turns, in order.
        turns: Each operation's turn.
        machines: A machine counts as a lot's once the lot before it has left: it is cleaned for it, or kept for it.
        work: The cleans, runs and maintenance of each machine, with their pauses.
        blocks: The lots that stay in machines with no buffer.
        maintenance: The maintenance of each machine, named by its id.
        rooms: The runs in each room, named by their families.
        workers: What each worker does.
        tools: The runs that hold each tool.
        bins: For an operation, the limit and the lots of each limited buffer that its lot waits in.
    """

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._owners = {operation.id: (job.id, operation.tools) for job, operation in problem.operations()}
        self.queues: dict[str, list[Turn]] = {}
        self.turns: dict[str, Turn] = {}
        self.machines, self.work, self.blocks, self.maintenance = (Timelines() for _ in range(4))
        self.rooms, self.workers, self.tools = (Timelines() for _ in range(3))
        self.bins: defaultdict[str, list[tuple[int, Timeline]]] = defaultdict(list)
        placed = schedule.by_id()
        blocked = blocked_times(problem, placed)
        loads = machine_loads(problem, schedule.operations)
        for machine in problem.machines:
            stays = blocked.get(machine.id, ())
            for stay in stays:
                self.blocks.add(Use(stay.start, stay.end, machine.id, stay.job))
            self._add_queue(machine, loads.get(machine.id, []), {stay.operation: stay.end for stay in stays})
            self._add_upkeep(machine, schedule)
        for buffer, waits in traffic(problem, placed) if problem.buffers else ():
            if buffer.limit is not None:
                name = f"the bins from {buffer.source} to {buffer.target}"
                lots = Timeline([Use(stay.start, stay.end, name, stay.job) for stay in waits if stay.start < stay.end])
                for stay in waits:
                    self.bins[stay.operation].append((buffer.limit, lots))

    def job_of(self, operation: str) -> str:
        """The id of an operation's job."""
        return self._owners[operation][0]

    def _add_queue(self, machine: Machine, loads: list[Load], leaves: dict[str, int]) -> None:
        queue = self.queues[machine.id] = []
        free_from = 0
        for position, load in enumerate(loads):
            run = load.leader
            job = self.job_of(run.id)
            queue.append(Turn(load, position, free_from))
            self.machines.add(Use(free_from, run.end, machine.id, job))
            for member in load.members:
                self.turns[member.id] = queue[-1]
                free_from = max(free_from, leaves.get(member.id, run.end))  # Runs of a history may overlap.
                owner, tools = self._owners[member.id]
                for tool in tools:
                    self.tools.add(Use(run.start, run.end, tool, owner))
            if machine.room is not None:
                self.rooms.add(Use(run.start, run.end, machine.room, job, load.family))
            for segments in (run.setup.segments, run.reclean, run.segments):
                self._add_work(machine, segments, job=job)

    def _add_upkeep(self, machine: Machine, schedule: Schedule) -> None:
        self._add_work(machine, schedule.closing_cleans.get(machine.id, ()), name=f"the closing clean of {machine.id}")
        for task in machine.maintenance:
            if segments := schedule.maintenance.get(task.id):
                self.maintenance.add(Use(segments[0].start, segments[-1].end, machine.id, name=task.id))
                self._add_work(machine, segments, name=f"maintenance {task.id}")

    def _add_work(self, machine: Machine, segments: tuple[Segment, ...], job: str = "", name: str = "") -> None:
        if segments:
            self.work.add(Use(segments[0].start, segments[-1].end, machine.id, job, name))
        for segment in segments:
            for worker in segment.workers:
                self.workers.add(Use(segment.start, segment.end, worker, job, name))
