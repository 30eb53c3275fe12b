"""The whole check: each operation is placed once, and then each constraint is kept."""

from collections import Counter
from collections.abc import Iterator

from solvers.checker.blocking import blocked_machines
from solvers.checker.buffers import broken_buffers
from solvers.checker.choices import broken_choices, options_of, unknown_options
from solvers.checker.history import rewritten_history
from solvers.checker.loads import broken_loads, machine_loads
from solvers.checker.machines import broken_machine_rules
from solvers.checker.materials import missing_materials
from solvers.checker.pins import broken_pins
from solvers.checker.precedence import broken_lags, early_starts
from solvers.checker.rooms import mixed_rooms
from solvers.checker.same_machine import parted_steps
from solvers.checker.score import wrong_claims
from solvers.checker.tools import tool_shortages
from solvers.checker.withheld import withheld_work
from solvers.error_collector import listing
from solvers.model.choices import with_chosen
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.model.when import When


def check(problem: Problem, schedule: Schedule, when: When = str) -> list[str]:
    """Every rule that the schedule breaks; empty if it is valid. The problem itself must be valid.

    A missed deadline or hold time breaks no rule: it counts in the KPIs. `when` writes the times of a problem
    with dates. Those of any other stay bare minutes, as in its files.
    """
    if misfits := [*_misfits(problem, schedule), *unknown_options(problem, schedule)]:
        return misfits  # The other rules need one machine and one time for each operation.
    placed = schedule.by_id()
    when = when if problem.start else str
    wrong_choices = list(broken_choices(problem, schedule))
    problem = with_chosen(problem, {name: option.id for name, option in options_of(problem, schedule.chosen).items()})
    queues = machine_loads(problem, schedule.operations)
    return [
        *wrong_choices,
        *early_starts(problem, placed, when),
        *broken_lags(problem, placed, when),
        *broken_loads(problem, placed, queues),
        *broken_machine_rules(problem, schedule, queues, when),
        *parted_steps(problem, placed),
        *mixed_rooms(problem, placed, when),
        *tool_shortages(problem, placed, when),
        *missing_materials(problem, placed, when),
        *broken_buffers(problem, placed, when),
        *blocked_machines(problem, schedule, queues, when),
        *broken_pins(problem, placed, when),
        *rewritten_history(problem, schedule, when),
        *withheld_work(problem, placed),
        *wrong_claims(problem, schedule),
    ]


def _misfits(problem: Problem, schedule: Schedule) -> Iterator[str]:
    options = {operation.id: operation.times for _, operation in problem.operations()}
    listed = Counter(placement.id for placement in schedule.operations)
    yield from (f"{name}: missing from the schedule" for name in options if name not in listed)
    yield from (f"{name}: listed {count} times" for name, count in listed.items() if count > 1)
    leaders = {placement.id for placement in schedule.operations if placement.leader is None}
    for placement in schedule.operations:
        if placement.id not in options:
            yield f"{placement.id}: the problem has no such operation"
        elif placement.machine not in options[placement.id]:
            yield f"{placement.id}: cannot run on {placement.machine}, only on {listing(options[placement.id])}"
        if not placement.segments:
            yield f"{placement.id}: the run has no segments"
        if placement.leader is not None and placement.leader not in leaders:
            yield f"{placement.id}: is 'with' {placement.leader}, which leads no load"
    machines = {machine.id for machine in problem.machines}
    for name in schedule.closing_cleans:
        if name not in machines:
            yield f"the closing clean of {name}: the problem has no such machine"
    tasks = {task.id for machine in problem.machines for task in machine.maintenance}
    yield from (
        f"maintenance {name}: the problem has none by that id" for name in schedule.maintenance if name not in tasks
    )
