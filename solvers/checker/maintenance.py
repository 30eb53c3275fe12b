"""Maintenance: each service takes its machine once, from its earliest start on, outside the cleans and the runs."""

from collections.abc import Iterator, Mapping

from solvers.checker.crews import Need
from solvers.checker.work import MachineWork
from solvers.model.problem import History, Problem
from solvers.model.schedule import Segment

Times = Mapping[str, tuple[Segment, ...]]


def broken_maintenance(work: MachineWork, planned: Times, history: History | None) -> Iterator[str]:
    """A message for each fault in one machine's maintenance. `work` must have taken its cleans and runs."""
    when = work.when
    for task in work.machine.maintenance:
        name = f"maintenance {task.id} on {work.machine.id}"
        if not (segments := planned.get(task.id)):
            yield f"{name}: missing from the schedule"
            continue
        is_history = history is not None and task.id in history.maintenance
        start = segments[0].start
        end = segments[-1].end
        if start < task.earliest and not is_history:
            yield f"{name}: starts at {when(start)}, before its earliest start at {when(task.earliest)}"
        for since, until, other, was_history in work.taken:
            if since < end and start < until and not (is_history and was_history):
                cause = f"{other} takes the machine from {when(since)} to {when(until)}"
                yield f"{name}: lasts from {when(start)} to {when(end)}, but {cause}"
        work.rewind()
        yield from work.do(name, segments, Need(task.minutes, task.crew, is_cleaning=True), is_history)


def maintenance_overrun(problem: Problem, planned: Times) -> int:
    """The minutes by which the maintenance in `planned` ends after its latest ends."""
    tasks = (task for machine in problem.machines for task in machine.maintenance if planned.get(task.id))
    return sum(max(0, planned[task.id][-1].end - task.latest) for task in tasks)
