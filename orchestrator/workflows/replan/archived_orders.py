"""Keeps archived orders out of a new plan, although an export may still name them."""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from orchestrator.clock import time_text
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.wip_model import WipRow
from orchestrator.planning.archive import ArchivedOrder
from orchestrator.workflows.replan.carry_over import with_each_step
from orchestrator.workflows.replan.records import LIVE_PAST
from solvers.model.precedence import linked_to, relinked
from solvers.model.problem import Job, Lag, Operation, Problem
from solvers.preprocessing.past_links import minute_of
from solvers.preprocessing.step_records import without_unused_records


class ArchivedOrders:
    """The archived orders of a plan, as they bear on a plant that is given to a replan.

    Attributes:
        listed: The ids of those that the plant still lists.
        recalled: The scrapped and cancelled ones that a listed order needs. They come back, so that it is postponed.
        unfollowed: The lags from archived steps whose `max` no hold time of the later step can stand for.
    """

    def __init__(self, orders: Mapping[str, ArchivedOrder], live: Collection[str]) -> None:
        """`live` are the ids of the old plan's orders, among which one that was recalled may be."""
        self._orders = {name: order for name, order in orders.items() if name not in live}
        self._names = Names("order", [*self._orders, *live])
        self.listed: list[str] = []
        self.unfollowed: list[str] = []
        self.recalled: dict[str, ArchivedOrder] = {}

    def find(self, name: str) -> ArchivedOrder | None:
        """The archived order of this name, if there is one."""
        return self._orders.get(self._names.find(name) or "")

    def out_of_tables(self, tables: PlantTables, findings: Findings) -> PlantTables:
        """The tables without the archived orders. Those that other orders need become finished lots."""
        rows = []
        for row in tables.orders:
            if order := self.find(row.order):
                self.listed.append(order.job.id)
                _doubt_same_order(tables, row, order, findings)
            else:
                rows.append(row)
        self.recalled = {lot.job.id: lot for lot in self._needed_by(rows) if lot.job.is_dropped}
        rows += [replace(lot.row, row=0, needs=()) for lot in self.recalled.values() if lot.row]
        pins = tuple(row for row in tables.pins if not self.find(row.order))
        in_progress = tuple(row for row in tables.work_in_progress if not self.find(row.order))
        return self.with_finished_lots(
            replace(tables, orders=tuple(rows), pins=pins, work_in_progress=in_progress), rows
        )

    def with_finished_lots(self, tables: PlantTables, orders: Sequence[OrderRow]) -> PlantTables:
        """The tables with a row for each finished lot in the archive that these orders need."""
        clock = clock_for(tables.settings)
        known = tables.finished_lots()
        lots = (lot for lot in self._needed_by(orders) if not lot.job.is_dropped and lot.job.id not in known)
        rows = (WipRow(lot.job.id, end=clock.local(lot.end)) for lot in lots)
        return replace(tables, work_in_progress=(*tables.work_in_progress, *rows))

    def _needed_by(self, orders: Sequence[OrderRow]) -> list[ArchivedOrder]:
        return list({lot.job.id: lot for row in orders for name in row.needs if (lot := self.find(name))}.values())

    def out_of_problem(self, problem: Problem) -> Problem:
        """The problem without the archived jobs. What follows one keeps its rest, its hold time and its vessel."""
        gone = {job.id: self._orders[job.id] for job in problem.jobs if job.id in self._orders}
        self.listed += gone
        owners = {op.id: gone[job.id] for job, op in problem.operations() if job.id in gone}
        awaited = {name for job, op in problem.operations() if job.id not in gone for name in linked_to(op)}
        self.recalled = {
            owners[name].job.id: owners[name] for name in owners if name in awaited and owners[name].job.is_dropped
        }
        runs = {run.id: run for order in gone.values() for run in order.runs}
        finished = {name: lot for name, lot in owners.items() if lot.job.id not in self.recalled}
        ends = {name: runs[name].end if name in runs else lot.end for name, lot in finished.items()}

        def unlinked(_: Job, op: Operation) -> Operation:
            if ends.keys().isdisjoint(linked_to(op)):
                return op
            own = {name: ends[name] for name in op.after if name in ends}
            lags = [lag for lag in op.lags if lag.after in ends]
            vessel = runs[op.same_machine_as].machine if op.same_machine_as in runs else None
            op = replace(
                relinked(op, lambda name: None if name in ends else name),
                times={vessel: op.times[vessel]} if vessel in op.times and op.pinned_machine is None else op.times,
                release=max([op.release, *(end + op.min_wait for end in own.values())]),
                held_since=op.held_since | (own if op.max_wait is not None else {}),
            )
            for lag in lags:
                op = self._with_lag(
                    op, lag, minute_of(runs[lag.after], lag.from_) if lag.after in runs else ends[lag.after]
                )
            return op

        jobs = tuple(job for job in problem.jobs if job.id not in gone or job.id in self.recalled)
        return without_unused_records(with_each_step(replace(problem, jobs=jobs), unlinked)) if gone else problem

    def _with_lag(self, op: Operation, lag: Lag, minute: int) -> Operation:
        """The step with a lag from an archived run at this minute, as a release and a hold time on its start."""
        lengths = op.times.values() if lag.to == "end" else [0]
        op = replace(op, release=max(op.release, minute + lag.min - min(lengths)))
        if lag.max is None:
            return op
        latest = minute + lag.max - max(lengths)
        if op.max_wait is None and not op.after and not op.held_since:
            op = replace(op, min_wait=0, max_wait=max(0, latest - minute))
        # A finished lot must have ended, and rested, by now.
        if op.max_wait is None or lag.after in op.held_since or latest - op.max_wait + op.min_wait > minute + LIVE_PAST:
            self.unfollowed.append(f"{op.id} from {lag.after}")
            return op
        return replace(op, held_since=op.held_since | {lag.after: latest - op.max_wait})


def _doubt_same_order(tables: PlantTables, row: OrderRow, order: ArchivedOrder, findings: Findings) -> None:
    """An ERP may give an old number to a new order, which must not vanish unseen."""
    clock = clock_for(tables.settings)
    was = order.row or row
    has_later_dates = any(
        new and new != old and clock.minute(new) > order.end
        for new, old in ((row.release, was.release), (row.due, was.due))
    )
    if folded(row.product) != folded(order.job.product) or has_later_dates:
        state = order.job.status if order.job.is_dropped else f"finished at {time_text(clock, order.end)}"
        cause = f"{quoted(row.order)} was {state} with another product or other dates, and is not planned again"
        findings.warn(tables.spot(row, "order"), f"{cause}; if this is a new order, give it a new id")
