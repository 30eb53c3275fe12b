"""Changes to machines and workers, and to how long things take."""

from collections.abc import Callable, Iterable

from msgspec.structs import replace

from orchestrator.inputs.tables.numbers import rounded_up
from orchestrator.workflows.scenarios.in_problem.draft import ProblemDraft
from orchestrator.workflows.scenarios.in_problem.people import share_machine, share_offers
from orchestrator.workflows.scenarios.model import MachineSetting, NewMachine, NewWorker
from solvers.error_collector import listing
from solvers.model.limits import MAX_CAMPAIGN
from solvers.model.problem import Worker

Times = dict[str, int]


def _change_times(draft: ProblemDraft, change: Callable[[Times], Times]) -> None:
    for job in draft.jobs.values():
        steps = tuple(replace(step, times=change(step.times)) for step in job.operations)
        draft.jobs[job.id] = replace(job, operations=steps)


def _refuse_calendar(draft: ProblemDraft, key: str, written: str | None) -> None:
    if written:
        draft.mistake(key, "a problem file has no calendars; use 'like', add_shifts and remove_shifts")


def add_machine(draft: ProblemDraft, new: NewMachine) -> None:
    """Adds a copy of a machine. It stands in the same room, can do the same operations, and is run by the same people.

    It starts clean, and needs no maintenance.
    """
    key = "add_machines"
    like = draft.find_one(key, "machine", new.like, draft.machines)
    _refuse_calendar(draft, key, new.calendar)
    if not draft.is_new(key, "machine", new.id, draft.machines | draft.records) or like is None:
        return
    unused = replace(draft.machines[like], last_family=None, last_campaign=1, campaign_began=0, maintenance=())
    draft.machines[new.id] = replace(unused, id=new.id, last_used=0)

    def with_new_machine(times: Times) -> Times:
        if like not in times:
            return times
        return times | {new.id: rounded_up(times[like] * new.scale_times)}

    _change_times(draft, with_new_machine)
    share_machine(draft, like, new.id)


def add_worker(draft: ProblemDraft, new: NewWorker) -> None:
    """Adds a worker, with another worker's skills, shifts and offers or with those given."""
    key = "add_workers"
    like = new.like and draft.find_one(key, "worker", new.like, draft.workers)
    worker = replace(draft.workers[like], id=new.id) if like else Worker(new.id)
    _refuse_calendar(draft, key, new.calendar)
    if new.machines is not None:
        machines = tuple(draft.machines_named(key, new.machines))
        worker = replace(worker, machines=machines, cleans=None, runs_during={}, cleans_during={})
    if draft.is_new(key, "worker", new.id, draft.workers):
        draft.workers[new.id] = worker
        if like:
            share_offers(draft, like, new.id)


def remove_machines(draft: ProblemDraft, names: Iterable[str]) -> None:
    """Removes machines, unless that leaves an operation with none."""
    gone = draft.find("remove_machines", "machine", names, draft.machines)
    steps = (step for job in draft.jobs.values() for step in job.operations)
    if stuck := [step.id for step in steps if not step.times.keys() - gone]:
        draft.mistake("remove_machines", f"no other machine can do {listing(map(repr, stuck), 3)}")
        return
    _change_times(draft, lambda own: {name: minutes for name, minutes in own.items() if name not in gone})
    for name in gone:
        del draft.machines[name]


def remove_workers(draft: ProblemDraft, names: Iterable[str]) -> None:
    """Removes workers."""
    for name in draft.find("remove_workers", "worker", names, draft.workers):
        del draft.workers[name]


def scale_times(draft: ProblemDraft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies process times by the settings' factors."""
    if factors := draft.factors("scale_times", settings):
        _change_times(
            draft, lambda own: {name: rounded_up(minutes * factors.get(name, 1)) for name, minutes in own.items()}
        )


def scale_cleaning(draft: ProblemDraft, settings: Iterable[MachineSetting]) -> None:
    """Multiplies cleaning and changeover times by the settings' factors."""
    for name, factor in draft.factors("scale_cleaning", settings).items():
        machine = draft.machines[name]
        draft.machines[name] = replace(
            machine,
            minor_clean=rounded_up(machine.minor_clean * factor),
            major_clean=rounded_up(machine.major_clean * factor),
            reclean=machine.reclean and rounded_up(machine.reclean * factor),
            changeovers={
                before: {after: rounded_up(minutes * factor) for after, minutes in row.items()}
                for before, row in machine.changeovers.items()
            },
        )


def limit_campaigns(draft: ProblemDraft, settings: Iterable[MachineSetting]) -> None:
    """Sets the most lots that machines may run between major cleans."""
    for name, lots in draft.by_machine("max_campaign", settings):
        draft.machines[name] = replace(draft.machines[name], max_campaign=None if lots == MAX_CAMPAIGN else int(lots))
