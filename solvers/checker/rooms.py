"""Rooms: runs in one room overlap, pauses included, only if they have the same family."""

from collections import defaultdict
from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def mixed_rooms(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts while another family is in its room, unless both runs are history."""
    room_of = {machine.id: machine.room for machine in problem.machines if machine.room is not None}
    if not room_of:
        return
    fixed = fixed_ids(problem)
    visits = defaultdict(list)
    for job, operation in problem.operations():
        run = placed[operation.id]
        if run.machine in room_of and run.start < run.end:
            visits[room_of[run.machine]].append((run, job.family_of(operation)))
    for room, runs in visits.items():
        inside: list[tuple[Placement, str]] = []
        for run, family in sorted(runs, key=lambda visit: visit[0].start):
            inside = [(other, its) for other, its in inside if other.end > run.start]
            for other, its in inside:
                if its != family and not fixed.issuperset((run.id, other.id)):
                    cause = f"{other.id} keeps family {its!r} in room {room} until {when(other.end)}"
                    yield f"{run.id} on {run.machine}: starts at {when(run.start)}, but {cause}"
                    break
            inside.append((run, family))
