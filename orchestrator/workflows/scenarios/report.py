"""comparison.html: the scenarios of a night, for a decision in the morning."""

import math
from urllib.parse import quote

from orchestrator.clock import time_text
from orchestrator.reports.html.figures import LABELS, Figure, compared
from orchestrator.reports.html.page import render_page
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.comparison import Comparison, ComparisonRow
from solvers.model.limits import MAX_MINUTES
from solvers.model.objectives import ranked_objectives

MOST_ORDERS = 12  # of each list in a scenario; changed_orders.csv has them all
SAFE, UNLIKELY = 0.9, 0.5  # chances of being on time
_LABELS = {"postponed": "Postponed orders", "overrun": "Deadline and hold overrun", **LABELS}


def gap_text(key: str, gap: int) -> str:
    return ("+" if gap > 0 else "\u2212") + (
        f"{abs(gap):,}" if key in ("late_jobs", "postponed") else duration(abs(gap))
    )


def reason(row: ComparisonRow) -> str:
    """What decides its verdict."""
    return f"{_LABELS[row.decided_by[0]].lower()} {gap_text(*row.decided_by)}" if row.decided_by else ""


def render_comparison(comparison: Comparison) -> bytes:
    base, problem, chances = comparison.base, comparison.scenario_set.base.problem, comparison.chances
    overruns = any(row.kpis and row.kpis.overrun for row in comparison.rows)

    def figures(row: ComparisonRow, department: str | None = None) -> list[Figure]:
        """Against the base's; empty if there is no plan, or no such department in it."""
        own, reference = (
            None if one is None else one.plant if department is None else one.departments.get(department)
            for one in (row.summary, None if row is base else base.summary)
        )
        return compared(own, reference) if own else []

    def ranked_figures(row: ComparisonRow) -> list[Figure]:
        if row.kpis is None:
            return []
        reference = None if row is base else base.kpis
        return [Figure(key, getattr(row.kpis, key), getattr(reference, key, None)) for key in keys]

    keys = ["overrun"] * overruns + list(ranked_objectives(problem))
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
        chance_margin=chances and min(1, 1 / math.sqrt(chances.samples)),  # two standard errors, at their widest
        safe=SAFE,
        unlikely=UNLIKELY,
        most_orders=MOST_ORDERS,
    )
