"""The sheets that a manager reads: the orders, why some are late, and the KPIs."""

from collections.abc import Sequence

from orchestrator.clock import Clock
from orchestrator.planning.plan import Plan
from orchestrator.reports.orders import OrderResult
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.terminal import COLUMNS, NAMES, department_order, figure_order
from orchestrator.reports.wording import CAUSE_LABELS, reasons
from solvers.analysis.explain import CAUSES, Explainer
from solvers.analysis.kpis import Figures
from solvers.model.objectives import ranked_objectives

_UNITS = {"late_jobs": "orders", "shift_cost": "cost", "weighted_tardiness": "minutes times priority"}
_PLANT = "Whole plant"


def orders_table(orders: Sequence[OrderResult]) -> Table:
    """The sheet Orders: each order's finish against its dates, with the user's own columns."""
    notes = list(dict.fromkeys(name for order in orders for name in order.job.notes))
    ranked = len({order.job.priority for order in orders}) > 1
    columns = [
        ReportColumn("Order"),
        ReportColumn("Status", "status"),
        ReportColumn("Finish", "moment"),
        ReportColumn("Due", "moment"),
        ReportColumn("Deadline", "moment", optional=True),
        ReportColumn("Late by", "span"),
        ReportColumn("Slack", "span"),
        ReportColumn("Release", "moment"),
        ReportColumn("Start", "moment"),
        ReportColumn("Product", optional=True),
        ReportColumn("Quantity", "number", optional=True),
        ReportColumn("Value", "number", optional=True),
        ReportColumn("Priority", "count", optional=True),
        *map(ReportColumn, notes),
    ]
    rows: list[tuple[Cell, ...]] = []
    for order in orders:
        job = order.job
        outcome = order.label, order.finish, job.due, job.deadline, order.lateness or None, order.slack
        details = job.product, job.quantity, job.value, job.priority if ranked else None
        rows.append((job.id, *outcome, order.release, order.start, *details, *map(job.notes.get, notes)))
    return Table("Orders", columns, rows)


def why_late_table(orders: Sequence[OrderResult], explainer: Explainer, clock: Clock | None) -> Table:
    """The sheet Why late: for each late order, the reasons and its minutes by cause."""
    columns = [
        ReportColumn("Order"),
        ReportColumn("Status", "status"),
        ReportColumn("Late by", "span"),
        ReportColumn("Why", "prose"),
        *(ReportColumn(CAUSE_LABELS[cause], "span", optional=True) for cause in CAUSES),
        ReportColumn("Plan start to finish", "span"),
    ]
    rows: list[tuple[Cell, ...]] = []
    for order in orders:
        if order.missed:
            why = explainer.explain(order.job.id)
            split = (minutes or None for minutes in why.minutes.values())
            rows.append((order.job.id, order.status, order.lateness, " ".join(reasons(why, clock)), *split, why.end))
    return Table("Why late", columns, rows)


def kpi_table(plan: Plan) -> Table:
    """The sheet KPIs: the figures of the plant and of each department, beside the list schedule and the bound."""
    columns = [
        ReportColumn("Department"),
        ReportColumn("Figure"),
        ReportColumn("Unit"),
        ReportColumn("This plan", "count"),
        ReportColumn("List schedule", "count", optional=True),
        ReportColumn("Change", "change", optional=True),
        ReportColumn("Lower bound", "count", optional=True),
        ReportColumn("Counts as no.", "count"),
    ]
    bounds = {name: bound for name, bound in plan.bounds.items() if bound >= 0}
    listed = plan.list_summary
    overrun = "deadline and hold time overrun", "minutes", plan.open_kpis.overrun
    rows: list[tuple[Cell, ...]] = [(_PLANT, *overrun, None, None, bounds.get("overrun"), 1)]
    fields = figure_order(plan.problem, COLUMNS)
    ranks = {field: rank for rank, field in enumerate(ranked_objectives(plan.problem), 2)}
    for field in fields:
        compared = _compared(field, plan.summary.plant, listed.plant if listed else None)
        rows.append((_PLANT, *compared, bounds.get(field), ranks.get(field)))
    if len(plan.summary.departments) > 1:
        fields = department_order(plan.problem, COLUMNS)
        for name, figures in plan.summary.departments.items():
            by_list = listed.departments[name] if listed else None
            rows += [(name, *_compared(field, figures, by_list), None, None) for field in fields]
    return Table("KPIs", columns, rows, grouped_by=1)


def _compared(field: str, planned: Figures, listed: Figures | None) -> tuple[Cell, ...]:
    value = getattr(planned, field)
    by_list = getattr(listed, field) if listed else None
    change = value / by_list - 1 if by_list else None
    return NAMES[field], _UNITS.get(field, "minutes"), value, by_list, change
