"""report.html: a plan for a production manager to read."""

from functools import partial

from orchestrator.clock import time_text
from orchestrator.planning.plan import Plan
from orchestrator.reports import moves, shifts, wording
from orchestrator.reports.bins import MOST_CHARTED, buffer_usages
from orchestrator.reports.cleaning_times import cleaning_times
from orchestrator.reports.expiry import unused_lots
from orchestrator.reports.html.chart import chart_data
from orchestrator.reports.html.curves import progress_curves, search_seconds
from orchestrator.reports.html.figures import department_figures, plant_figures
from orchestrator.reports.html.page import render_page
from orchestrator.reports.html.pricing import free_figures, gains_when_free
from orchestrator.reports.html.utilisation import steps_with_no_machine, utilisations
from orchestrator.reports.orders import RISK_MINUTES, RISK_SHARE, order_results
from orchestrator.reports.past import past_of
from orchestrator.reports.places import equipment
from orchestrator.reports.shortages import amount
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.tool_downtime import tool_absences
from orchestrator.reports.upkeep import upkeep_of
from orchestrator.reports.weeks import day_names, person_weeks
from solvers.analysis.explain import Cause, Explainer, Explanation, Step
from solvers.analysis.missed_holds import main_cause, missed_holds
from solvers.analysis.open_work import now_of
from solvers.model.objectives import ranked_objectives

# Beyond this the page would grow too large to open; `pharmsched explain` answers for the rest.
MOST_EXPLAINED = 1_000
MOST_SHOWN_WEEKS = 6


def render_report(plan: Plan, explainer: Explainer) -> bytes:
    """The contents of report.html."""
    problem = plan.as_chosen.problem
    schedule = plan.schedule
    figures = plant_figures(plan)
    clock = spreadsheet_clock(problem, schedule)
    orders = order_results(problem, schedule)
    late = [order for order in orders if order.missed]
    past = past_of(plan)
    return render_page(
        "report.html",
        plan=plan,
        problem=problem,
        clock=clock,
        when=partial(time_text, clock),
        wording=wording,
        moves=moves,
        shifts=shifts,
        shift_orders=shifts.shift_orders(plan.problem, schedule),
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
        missed_holds=missed_holds(problem, schedule),
        hold_cause=partial(main_cause, problem=problem, explainer=explainer),
        most_explained=MOST_EXPLAINED,
        unused_lots=unused_lots(plan),
        upkeep=[work for work in upkeep_of(problem, schedule) if work.state != "done"],
        weeks=person_weeks(plan.problem, schedule, clock),
        day_names=day_names(clock),
        most_weeks=MOST_SHOWN_WEEKS,
        cleaning_times=cleaning_times(problem, schedule),
        machine_count=len(equipment(problem)),
        shortages=plan.shortages,
        amount=amount,
        usages=buffer_usages(plan),
        tool_absences=tool_absences(problem, schedule, explainer),
        most_charted=MOST_CHARTED,
        figures=figures,
        objectives=[figures[key].label.lower() for key in ranked_objectives(problem)],
        departments=department_figures(plan),
        chart=chart_data(problem, schedule, clock),
        utilisations=utilisations(problem, schedule),
        steps_with_no_machine=steps_with_no_machine(problem, schedule),
        curves=progress_curves(plan, figures),
        seconds=search_seconds(plan),
    )


def _worst_step(why: Explanation, cause: Cause) -> Step:
    return max(why.steps, key=lambda step: step.minutes.get(cause, 0))
