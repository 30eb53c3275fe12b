"""Plans as the routes give them."""

from dataclasses import dataclass
from typing import Any, Literal

from orchestrator.board.changes import PlanChanges, kpi_values
from orchestrator.board.edits import open_pins
from orchestrator.board.errors import NotFound
from orchestrator.board.folder import iso_time
from orchestrator.board.plans import OpenPlan, Plans, Stamp, stamp_of
from orchestrator.clock import clock_of, when_of
from orchestrator.reports.expiry import expiry_text
from orchestrator.reports.html.chart import board_chart
from orchestrator.reports.shortages import shortages_text
from solvers.analysis.expiry import expiring_lots
from solvers.analysis.overruns import describe_overruns
from solvers.analysis.shortages import shortages
from solvers.errors import PharmschedError
from solvers.model.choices import with_chosen
from solvers.model.objectives import ranked_objectives


@dataclass(frozen=True)
class Released:
    """Who has released a plan, by their own word, and when and why."""

    by: str
    at: str
    reason: str


@dataclass(frozen=True)
class PlanSummary:
    """A plan in a list. `kpis` are those of its schedule file, and `open_kpis` those of the work that is not done."""

    name: str
    kpis: dict[str, int]
    open_kpis: dict[str, int]
    state: Literal["draft", "released"]
    revision: str
    modified: str
    release: Released | None
    origin: str
    operations: int
    orders: int


@dataclass(frozen=True)
class UnreadablePlan:
    """A folder whose plan cannot be read, or breaks a rule."""

    name: str
    error: str
    kpis: None = None


@dataclass(frozen=True)
class PostponedOrder:
    """An order that a plan leaves out."""

    order: str
    reason: str


@dataclass(frozen=True)
class PlanView(PlanSummary):
    """A plan with all that the page shows of it. `chart` has its runs, cleans and crews, and may change its form."""

    chart: dict[str, Any]
    objectives: list[str]
    pins: list[str]
    can_undo: bool
    can_redo: bool
    alerts: list[str]
    postponed: list[PostponedOrder]
    products: list[str]
    tools: list[str]
    changes: PlanChanges | None


class PlanList:
    """The summaries of a folder's plans. Each plan is read again only when its files change."""

    def __init__(self, plans: Plans) -> None:
        self._plans = plans
        self._known: dict[str, tuple[Stamp, PlanSummary]] = {}

    def summaries(self) -> list[PlanSummary | UnreadablePlan]:
        """The newest first."""
        plans = self._plans
        stamps = {name: stamp_of(plans.folder.root / name) for name in plans.names()}
        found: list[PlanSummary | UnreadablePlan] = []
        for name in sorted(stamps, key=stamps.__getitem__, reverse=True):
            try:
                if name not in self._known or self._known[name][0] != stamps[name]:
                    with plans.held(name, remember=False) as plan:
                        self._known[name] = plan.stamp, summary_of(plan)
                found.append(self._known[name][1])
            except NotFound:
                continue
            except PharmschedError as error:
                found.append(UnreadablePlan(name, plans.folder.plainly(str(error))))
        return found


def summary_of(plan: OpenPlan) -> PlanSummary:
    """The summary of a plan."""
    content = plan.content
    release = plan.release
    return PlanSummary(
        name=plan.name,
        kpis=kpi_values(content.schedule.kpis),
        open_kpis=kpi_values(plan.open_kpis),
        state="released" if release else "draft",
        revision=plan.revision,
        modified=iso_time(plan.stamp[0][0] / 1e9),
        release=Released(release.by, release.at, release.reason) if release else None,
        origin=plan.draft.origin,
        operations=len(content.schedule.operations),
        orders=len(content.problem.jobs),
    )


def view_of(plan: OpenPlan) -> PlanView:
    """The whole view of a plan."""
    content = plan.content
    problem = content.problem
    products = (row.product for row in content.tables.recipes) if content.tables else (job.id for job in problem.jobs)
    return PlanView(
        **vars(summary_of(plan)),
        chart=board_chart(problem, content.schedule),
        objectives=list(ranked_objectives(problem)),
        pins=open_pins(content),
        can_undo=bool(plan.draft.undo) and not plan.release,
        can_redo=bool(plan.draft.redo) and not plan.release,
        alerts=_alerts(plan),
        postponed=[PostponedOrder(entry.job.id, entry.reason) for entry in problem.postponed],
        products=list(dict.fromkeys(products)),
        tools=[tool.id for tool in problem.tools],
        changes=plan.draft.changes,
    )


def _alerts(plan: OpenPlan) -> list[str]:
    """The causes of overruns are left to the explanation of an order, since tracing them would slow each edit."""
    schedule = plan.content.schedule
    problem = with_chosen(plan.content.problem, schedule.chosen)
    clock = clock_of(problem)
    alerts = describe_overruns(problem, schedule, when_of(problem), traced=False) if plan.open_kpis.overrun else []
    if short := shortages(problem, schedule):
        alerts.append(shortages_text(short, clock))
    if unused := [lot for lot in expiring_lots(problem, schedule) if lot.unused]:
        alerts.append(expiry_text(unused, clock))
    return alerts
