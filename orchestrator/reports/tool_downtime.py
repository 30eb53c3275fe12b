"""The times at which tools are away during a plan, with the orders that wait for them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from orchestrator.reports.table import ReportColumn, Table
from solvers.analysis.explain import Explainer, Step
from solvers.model.calendars import FOREVER
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.model.tools import absences, absences_during


class ToolAbsence(NamedTuple):
    """A stretch of time in which the same number of a tool's copies is away.

    Attributes:
        tool: The tool's id.
        start: The minute at which the stretch begins.
        end: The minute at which it ends; None if it is for good.
        away: The copies that are away.
        copies: The copies that the plant has.
        orders: The orders with a step that was ready in the stretch, and waited for the tool.
    """

    tool: str
    start: int
    end: int | None
    away: int
    copies: int
    orders: tuple[str, ...]


def tool_absences(problem: Problem, schedule: Schedule, explainer: Explainer) -> list[ToolAbsence]:
    """The absences between the start of the open work and the end of the plan, by tool and time."""
    tools = {tool.id: tool for tool in problem.tools if tool.downtime}
    waited: defaultdict[str, list[Step]] = defaultdict(list)
    for _, operation in problem.operations():
        if not tools.keys().isdisjoint(operation.tools):
            step = explainer.step(operation.id)
            for name in step.away:
                waited[name].append(step)
    now = problem.history.now if problem.history else 0
    found = []
    for name, tool in tools.items():
        for start, end, away in absences_during(absences(tool), now, schedule.kpis.makespan):
            orders = dict.fromkeys(step.job for step in waited[name] if step.ready < end and start < step.start)
            found.append(ToolAbsence(name, start, None if end == FOREVER else end, away, tool.copies, tuple(orders)))
    return found


def tool_downtime_table(found: Sequence[ToolAbsence]) -> Table:
    """The sheet Tool downtime."""
    columns = [
        ReportColumn("Tool"),
        ReportColumn("Away from", "moment"),
        ReportColumn("Until", "moment"),
        ReportColumn("Copies away", "count"),
        ReportColumn("Of", "count"),
        ReportColumn("Orders that wait", "names"),
    ]
    rows = [(one.tool, one.start, one.end, one.away, one.copies, ", ".join(one.orders)) for one in found]
    return Table("Tool downtime", columns, rows, grouped_by=1)
