"""Maintenance: each service or calibration is a *task*, which takes its machine once between cleans and runs.

Tasks are no entries of the list. `turnaround` puts one in front of a run, and `closing` books those that are left.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate

from solvers.kernel.compiler.bundle import offsets
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.calendars import EmptyPlant
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import InitialState, Machine, Maintenance, Problem

MOST_PLACES = 8  # by which a task goes ahead of those that are due sooner

EndOf = Callable[..., int]  # of `free` and `task`: when the task ends at best, on a machine that is free from then


def maintenance_fields(problem: Problem) -> Fields:
    """The arrays of the tasks. Those of each machine are in the order in which they are to be done."""
    free_from = (problem.opening or InitialState()).free_from
    plant = EmptyPlant(problem)
    tasks: list[Maintenance] = []
    listed_as: list[int] = []
    start_by: list[int] = []
    none_before: list[int] = []
    for machine in problem.machines:
        if machine.maintenance:
            end_of = partial(_end_of, plant, machine)
            own = _in_order(machine.maintenance, end_of, free_from.get(machine.id, 0))
            tasks += own
            listed_as += map({task: n for n, task in enumerate(machine.maintenance)}.__getitem__, own)
            start_by += _latest_starts(own, end_of, free_from.get(machine.id, 0))
            none_before += reversed(list(accumulate((task.earliest for task in reversed(own)), min)))
    return {
        "n_tasks": len(tasks),
        "task_from": offsets(len(machine.maintenance) for machine in problem.machines),
        "first_task_opens": [min((t.earliest for t in own.maintenance), default=NEVER) for own in problem.machines],
        "task_listed_as": listed_as,
        "task_minutes": [task.minutes for task in tasks],
        "task_crew": [task.crew for task in tasks],
        "task_earliest": [task.earliest for task in tasks],
        "task_latest": [task.latest for task in tasks],
        "task_start_by": start_by,
        "tasks_open_from": none_before,
    }


def _end_of(plant: EmptyPlant, machine: Machine, free: int, task: Maintenance) -> int:
    end = plant.working_time(machine, task.crew, cleaning=True).earliest_end(max(free, task.earliest), task.minutes)
    return min(end, 2 * MAX_MINUTES)


def _ends(tasks: Iterable[Maintenance], end_of: EndOf, free: int) -> list[int]:
    return list(accumulate(tasks, end_of, initial=free))[1:]


def _minutes_late(end_of: EndOf, free: int, tasks: list[Maintenance]) -> int:
    return sum(max(0, end - task.latest) for task, end in zip(tasks, _ends(tasks, end_of, free), strict=True))


def _in_order(tasks: Iterable[Maintenance], end_of: EndOf, free: int) -> list[Maintenance]:
    """By their dates, except where a task that can begin sooner would be late behind the others."""
    settled: list[Maintenance] = []
    last: list[Maintenance] = []
    for task in sorted(tasks, key=lambda own: (own.latest, own.earliest)):
        if len(last) > MOST_PLACES:
            settled.append(last.pop(0))
            free = end_of(free, settled[-1])
        orders = [[*last[:place], task, *last[place:]] for place in range(len(last), -1, -1)]
        late = partial(_minutes_late, end_of, free)
        last = min(orders, key=late) if late(orders[0]) else orders[0]
    return settled + last


def _latest_starts(tasks: list[Maintenance], end_of: EndOf, free: int) -> list[int]:
    """The last minute at which the machine may come free for each task, with no task later than it must be."""
    starts = [2 * MAX_MINUTES]
    for task, soonest in zip(reversed(tasks), reversed(_ends(tasks, end_of, free)), strict=True):
        end = max(soonest, min(task.latest, starts[-1]))
        starts.append(bisect_right(range(end + 1), end, key=partial(end_of, task=task)) - 1)
    return starts[:0:-1]


@inlined
def is_done(arrays: ProblemArrays, state: ScheduleState, task: int) -> bool:
    """Whether the task has been booked."""
    return bool(state.cells[arrays.first_task_cell + task])


@inlined
def tasks_open_at(arrays: ProblemArrays, state: ScheduleState, machine: int) -> int:
    """The first minute at which one of the machine's tasks that are still to do may begin, or NEVER."""
    time: int = state.cells[arrays.first_task_cell + arrays.n_tasks + machine]
    return time


@kernel
def tick_off(arrays: ProblemArrays, state: ScheduleState, machine: int, task: int) -> None:
    """Note that the task is done."""
    overwrite(state, arrays.first_task_cell + task, 1)
    opens = NEVER
    other = next_task(arrays, state, machine, arrays.task_from[machine], opens)
    while other < arrays.task_from[machine + 1]:
        opens = arrays.task_earliest[other]
        other = next_task(arrays, state, machine, other + 1, opens)
    overwrite(state, arrays.first_task_cell + arrays.n_tasks + machine, opens)


@inlined
def next_task(arrays: ProblemArrays, state: ScheduleState, machine: int, task: int, until: int) -> int:
    """The machine's first task from `task` on that is still to do, and may begin before `until`. Else past its last."""
    stop: int = arrays.task_from[machine + 1]
    while task < stop and arrays.tasks_open_from[task] < until:
        if arrays.task_earliest[task] < until and not is_done(arrays, state, task):
            return task
        task += 1
    return stop
