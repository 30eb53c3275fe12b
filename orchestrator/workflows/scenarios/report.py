"""comparison.html: the scenarios of a run, ranked against the base."""

import math
from urllib.parse import quote

from orchestrator.clock import time_text
from orchestrator.reports.html.figures import ALL_LABELS, LABELS, Figure, compared
from orchestrator.reports.html.page import render_page
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.chances import limit_sentences
from orchestrator.workflows.scenarios.comparison import Comparison, ComparisonRow
from solvers.analysis.kpis import Figures, Summary
from solvers.model.limits import MAX_MINUTES
from solvers.model.objectives import ranked_objectives, value_of

MOST_ORDERS = 12  # of each list in a scenario; changed_orders.csv has them all
SAFE = 0.9  # as a chance of being on time
UNLIKELY = 0.5  # as a chance of being on time
_LABELS = {"postponed": "Postponed orders", "overrun": "Deadline and hold overrun", **ALL_LABELS}


def gap_text(key: str, gap: int) -> str:
    """A KPI's difference from the base's, with its sign, as a count or a duration."""
    sign = "+" if gap > 0 else "\u2212"
    amount = f"{abs(gap):,}" if key in ("late_jobs", "postponed") else duration(abs(gap))
    return sign + amount


def reason(row: ComparisonRow) -> str:
    """The difference that decides a scenario's verdict, in words."""
    return f"{_LABELS[row.decided_by[0]].lower()} {gap_text(*row.decided_by)}" if row.decided_by else ""


def _figures_in(summary: Summary | None, department: str | None) -> Figures | None:
    if summary is None:
        return None
    return summary.plant if department is None else summary.departments.get(department)


def render_comparison(comparison: Comparison) -> bytes:
    """The bytes of comparison.html."""
    base = comparison.base
    problem = comparison.scenario_set.base.problem
    chances = comparison.chances
    overruns = any(row.kpis and row.kpis.overrun for row in comparison.rows)

    def figures(row: ComparisonRow, department: str | None = None) -> list[Figure]:
        """A row's figures against the base's; empty if there is no plan, or no such department in it."""
        own = _figures_in(row.summary, department)
        reference = None if row is base else _figures_in(base.summary, department)
        return compared(own, reference) if own else []

    def ranked_figures(row: ComparisonRow) -> list[Figure]:
        if row.kpis is None:
            return []
        reference = None if row is base else base.kpis
        return [Figure(key, value_of(row.kpis, key), value_of(reference, key) if reference else None) for key in keys]

    keys = list(ranked_objectives(problem))
    if overruns:
        keys.insert(0, "overrun")
    others = [row for row in comparison.rows if row is not base]
    return render_page(
        "comparison.html",
        comparison=comparison,
        problem=problem,
        base=base,
        others=others,
        detailed=[row for row in others if row.rank],
        by_verdict={kind: [row for row in others if row.verdict == kind] for kind in ("better", "same", "worse")},
        failed=[row for row in comparison.rows if row.verdict == "failed"],
        labels=_LABELS,
        figure_labels=list(LABELS.values()),
        ranked_labels=[_LABELS[key] for key in keys],
        figures=figures,
        ranked_figures=ranked_figures,
        gap_text=gap_text,
        reason=reason,
        report=lambda row: f"{quote(row.scenario.folder)}/report.html",
        when=lambda minute: "not within the shifts" if minute >= MAX_MINUTES else time_text(comparison.clock, minute),
        chances=comparison.order_chances(),
        limit_sentences=limit_sentences(chances) if chances else [],
        chance_margin=chances and min(1, 1 / math.sqrt(chances.samples)),  # two standard errors, at their widest
        safe=SAFE,
        unlikely=UNLIKELY,
        most_orders=MOST_ORDERS,
    )
