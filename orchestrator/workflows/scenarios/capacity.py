"""Changes to machines and workers, and to how long things take."""

from collections.abc import Callable, Iterable

from msgspec.structs import replace

from orchestrator.inputs.tables.numbers import rounded_up
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.hours import calendar_hours
from orchestrator.workflows.scenarios.model import MachineSetting, NewMachine, NewWorker
from solvers.error_collector import listing
from solvers.model.intervals import gaps
from solvers.model.limits import MAX_CAMPAIGN, MAX_MINUTES
from solvers.model.problem import Machine, Worker

Times = dict[str, int]


def _change_times(draft: Draft, change: Callable[[Times], Times]) -> None:
    for job in draft.jobs.values():
        steps = tuple(replace(step, times=change(step.times)) for step in job.operations)
        draft.jobs[job.id] = replace(job, operations=steps)


def _calendar(draft: Draft, key: str, written: str | None, otherwise: str | None) -> str | None:
    if written and not draft.tables:
        draft.mistake(key, "a problem file has no calendars; use 'like', add_shifts and remove_shifts")
    elif written:
        return draft.find_one(key, "calendar", written, draft.calendars)
    return otherwise


def add_machine(draft: Draft, new: NewMachine) -> None:
    """Adds a copy of a machine. It starts clean, can do the same operations, and is run by the same people."""
    key = "add_machines"
    like = draft.find_one(key, "machine", new.like, draft.machines)
    calendar = _calendar(draft, key, new.calendar, draft.calendar_of.get(("machine", like or "")))
    if not draft.is_new(key, "machine", new.id, draft.machines) or like is None:
        return
    machine = replace(draft.machines[like], id=new.id, last_family=None, last_campaign=1)
    if draft.tables:  # the copied machine's maintenance is not this one's
        machine = replace(machine, closed=tuple(gaps(calendar_hours(draft, calendar, machine.department), MAX_MINUTES)))
    draft.machines[new.id] = machine
    draft.calendar_of["machine", new.id] = calendar

    def with_new_machine(times: Times) -> Times:
        if like not in times:
            return times
        return times | {new.id: rounded_up(times[like] * new.scale_times)}

    _change_times(draft, with_new_machine)
    for worker in draft.workers.values():
        if like in worker.machines:
            draft.workers[worker.id] = replace(worker, machines=(*worker.machines, new.id))


def add_worker(draft: Draft, new: NewWorker) -> None:
    """Adds a worker, with another worker's skills and shifts or with those given."""
    key = "add_workers"
    like = new.like and draft.find_one(key, "worker", new.like, draft.workers)
    worker = replace(draft.workers[like], id=new.id) if like else Worker(new.id)
    calendar = _calendar(draft, key, new.calendar, draft.calendar_of.get(("worker", like or "")))
    if new.machines is not None:
        worker = replace(worker, machines=tuple(machine.id for machine in draft.machines_named(key, new.machines)))
    if draft.tables and (like or calendar):
        worker = replace(worker, shifts=tuple(calendar_hours(draft, calendar)))
    if draft.is_new(key, "worker", new.id, draft.workers):
        draft.workers[new.id] = worker
        draft.calendar_of["worker", new.id] = calendar


def remove_machines(draft: Draft, names: Iterable[str]) -> None:
    """Removes machines, unless that leaves an operation with none."""
    gone = draft.find("remove_machines", "machine", names, draft.machines)
    steps = (step for job in draft.jobs.values() for step in job.operations)
    if stuck := [step.id for step in steps if not step.times.keys() - gone]:
        draft.mistake("remove_machines", f"no other machine can do {listing(map(repr, stuck), 3)}")
        return
    _change_times(draft, lambda own: {name: minutes for name, minutes in own.items() if name not in gone})
    for name in gone:
        del draft.machines[name]
    for worker in draft.workers.values():
        draft.workers[worker.id] = replace(worker, machines=tuple(m for m in worker.machines if m not in gone))


def remove_workers(draft: Draft, names: Iterable[str]) -> None:
    """Removes workers."""
    for name in draft.find("remove_workers", "worker", names, draft.workers):
        del draft.workers[name]


def _by_machine(draft: Draft, key: str, settings: Iterable[MachineSetting]) -> list[tuple[Machine, float]]:
    return [
        (machine, setting.value)
        for setting in settings
        for machine in draft.machines_named(key, None if setting.resource is None else [setting.resource])
    ]


def _factors(draft: Draft, key: str, settings: Iterable[MachineSetting]) -> dict[str, float]:
    """Each machine's factors multiplied together, so that minutes are rounded up only once."""
    factors: dict[str, float] = {}
    for machine, factor in _by_machine(draft, key, settings):
        factors[machine.id] = factors.get(machine.id, 1) * factor
    return factors


def scale_times(draft: Draft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies process times by the settings' factors."""
    if factors := _factors(draft, "scale_times", settings):
        _change_times(
            draft, lambda own: {name: rounded_up(minutes * factors.get(name, 1)) for name, minutes in own.items()}
        )


def scale_cleaning(draft: Draft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies cleaning and changeover times by the settings' factors."""
    for name, factor in _factors(draft, "scale_cleaning", settings).items():
        machine = draft.machines[name]
        draft.machines[name] = replace(
            machine,
            minor_clean=rounded_up(machine.minor_clean * factor),
            major_clean=rounded_up(machine.major_clean * factor),
            changeovers={
                before: {after: rounded_up(minutes * factor) for after, minutes in row.items()}
                for before, row in machine.changeovers.items()
            },
        )


def limit_campaigns(draft: Draft, settings: Iterable[MachineSetting]) -> None:
    """Sets the most lots that machines may run between major cleans."""
    for machine, lots in _by_machine(draft, "max_campaign", settings):
        draft.machines[machine.id] = replace(machine, max_campaign=None if lots == MAX_CAMPAIGN else int(lots))
