"""The shifts that a plan has chosen: what to order, who works in them, and what their cost buys."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan import Plan
from orchestrator.planning.shifts.points import CostPoint
from orchestrator.reports.table import ReportColumn, Table
from orchestrator.reports.terminal import aligned
from orchestrator.reports.wording import duration
from solvers.analysis.open_work import now_of
from solvers.error_collector import listing
from solvers.model.choices import hours_of, open_options, options_taken, past_cost
from solvers.model.objectives import ranked_objectives
from solvers.model.problem import Interval, Option, Problem
from solvers.model.schedule import Schedule

MOST_LISTED = 12  # in the terminal


class ShiftOrder(NamedTuple):
    """An option that a plan takes, and that costs something or is not the first of its choice.

    Attributes:
        choice: The id of the choice.
        option: The option.
        period: From the first to the last minute of its hours; None if it adds none.
        orders: The jobs that are worked on in those hours, by its workers or on the machines that it opens.
        is_announced: Whether an earlier plan has settled it.
    """

    choice: str
    option: Option
    period: Interval | None
    orders: tuple[str, ...]
    is_announced: bool

    @property
    def who(self) -> list[str]:
        """Its workers, or if it has none the machines that it opens."""
        return list(self.option.shifts or self.option.opens)


def shift_orders(problem: Problem, schedule: Schedule) -> list[ShiftOrder]:
    """What must be ordered or announced for a plan, by time. Hours that are over are left out."""
    if not problem.choices:
        return []
    taken = options_taken(problem, schedule.chosen)
    announced = problem.history.chosen if problem.history else {}
    work = _WorkDone(problem, schedule)
    found = []
    for choice in problem.choices:
        option = taken[choice.id]
        hours = list(hours_of(option))
        period = (min(start for start, _ in hours), max(end for _, end in hours)) if hours else None
        if (option.cost or option != choice.options[0]) and (period is None or period[1] > now_of(problem)):
            found.append(ShiftOrder(choice.id, option, period, work.orders_in(option), choice.id in announced))
    return sorted(found, key=lambda order: order.period or (0, 0))


class _WorkDone:
    """When each worker and each machine works for which job."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        job_of = {operation.id: job.id for job, operation in problem.operations()}
        self._by_worker: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
        self._on_machine: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for run in schedule.operations:
            for segment in run.setup.segments + run.reclean + run.segments:
                stretch = segment.start, segment.end, job_of[run.id]
                self._on_machine[run.machine].append(stretch)
                for worker in segment.workers:
                    self._by_worker[worker].append(stretch)

    def orders_in(self, option: Option) -> tuple[str, ...]:
        within = [
            (start, job)
            for work, hours in ((self._by_worker, option.shifts), (self._on_machine, option.opens))
            for name, times in hours.items()
            for start, end, job in work[name]
            if any(start < until and since < end for since, until in times)
        ]
        return tuple(dict.fromkeys(job for _, job in sorted(within)))


def verdict(plan: Plan) -> str:
    """What the plan's shifts cost, and what that buys. Empty for a problem with no choices."""
    if not plan.problem.choices:
        return ""
    cost = plan.open_kpis.shift_cost or 0
    opening = f"The chosen shifts cost {cost:,}." if cost else "The plan needs no shifts that cost anything."
    if len(plan.cost_points) > 1:
        cheapest, *_, own = plan.cost_points
        other = f"for {cheapest.shift_cost:,}" if cheapest.shift_cost else "that costs nothing"
        gains = " and ".join(_gains(plan.problem, cheapest, own))
        return f"{opening} Against the best plan found {other}, they bring {gains}." if gains else opening
    least = sum(min(option.cost for option in options) for options in open_options(plan.problem).values())
    is_dear = plan.cost_points and cost + past_cost(plan.problem) > least
    return f"{opening} No plan was found that costs less." if is_dear else opening


def _gains(problem: Problem, cheapest: CostPoint, own: CostPoint) -> Iterator[str]:
    if own.overrun < cheapest.overrun:
        before, after = duration(cheapest.overrun), duration(own.overrun) if own.overrun else "none"
        yield f"the time past deadlines and hold times from {before} to {after}"
    if own.max_tardiness < cheapest.max_tardiness:
        after = duration(own.max_tardiness) if own.max_tardiness else "none"
        yield f"the longest delay from {duration(cheapest.max_tardiness)} to {after}"
    if own.late_jobs != cheapest.late_jobs:
        yield f"the late orders from {cheapest.late_jobs:,} to {own.late_jobs:,}"
    ranked = ranked_objectives(problem)
    if own.makespan < cheapest.makespan and ranked.index("makespan") < ranked.index("shift_cost"):
        yield f"the end of the plan forward by {duration(cheapest.makespan - own.makespan)}"


def paid_options(problem: Problem, point: CostPoint) -> list[str]:
    """The options of a point that cost something and have not been announced, each as `choice: option`."""
    announced = problem.history.chosen if problem.history else {}
    taken = options_taken(problem, point.chosen)
    return [f"{name}: {option.id}" for name, option in taken.items() if option.cost and name not in announced]


def shifts_text(plan: Plan, clock: Clock | None) -> str:
    """The verdict, the shifts to order and the table of cost against lateness, for the terminal."""
    lines = [verdict(plan)]
    orders = shift_orders(plan.problem, plan.schedule)
    lines += (f"  {_order_line(order, clock)}" for order in orders[:MOST_LISTED])
    if len(orders) > MOST_LISTED:
        lines.append(f"  and {len(orders) - MOST_LISTED:,} more, which the workbook lists")
    if len(plan.cost_points) > 1:
        lines += ["", _points_text(plan.cost_points), "For another row, plan again with --max-shift-cost and its cost."]
    return "\n".join(lines)


def _order_line(order: ShiftOrder, clock: Clock | None) -> str:
    parts = [f"{order.choice}: {order.option.id}"]
    if order.period:
        start, end = (time_text(clock, minute) for minute in order.period)
        parts += [f"{start} to {end}", listing(order.who, 6)]
    parts += [f"cost {order.option.cost:,}"] * bool(order.option.cost) + ["announced"] * order.is_announced
    return "; ".join(parts)


def _points_text(points: tuple[CostPoint, ...]) -> str:
    columns = {"shift_cost": "shift cost", "overrun": "overrun", "max_tardiness": "max tardiness"}
    columns |= {"late_jobs": "late jobs", "total_tardiness": "total tardiness", "makespan": "makespan"}
    if not any(point.overrun for point in points):
        del columns["overrun"]
    rows = [
        ["this plan" if point is points[-1] else "", *(f"{getattr(point, key):,}" for key in columns)]
        for point in points
    ]
    return aligned([["minutes", *columns.values()], *rows])


def shift_tables(plan: Plan) -> list[Table]:
    """The sheets Shifts to order and Cost and lateness, where they have anything to say."""
    orders = shift_orders(plan.problem, plan.schedule)
    return [*([_orders_table(orders)] if orders else []), *([_points_table(plan)] if len(plan.cost_points) > 1 else [])]


def _orders_table(orders: Iterable[ShiftOrder]) -> Table:
    columns = [
        ReportColumn("Choice"),
        ReportColumn("Option"),
        ReportColumn("From", "moment"),
        ReportColumn("Until", "moment"),
        ReportColumn("Cost", "count"),
        ReportColumn("Announced", optional=True),
        ReportColumn("Workers", "names", optional=True),
        ReportColumn("Machines opened", "names", optional=True),
        ReportColumn("Orders worked on", "names"),
    ]
    rows = [
        (
            *(order.choice, order.option.id, *(order.period or (None, None)), order.option.cost),
            "yes" if order.is_announced else None,
            *(", ".join(names) for names in (order.option.shifts, order.option.opens, order.orders)),
        )
        for order in orders
    ]
    return Table("Shifts to order", columns, rows)


def _points_table(plan: Plan) -> Table:
    columns = [
        ReportColumn("Shift cost", "count"),
        ReportColumn("Plan"),
        ReportColumn("Past deadlines and hold times", "span", optional=True),
        ReportColumn("Max tardiness", "span"),
        ReportColumn("Late orders", "count"),
        ReportColumn("Total tardiness", "span"),
        ReportColumn("Last order ends", "moment"),
        ReportColumn("Paid options", "prose"),
    ]
    rows = [
        (
            point.shift_cost,
            "this plan" if point is plan.cost_points[-1] else f"--max-shift-cost {point.shift_cost}",
            *(point.overrun or None, point.max_tardiness, point.late_jobs, point.total_tardiness, point.makespan),
            ", ".join(paid_options(plan.problem, point)),
        )
        for point in plan.cost_points
    ]
    return Table("Cost and lateness", columns, rows)
