"""Blocking: a machine with no buffer does nothing until the next steps of its last lot have started."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from solvers.checker.history import cleaned_for, fixed_ids
from solvers.checker.precedence import placed_links
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def blocked_machines(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each setup or run that begins while the lot before it still blocks the machine."""
    names = {machine.id for machine in problem.machines if machine.no_buffer}
    if not names:
        return
    next_steps = defaultdict(list)
    queues = defaultdict(list)
    for earlier, later in placed_links(problem, placed):
        next_steps[earlier.id].append(later)
    for run in sorted(placed.values(), key=lambda run: (run.start, run.end)):
        if not run.is_before_start:
            queues[run.machine].append(run)
    begun = fixed_ids(problem).union(cleaned_for(problem, placed))
    if problem.history:
        begun |= {prepared.id for prepared in problem.history.setups}
    for lot, run in (pair for name in sorted(names) for pair in pairwise(queues[name])):
        start = (run.setup.segments + run.segments)[0].start
        for later in next_steps[lot.id]:
            if later.id != run.id and later.start > start and run.id not in begun:
                cause = f"{lot.id} blocks the machine until {later.id} starts at {when(later.start)}"
                yield f"{run.id} on {run.machine}: works at {when(start)}, but {cause}"
