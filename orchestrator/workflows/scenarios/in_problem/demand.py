"""Changes to the orders."""

from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from orchestrator.workflows.scenarios.draft import Links
from orchestrator.workflows.scenarios.in_problem.draft import ProblemDraft
from orchestrator.workflows.scenarios.model import OrderList, Redating, ScenarioChanges
from solvers.model.limits import MAX_MINUTES
from solvers.model.precedence import linked_to, relinked
from solvers.model.problem import Job
from solvers.preprocessing.parts import as_new, whole_steps

_ADD = "add_orders"


def change_order_book(draft: ProblemDraft, changes: ScenarioChanges) -> None:
    """Replaces orders and adds orders."""
    if changes.scale_quantities:
        draft.mistake("scale_quantities", "a problem file has minutes, not rates; use scale_demand or scale_times")
    if changes.replace_orders:
        draft.jobs = {job.id: job for job in changes.replace_orders.jobs}
    for new in changes.add_orders:
        if isinstance(new, OrderList):
            draft.jobs |= {job.id: job for job in new.jobs if _is_new(draft, job.id)}
        elif not new.like or new.quantity is not None or new.needs is not None:
            draft.mistake(_ADD, "a problem file has no recipes for 'product', 'quantity' or 'needs'; use 'like' alone")
        elif (like := draft.find_one(_ADD, "order", new.like, draft.jobs)) and _is_new(draft, new.id):
            _add_copies(draft, {like: new.id})
            draft.jobs[new.id] = _with_terms(draft.jobs[new.id], new.terms)


def _is_new(draft: ProblemDraft, order: str) -> bool:
    return order not in draft.jobs or draft.is_new(_ADD, "order", order, draft.jobs)


def _add_copies(draft: ProblemDraft, ids: Mapping[str, str]) -> None:
    """Adds copies of these jobs under their new ids. Links among the jobs become links among their copies."""
    step_of = whole_steps(draft.jobs[name] for name in ids)
    models = {copy: as_new(draft.jobs[name], step_of) for name, copy in ids.items()}
    new = {op.id: f"{copy}.{op.id.removeprefix(f'{job.id}.')}" for copy, job in models.items() for op in job.operations}
    for copy, job in models.items():
        steps = (relinked(op, lambda name: new.get(name, name)) for op in job.operations)
        operations = tuple(replace(op, id=new[op.id], pinned_start=None) for op in steps)
        draft.jobs[copy] = replace(job, id=copy, operations=operations)
    draft.copies.update(models)


def _suppliers(draft: ProblemDraft) -> Links:
    owner = {step.id: job.id for job in draft.jobs.values() for step in job.operations}
    steps = ((job.id, step) for job in draft.jobs.values() for step in job.operations)
    return [(job, owner[one]) for job, step in steps for one in linked_to(step) if owner.get(one, job) != job]


def drop_orders(draft: ProblemDraft, names: Iterable[str]) -> None:
    """Removes orders, unless an order that stays needs one of them."""
    for name in draft.droppable(names, draft.jobs, _suppliers(draft)):
        del draft.jobs[name]


def _with_terms(job: Job, terms: dict[str, int]) -> Job:
    """The job with new dates or priority. The year 9999 is no date, as in the tables."""
    never = {key: None for key in ("due", "deadline") if terms.get(key) == MAX_MINUTES}
    return replace(job, **{**terms, **never})


def redate(draft: ProblemDraft, change: Redating) -> None:
    """Gives orders new dates or priorities, or moves their dates."""
    for name in draft.find("redate_orders", "order", change.orders, draft.jobs):
        job = draft.jobs[name]
        moved = draft.moved_dates(name, {"due": job.due, "deadline": job.deadline}, change.by)
        draft.jobs[name] = _with_terms(job, moved | change.terms)


def scale_demand(draft: ProblemDraft, factor: float) -> None:
    """Scales the number of lots, which keep their size."""
    dates = {job.id: job.promised for job in draft.jobs.values()}
    steps = sum(len(job.operations) for job in draft.jobs.values())
    dropped, copies = draft.scaled_demand(factor, dates, _suppliers(draft), steps)
    for name in dropped:
        del draft.jobs[name]
    for ids in copies:
        _add_copies(draft, ids)
