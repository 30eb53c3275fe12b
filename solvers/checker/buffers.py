"""Buffers: the transport between two departments takes its time, and no more lots wait than there are bins."""

from bisect import bisect_right
from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.checker.precedence import placed_links
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def broken_buffers(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts before its lot has arrived, or ends with no bin free."""
    fixed = fixed_ids(problem)
    department = {machine.id: machine.department for machine in problem.machines}
    for buffer in problem.buffers:
        way = f"from {buffer.source} to {buffer.target}"
        leaves: dict[str, int] = {}
        for earlier, later in placed_links(problem, placed):
            if (department[earlier.machine], department[later.machine]) == (buffer.source, buffer.target):
                leaves[earlier.id] = max(leaves.get(earlier.id, earlier.end), later.start)
                if later.id not in fixed and later.start < earlier.end + buffer.transport:
                    cause = f"{earlier.id} ends at {when(earlier.end)} and the way {way} takes {buffer.transport}"
                    yield f"{later.id} on {later.machine}: starts too early at {when(later.start)}; {cause}"
        if buffer.limit is None:
            continue
        comings = sorted(placed[name].end for name in leaves)
        goings = sorted(leaves.values())
        for name, leaving in leaves.items():
            time = placed[name].end
            waiting = bisect_right(comings, time) - bisect_right(goings, time)
            if name not in fixed and leaving > time and waiting > buffer.limit:
                cause = f"{waiting} lots wait on the way {way}; the limit is {buffer.limit}"
                yield f"{name}: ends at {when(time)}, when {cause}"
