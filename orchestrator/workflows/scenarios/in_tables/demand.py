"""Changes to the orders table."""

from collections.abc import Iterable
from datetime import datetime

from msgspec.structs import replace

from orchestrator.inputs.tables.kinds import NEVER
from orchestrator.inputs.tables.model import OrderRow
from orchestrator.inputs.tables.names import Names
from orchestrator.workflows.scenarios.draft import Links
from orchestrator.workflows.scenarios.in_tables.draft import TablesDraft
from orchestrator.workflows.scenarios.model import NewOrder, OrderList, Redating, ScenarioChanges
from solvers.model.limits import MAX_MINUTES

_ADD = "add_orders"


def change_order_book(draft: TablesDraft, changes: ScenarioChanges) -> None:
    """Replaces orders, adds orders, and scales the quantities of those that have not begun."""
    files = [draft.tables.places.get("orders", "orders")]
    if changes.replace_orders:
        draft.put("orders", changes.replace_orders.rows)
        files = [changes.replace_orders.file]
    for new in changes.add_orders:
        known = _by_order(draft)
        if isinstance(new, OrderList):
            draft.add("orders", *(row for row in new.rows if _is_new(draft, row.order, known)))
            files.append(new.file)
        elif _is_new(draft, new.id, known) and (row := _new_row(draft, new, known)):
            draft.add("orders", _with_terms(draft, row, new.terms))
    draft.tables = replace(draft.tables, places=draft.tables.places | {"orders": " or ".join(files)})
    if factor := changes.scale_quantities:

        def scaled(row: OrderRow) -> OrderRow:
            return replace(row, quantity=round(row.quantity * factor, 6)) if row.quantity else row

        draft.edit("orders", lambda row: row if row.order in draft.begun else scaled(row))


def _by_order(draft: TablesDraft) -> dict[str, OrderRow]:
    return {row.order: row for row in draft.tables.orders}


def _is_new(draft: TablesDraft, order: str, known: Iterable[str]) -> bool:
    return order not in known or draft.is_new(_ADD, "order", order, known)


def _new_row(draft: TablesDraft, new: NewOrder, known: dict[str, OrderRow]) -> OrderRow | None:
    if new.like:
        like = draft.find_one(_ADD, "order", new.like, known)
        row = replace(known[like], order=new.id, row=0) if like else None
    else:
        product = draft.find_one(_ADD, "product", new.product or "", (step.product for step in draft.tables.recipes))
        row = OrderRow(new.id, product) if product else None
    lots = [*known, *draft.begun, *draft.tables.finished_lots()]
    needs = None if new.needs is None else tuple(draft.find(_ADD, "order", new.needs, lots))
    given = {"needs": needs, "quantity": new.quantity}
    return row and replace(row, **{key: value for key, value in given.items() if value is not None})


def _with_terms(draft: TablesDraft, row: OrderRow, terms: dict[str, int]) -> OrderRow:
    """The row with new dates or priority. The year 9999 is no date."""

    def cell(key: str, value: int) -> datetime | int | None:
        if key == "priority":
            return value
        return None if value >= MAX_MINUTES and key != "release" else draft.clock.local(value)

    return replace(row, **{key: cell(key, value) for key, value in terms.items()})


def _minute(draft: TablesDraft, end: datetime | None) -> int | None:
    return draft.clock.minute(end) if end and end != NEVER else None


def _suppliers(draft: TablesDraft) -> Links:
    names = Names("order", _by_order(draft))
    return [(row.order, lot) for row in draft.tables.orders for one in row.needs if (lot := names.find(one))]


def _drop(draft: TablesDraft, names: Iterable[str]) -> None:
    gone = set(names)
    draft.put("orders", (row for row in draft.tables.orders if row.order not in gone))


def drop_orders(draft: TablesDraft, names: Iterable[str]) -> None:
    """Removes orders, unless an order that stays needs one of them."""
    _drop(draft, draft.droppable(names, _by_order(draft), _suppliers(draft)))


def redate(draft: TablesDraft, change: Redating) -> None:
    """Gives orders new dates or priorities, or moves their dates."""
    meant = set(draft.find("redate_orders", "order", change.orders, _by_order(draft)))

    def redated(row: OrderRow) -> OrderRow:
        dates = {"due": _minute(draft, row.due), "deadline": _minute(draft, row.deadline)}
        return _with_terms(draft, row, draft.moved_dates(row.order, dates, change.by) | change.terms)

    draft.edit("orders", lambda row: redated(row) if row.order in meant else row)


def scale_demand(draft: TablesDraft, factor: float) -> None:
    """Scales the number of lots, which keep their size."""
    rows = _by_order(draft)
    names = Names("order", rows)
    dates = {name: _minute(draft, row.due) for name, row in rows.items()}
    dates = {name: _minute(draft, rows[name].deadline) if due is None else due for name, due in dates.items()}
    steps = sum(len(job.operations) for job in draft.base.jobs)
    dropped, copies = draft.scaled_demand(factor, dates, _suppliers(draft), steps)
    _drop(draft, dropped)

    def copy(row: OrderRow, ids: dict[str, str]) -> OrderRow:
        needs = tuple(ids.get(names.find(one) or one, one) for one in row.needs)
        return replace(row, order=ids[row.order], needs=needs, row=0)

    draft.add("orders", *(copy(rows[name], ids) for ids in copies for name in ids))
