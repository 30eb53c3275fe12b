"""Where lots wait in a schedule: in bins between departments, and in machines that have no buffer."""

from collections import Counter, defaultdict
from itertools import accumulate, zip_longest
from typing import NamedTuple

from solvers.checker import machine_loads
from solvers.model.problem import Buffer, Problem
from solvers.model.schedule import Placement


class Stay(NamedTuple):
    """The wait of one lot, from the end of the operation that made it until its next steps have started.

    Attributes:
        start: The minute at which the wait begins; 0 for a lot that was waiting when the plan began.
        end: The minute at which it ends.
        operation: The id of the operation.
        job: The id of its job.
    """

    start: int
    end: int
    operation: str
    job: str


class Traffic(NamedTuple):
    """The lots on the way from one department to another.

    Attributes:
        buffer: The way, with its limit and transport if the problem gives them.
        stays: The wait of each lot.
    """

    buffer: Buffer
    stays: list[Stay]

    def levels(self) -> list[tuple[int, int]]:
        """The number of waiting lots as (from this minute on, so many), for each change. It ends with none."""
        changes = Counter(stay.start for stay in self.stays)
        changes.subtract(stay.end for stay in self.stays)
        times = sorted(time for time, change in changes.items() if change)
        return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def traffic(problem: Problem, placed: dict[str, Placement]) -> list[Traffic]:
    """The lots that pass between each pair of departments, in the order of the plant's machines."""
    department = {machine.id: machine.department for machine in problem.machines}
    declared = {(buffer.source, buffer.target): buffer for buffer in problem.buffers}
    job_of = {operation.id: job.id for job, operation in problem.operations()}
    leaves: defaultdict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for _, operation in problem.operations():
        run = placed[operation.id]
        for name in operation.after:
            way = department[placed[name].machine], department[run.machine]
            if way[0] != way[1] or way in declared:
                leaves[way][name] = max(leaves[way].get(name, placed[name].end), run.start)
    rank = {name: n for n, name in enumerate(problem.departments())}
    return [
        Traffic(
            declared.get(way) or Buffer(*way),
            [Stay(max(0, placed[name].end), max(0, end), name, job_of[name]) for name, end in leaves[way].items()],
        )
        for way in sorted(leaves, key=lambda way: (rank[way[0]], rank[way[1]]))
    ]


def blocked_times(problem: Problem, placed: dict[str, Placement]) -> dict[str, list[Stay]]:
    """For each machine with no buffer, the lots that stay in it after their runs, by time; the last of each load."""
    blocked: dict[str, list[Stay]] = {machine.id: [] for machine in problem.machines if machine.no_buffer}
    if not blocked:
        return {}
    job_of = {operation.id: job.id for job, operation in problem.operations()}
    takers = defaultdict(list)
    for _, operation in problem.operations():
        for name in operation.after:
            takers[name].append(placed[operation.id])
    queues = machine_loads(problem, placed.values())
    for name, stays in blocked.items():
        busy_until = 0
        for load, following in zip_longest(queues[name], queues[name][1:]):
            busy_until = max(busy_until, load.end)
            next_load = following.members if following else ()
            leavings = (
                (later.start, lot.id) for lot in load.members for later in takers[lot.id] if later not in next_load
            )
            leaves, last = max(leavings, default=(0, ""))
            if following:  # A history may have gone on before the lot had left.
                run = following.leader
                leaves = min(leaves, (run.setup.segments + run.reclean + run.segments)[0].start)
            if leaves > busy_until:
                stays.append(Stay(busy_until, leaves, last, job_of[last]))
                busy_until = leaves
    return blocked
