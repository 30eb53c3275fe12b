"""The queues of the others' machines, as the department's search sees them.

A lot that comes late also holds up the work behind it. If the search did not see that, it would make one lot days
late to spare several others an hour. So each machine that the department feeds has a copy with the same working
hours, on which a chain of steps takes the time of the fixed runs and their cleans.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import dropwhile, zip_longest

from orchestrator.workflows.replan.loads import load_of
from orchestrator.workflows.replan.repair import in_order_of_time
from solvers.model.intervals import gaps
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Machine, Operation, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import WorkingHours, length, spans, within

QUEUED = "{} (in its queue)"


def queues(
    problem: Problem, fixed: Mapping[str, Placement], arrivals: Mapping[str, str]
) -> tuple[list[Machine], list[Operation]]:
    """The copy of each machine that is fed, and the pinned chains. `arrivals` has the step that a run waits for."""
    hours = WorkingHours(problem)
    runs_on = defaultdict(list)
    for run in in_order_of_time(fixed.values()):
        if run.start < run.end and run.leader is None:
            runs_on[run.machine].append(run)
    awaited = defaultdict(list)
    for name, arrival in arrivals.items():
        awaited[load_of(fixed[name])].append(arrival)
    copies = []
    chains = []
    for machine, all_runs in runs_on.items():
        if not (runs := list(dropwhile(lambda run: run.id not in awaited, all_runs))):
            continue
        copy = f"the queue of {machine} (fixed)"
        working = hours.running(machine)
        steps: list[Operation] = []
        for run, following in zip_longest(runs, runs[1:]):
            minutes = length(within(working, run.start, run.end))
            if following:
                minutes += min(
                    length(spans(following.setup.segments)), length(within(working, run.end, following.start))
                )
            after = (*(step.id for step in steps[-1:]), *awaited.get(run.id, ()))
            steps.append(Operation(QUEUED.format(run.id), {copy: minutes}, after, pinned_start=run.start))
        closed = tuple(gaps(working, min(working[-1][1], MAX_MINUTES)))
        copies.append(Machine(copy, copy, closed, resumable=True))
        chains += steps
    return copies, chains
