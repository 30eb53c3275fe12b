"""Changes to the orders."""

import math
from collections.abc import Iterable, Sequence
from itertools import count

from msgspec.structs import replace

from orchestrator.inputs.tables.build import build_problem
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.model import NewOrder, OrderList, Redating, ScenarioChanges
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.groups import connected
from solvers.model.limits import MAX_MINUTES, MAX_OPERATIONS
from solvers.model.problem import Job

_ADD = "add_orders"


def change_order_book(draft: Draft, changes: ScenarioChanges) -> None:
    """Replaces orders, adds orders and scales quantities.

    On tables these changes need the recipes, so the problem is built anew.
    """
    if keys := [key for key in changes.given() if key in ("replace_orders", _ADD, "scale_quantities")]:
        if draft.tables:
            _change_rows(draft, draft.tables, changes, " and ".join(keys))
        else:
            _change_jobs(draft, changes)
    for new in changes.add_orders:
        if isinstance(new, NewOrder) and new.id in draft.jobs:
            draft.jobs[new.id] = _with_terms(draft.jobs[new.id], new.terms)


def _change_rows(draft: Draft, tables: PlantTables, changes: ScenarioChanges, keys: str) -> None:
    rows = list(changes.replace_orders.rows if changes.replace_orders else tables.orders)
    files = [changes.replace_orders.file] if changes.replace_orders else [tables.places.get("orders", "orders")]
    for new in changes.add_orders:
        known = {row.order: row for row in rows}
        if isinstance(new, OrderList):
            rows += [row for row in new.rows if _is_new(draft, row.order, known)]
            files.append(new.file)
        elif _is_new(draft, new.id, known) and (row := _new_row(draft, tables, new, known)):
            rows.append(row)
    if factor := changes.scale_quantities:
        rows = [replace(row, quantity=row.quantity and round(row.quantity * factor, 6)) for row in rows]
    try:
        places = tables.places | {"orders": " or ".join(files)}
        problem = build_problem(replace(tables, orders=tuple(rows), places=places))
        draft.start_from(replace(problem, objectives=draft.origin.objectives))
    except InputError as error:
        for mistake in error.mistakes:
            draft.mistake(keys, mistake)


def _is_new(draft: Draft, order: str, known: Iterable[str]) -> bool:
    return order not in known or draft.is_new(_ADD, "order", order, known)


def _new_row(draft: Draft, tables: PlantTables, new: NewOrder, known: dict[str, OrderRow]) -> OrderRow | None:
    if new.like:
        like = draft.find_one(_ADD, "order", new.like, known)
        row = replace(known[like], order=new.id, row=0) if like else None
    else:
        product = draft.find_one(_ADD, "product", new.product or "", (step.product for step in tables.recipes))
        row = OrderRow(new.id, product) if product else None
    needs = None if new.needs is None else tuple(draft.find(_ADD, "order", new.needs, known))
    given = {"needs": needs, "quantity": new.quantity}
    return row and replace(row, **{key: value for key, value in given.items() if value is not None})


def _change_jobs(draft: Draft, changes: ScenarioChanges) -> None:
    if changes.scale_quantities:
        draft.mistake("scale_quantities", "a problem file has minutes, not rates; use scale_demand or scale_times")
    if changes.replace_orders:
        draft.jobs = {job.id: job for job in changes.replace_orders.jobs}
    for new in changes.add_orders:
        if isinstance(new, OrderList):
            draft.jobs |= {job.id: job for job in new.jobs if _is_new(draft, job.id, draft.jobs)}
        elif not new.like or new.quantity is not None or new.needs is not None:
            draft.mistake(_ADD, "a problem file has no recipes for 'product', 'quantity' or 'needs'; use 'like' alone")
        elif (like := draft.find_one(_ADD, "order", new.like, draft.jobs)) and _is_new(draft, new.id, draft.jobs):
            draft.jobs |= _copies([draft.jobs[like]], [new.id])


def _copies(jobs: Sequence[Job], ids: Sequence[str]) -> dict[str, Job]:
    """Copies of the jobs under new ids. Links among the jobs become links among their copies."""
    pairs = list(zip(jobs, ids, strict=True))
    new = {step.id: f"{name}.{step.id.removeprefix(f'{job.id}.')}" for job, name in pairs for step in job.operations}
    return {
        name: replace(
            job,
            id=name,
            operations=tuple(
                replace(step, id=new[step.id], after=tuple(new.get(one, one) for one in step.after), pinned_start=None)
                for step in job.operations
            ),
        )
        for job, name in pairs
    }


def _suppliers(draft: Draft) -> list[tuple[str, str]]:
    """Pairs of an order and one that it needs."""
    owner = {step.id: job.id for job in draft.jobs.values() for step in job.operations}
    steps = ((job.id, step) for job in draft.jobs.values() for step in job.operations)
    return [(job, owner[one]) for job, step in steps for one in step.after if owner.get(one, job) != job]


def drop_orders(draft: Draft, names: Iterable[str]) -> None:
    """Removes orders, unless an order that stays needs one of them."""
    gone = draft.find("drop_orders", "order", names, draft.jobs)
    if left := dict.fromkeys(job for job, needed in _suppliers(draft) if needed in gone and job not in gone):
        draft.mistake("drop_orders", f"{listing(map(repr, left))} cannot be made without them; drop these too")
        return
    for name in gone:
        del draft.jobs[name]


def _with_terms(job: Job, terms: dict[str, int]) -> Job:
    """The job with new dates or priority. The year 9999 is no date, as in the tables."""
    never = {key: None for key in ("due", "deadline") if terms.get(key) == MAX_MINUTES}
    return replace(job, **{**terms, **never})


def redate(draft: Draft, change: Redating) -> None:
    """Gives orders new dates or priorities, or moves their dates."""
    for name in draft.find("redate_orders", "order", change.orders, draft.jobs):
        job = draft.jobs[name]
        moved = {key: date + change.by for key in ("due", "deadline") if (date := getattr(job, key)) is not None}
        if change.by and not moved:
            draft.mistake("redate_orders", f"{name!r} has no due date or deadline to move")
        draft.jobs[name] = _with_terms(job, moved | change.terms)


def scale_demand(draft: Draft, factor: float) -> None:
    """Scales the number of lots, which keep their size.

    Evenly by due date, some are made again or dropped, each with the orders that it feeds.
    """
    if factor * sum(len(job.operations) for job in draft.jobs.values()) > MAX_OPERATIONS:
        draft.mistake("scale_demand", f"the orders would pass the limit of {MAX_OPERATIONS:,} steps")
        return
    groups = [[draft.jobs[name] for name in group] for group in connected(draft.jobs, _suppliers(draft))]
    if history := draft.origin.history:  # what has begun is no longer demand
        begun = {one.id for one in history.operations} | {one.id for one in history.setups}
        groups = [group for group in groups if not any(step.id in begun for job in group for step in job.operations)]
    groups.sort(key=lambda group: min(math.inf if job.promised is None else job.promised for job in group))
    for place, group in enumerate(groups):
        times = math.floor((place + 1) * factor + 0.5) - math.floor(place * factor + 0.5)
        if times == 0:
            for job in group:
                del draft.jobs[job.id]
        for _ in range(times - 1):
            names = ([f"{job.id}+{number}" for job in group] for number in count(1))
            draft.jobs |= _copies(group, next(ids for ids in names if draft.jobs.keys().isdisjoint(ids)))
