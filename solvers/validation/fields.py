"""Finds what is wrong in a problem whose fields have the right types. Compiled code trusts whatever passes."""

from collections import Counter

from solvers.error_collector import ErrorCollector, shortened
from solvers.model import limits
from solvers.model.objectives import ALL_OBJECTIVES
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.preprocessing.postponed import take_in
from solvers.suggest import Suggester
from solvers.validation import (
    buffers,
    calendars,
    choices,
    cleaning_limits,
    crews,
    history,
    hold_times,
    lags,
    loads,
    maintenance,
    materials,
    pins,
    precedence,
    same_machine,
    setups,
    tools,
)
from solvers.validation.field_checks import FieldChecks, place_of


def validate(problem: Problem) -> None:
    """Raise InputError with every mistake in the problem."""
    _refuse_oversized(problem)
    _check_fields(FieldChecks(problem))
    if problem.postponed or problem.dropped:
        validate(take_in(problem))


def is_plain_operation(checks: FieldChecks, operation: Operation) -> bool:
    """Whether one look shows that the checks of `_check_operation` would find nothing. Most operations pass."""
    minutes = operation.times.values()
    return (
        not (operation.tools or operation.release or operation.min_wait or operation.max_wait is not None)
        and not (operation.held_since or operation.lags or operation.same_machine_as is not None or operation.size != 1)
        and operation.crew is None
        and checks.known["machine"].issuperset(operation.times)
        and checks.known["operation"].issuperset(operation.after)
        and 0 <= min(minutes, default=-1) <= max(minutes, default=0) <= limits.MAX_MINUTES
    )


def _refuse_oversized(problem: Problem) -> None:
    operations = [operation for job in problem.jobs for operation in job.operations]
    machines = problem.machines
    workers = problem.workers
    intervals = sum(len(machine.closed) for machine in machines) + sum(len(worker.shifts) for worker in workers)
    intervals += sum(len(tool.downtime) for tool in problem.tools)
    options = [option for choice in problem.choices for option in choice.options]
    dated = [*(w.runs_during for w in workers), *(w.cleans_during for w in workers)]
    dated += (hours for option in options for hours in (option.shifts, option.opens))
    intervals += sum(len(times) for by_name in dated for times in by_name.values())
    sizes = (
        ("operations", len(operations), limits.MAX_OPERATIONS),
        ("machines", sum(m.stands_for is None for m in machines), limits.MAX_MACHINES),
        ("steps with no machine", sum(m.stands_for is not None for m in machines), limits.MAX_OPERATIONS),
        ("services and calibrations", sum(len(m.maintenance) for m in machines), limits.MAX_MAINTENANCE),
        ("workers", len(workers), limits.MAX_WORKERS),
        ("tools", len(problem.tools), limits.MAX_TOOLS),
        ("machine options", sum(len(o.times) for o in operations), limits.MAX_MACHINE_OPTIONS),
        ("'after' and 'tools' entries", sum(len(o.after) + len(o.tools) for o in operations), limits.MAX_LINKS),
        ("lags", sum(len(o.lags) for o in operations), limits.MAX_LINKS),
        (
            "worker qualifications",
            sum(len(w.machines) + len(w.cleans or ()) for w in workers),
            limits.MAX_QUALIFICATIONS,
        ),
        ("changeovers", sum(len(row) for m in machines for row in m.changeovers.values()), limits.MAX_CHANGEOVERS),
        ("banned changeovers", sum(len(row) for m in machines for row in m.banned.values()), limits.MAX_CHANGEOVERS),
        ("options of choices", len(options), limits.MAX_OPTIONS),
        ("shifts and closed times", intervals, limits.MAX_INTERVALS),
    )
    mistakes = ErrorCollector()
    for what, size, limit in sizes:
        if size > limit:
            mistakes.add("", f"the problem has {size:,} {what}; the limit is {limit:,}")
    mistakes.raise_if_any()


def _check_fields(checks: FieldChecks) -> None:
    """The order of the checks is the order of the messages."""
    problem = checks.problem
    _check_ids(checks)
    _check_objectives(checks)
    checks.in_range("", "margin", problem.margin)
    for machine in problem.machines:
        _check_machine(checks, machine)
    for worker in problem.workers:
        crews.check_worker(checks, worker)
    choices.check_choices(checks)
    for tool in problem.tools:
        tools.check_tool(checks, tool)
    total_minutes = sum(_check_job(checks, job) for job in problem.jobs)
    precedence.check_cycles(checks)
    quantities = materials.MaterialChecks(checks)
    quantities.check_materials()
    buffers.check_buffers(checks)
    for operation in checks.operations.values():
        quantities.check_operation(operation)
        pins.check_operation(checks, operation)
    if problem.history:
        history.check_history(checks, problem.history)
    if problem.opening:
        history.check_initial_state(checks, problem.opening)
    if total_minutes > limits.MAX_TOTAL_MINUTES:
        cause = f"runs and waits add up to {total_minutes:,} minutes"
        checks.mistakes.add("", f"{cause}; the limit is {limits.MAX_TOTAL_MINUTES:,}")
    checks.mistakes.raise_if_any()


def _check_ids(checks: FieldChecks) -> None:
    for what in ("machine", "worker", "tool", "job", "operation", "maintenance", "choice"):
        ids = checks.ids[what]
        plural = "services" if what == "maintenance" else f"{what}s"
        for number, name in enumerate(ids, 1):
            if not name.strip():
                checks.mistakes.add(f"{what} number {number}", "the id is empty")
        for name, count in Counter(ids).items():
            if count > 1 and name.strip():
                checks.mistakes.add(place_of(what, name), f"{count} {plural} have this id; each needs its own")


def _check_objectives(checks: FieldChecks) -> None:
    for name in checks.problem.objectives:
        if name not in ALL_OBJECTIVES:
            hint = Suggester(ALL_OBJECTIVES).hint(name) or f"; they are {', '.join(ALL_OBJECTIVES)}"
            checks.mistakes.add("objectives", f"{shortened(name)!r} is unknown{hint}")


def _check_machine(checks: FieldChecks, machine: Machine) -> None:
    place = place_of("machine", machine.id)
    calendars.check_intervals(checks, place, "closed", machine.closed)
    setups.check_cleans(checks, place, machine)
    crews.check_machine(checks, place, machine)
    setups.check_changeovers(checks, place, machine)
    cleaning_limits.check_machine(checks, place, machine)
    loads.check_machine(checks, place, machine)
    maintenance.check_machine(checks, machine)
    for key, name in (("room", machine.room), ("stands_for", machine.stands_for)):
        if name is not None and not name.strip():
            checks.mistakes.add(place, f"{key} is empty; give a name, or leave the key out")


def _check_job(checks: FieldChecks, job: Job) -> int:
    """Return the most minutes that its sound operations can run and wait."""
    place = place_of("job", job.id)
    for key, time in (("release", job.release), ("due", job.due), ("deadline", job.deadline)):
        checks.in_range(place, key, time, -limits.MAX_MINUTES)
    checks.in_range(place, "priority", job.priority, -limits.MAX_PRIORITY, limits.MAX_PRIORITY)
    history.check_job(checks, place, job)
    if not job.operations:
        checks.mistakes.add(place, "it has no operations")
    minutes = 0
    for operation in job.operations:
        found = checks.mistakes.count
        if not is_plain_operation(checks, operation):
            _check_operation(checks, operation)
        if checks.mistakes.count == found:
            minutes += max(operation.times.values()) + operation.min_wait
            minutes += sum(max(0, lag.min) for lag in operation.lags)
    return minutes


def _check_operation(checks: FieldChecks, operation: Operation) -> None:
    place = place_of("operation", operation.id)
    if not operation.times:
        checks.mistakes.add(place, "'times' is empty; name at least one machine and its minutes")
    checks.all_known(place, "times", "machine", operation.times)
    checks.all_known(place, "after", "operation", operation.after)
    checks.all_known(place, "tools", "tool", operation.tools)
    checks.durations(place, "the time on", operation.times)
    precedence.check_operation(checks, place, operation)
    hold_times.check_operation(checks, place, operation)
    tools.check_operation(checks, place, operation)
    lags.check_operation(checks, place, operation)
    same_machine.check_operation(checks, place, operation)
    loads.check_operation(checks, place, operation)
    checks.in_range(place, "crew", operation.crew, 0, limits.MAX_CREW)
