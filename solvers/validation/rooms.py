"""Rooms: pinned runs of two families that would be in one room at once."""

from collections import defaultdict
from collections.abc import Iterator

from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.problem import Problem
from solvers.model.when import When
from solvers.validation.infeasibility import Infeasibility


def infeasibilities(problem: Problem, plant: EmptyPlant, when: When) -> Iterator[Infeasibility]:
    """The pinned starts that lie within the pinned run of another family in their room."""
    visits = defaultdict(list)
    for job, op in problem.operations():
        if (start := op.pinned_start) is not None and all(op.times.values()):
            room, *others = {plant.machines[name].room for name in op.times}
            if room is not None and not others and (end := plant.earliest_end(op.times, start, op.crew)) < FOREVER:
                visits[room].append((start, end, job.family_of(op), op.id))
    for room, runs in visits.items():
        (_, until, inside, holder), *later = sorted(runs)
        for start, end, family, name in later:
            if start < until and family != inside:
                cause = f"the pin of {holder!r} keeps family {inside!r} in room {room!r} until {when(until)}"
                yield Infeasibility("pinned_start", name, f"{name!r} is pinned to {when(start)}, but {cause}")
            elif end > until:
                until, inside, holder = end, family, name
