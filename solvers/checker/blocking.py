"""Blocking: a machine with no buffer does nothing until the next steps of its last load have started."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from solvers.checker.history import Begun, cleaned_for
from solvers.checker.loads import Load
from solvers.checker.precedence import placed_links
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.model.when import When


def blocked_machines(problem: Problem, schedule: Schedule, queues: dict[str, list[Load]], when: When) -> Iterator[str]:
    """A message for each clean or run that begins while a lot before it still blocks the machine."""
    names = sorted(machine.id for machine in problem.machines if machine.no_buffer)
    if not names:
        return
    placed = schedule.by_id()
    next_steps = defaultdict(list)
    for earlier, later in placed_links(problem, placed):
        next_steps[earlier.id].append(later)

    def blocked(name: str, start: int, load: Load, takers: Collection[str]) -> Iterator[str]:
        for lot in load.members:
            for later in next_steps[lot.id]:
                if later.id not in takers and later.start > start:
                    cause = f"{lot.id} blocks the machine until {later.id} starts at {when(later.start)}"
                    yield f"{name}: works at {when(start)}, but {cause}"

    begun = Begun(problem)
    emptied = begun.runs.union(begun.setups, cleaned_for(problem, placed))
    for machine in names:
        queue = queues[machine]
        for load, following in pairwise(queue):
            if (run := following.leader).id not in emptied:
                start = (run.setup.segments + run.reclean + run.segments)[0].start
                yield from blocked(f"{run.id} on {machine}", start, load, [one.id for one in following.members])
        closing = schedule.closing_cleans.get(machine)
        if closing and queue and not (machine in begun.cleans and queue[-1].leader.id in begun.runs):
            yield from blocked(f"the closing clean of {machine}", closing[0].start, queue[-1], ())
