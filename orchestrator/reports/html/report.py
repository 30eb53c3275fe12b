"""report.html: a plan for a production manager to read."""

from functools import partial

from orchestrator.clock import time_text
from orchestrator.planning.plan import Plan
from orchestrator.reports import moves, wording
from orchestrator.reports.bins import MOST_CHARTED, buffer_usages
from orchestrator.reports.holds import missed_holds
from orchestrator.reports.html.chart import chart_data
from orchestrator.reports.html.curves import progress_curves, search_seconds
from orchestrator.reports.html.figures import department_figures, plant_figures
from orchestrator.reports.html.loads import machine_loads
from orchestrator.reports.html.page import render_page
from orchestrator.reports.html.pricing import free_figures, gains_when_free
from orchestrator.reports.orders import RISK_MINUTES, RISK_SHARE, finished_results, order_results
from orchestrator.reports.past import past_of
from orchestrator.reports.shortages import amount
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.tool_downtime import tool_absences
from solvers.analysis.explain import Cause, Explainer, Explanation, Step
from solvers.analysis.open_work import now_of, with_open_limits
from solvers.model.objectives import ranked_objectives

# Beyond this the page would grow too large to open; `pharmsched explain` answers for the rest.
MOST_EXPLAINED = 1_000


def render_report(plan: Plan, explainer: Explainer) -> bytes:
    """The contents of report.html."""
    problem = plan.problem
    schedule = plan.schedule
    figures = plant_figures(plan)
    clock = spreadsheet_clock(problem, schedule)
    orders = order_results(problem, schedule)
    late = [order for order in orders if order.missed]
    past = past_of(plan)
    statuses = {order.job.id: order.standing or "finished" for order in finished_results(problem, schedule)}
    statuses |= {order.job.id: order.label for order in orders}
    return render_page(
        "report.html",
        plan=plan,
        problem=problem,
        clock=clock,
        when=partial(time_text, clock),
        wording=wording,
        moves=moves,
        free_figures=free_figures(plan) if gains_when_free(plan) else [],
        now=now_of(problem),
        past=past,
        orders=orders,
        dated=sum(order.due is not None for order in orders),
        late=late,
        at_risk=[order for order in orders if order.status == "at risk"],
        risk=(RISK_MINUTES, RISK_SHARE),
        explanations={order.job.id: explainer.explain(order.job.id) for order in late},
        explained={order.job.id: order for order in late[:MOST_EXPLAINED]},
        worst_step=_worst_step,
        numbers={job.id: number for number, job in enumerate(problem.jobs)},
        missed_holds=missed_holds(with_open_limits(problem), schedule),
        shortages=plan.shortages,
        amount=amount,
        usages=buffer_usages(plan),
        tool_absences=tool_absences(problem, schedule, explainer),
        most_charted=MOST_CHARTED,
        figures=figures,
        objectives=[figures[key].label.lower() for key in ranked_objectives(problem)],
        departments=department_figures(plan),
        chart=chart_data(problem, schedule, clock, statuses),
        loads=machine_loads(problem, schedule),
        curves=progress_curves(plan, figures),
        seconds=search_seconds(plan),
    )


def _worst_step(why: Explanation, cause: Cause) -> Step:
    return max(why.steps, key=lambda step: step.minutes.get(cause, 0))
