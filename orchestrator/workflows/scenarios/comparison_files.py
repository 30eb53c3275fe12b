"""The comparison as CSV files and a page."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from orchestrator.csv_text import report_csv
from orchestrator.files import write_files
from orchestrator.reports.html.figures import LABELS
from orchestrator.stored import read_stored_bytes
from orchestrator.workflows.scenarios.chances import HEADER, risk_csv
from orchestrator.workflows.scenarios.comparison import Comparison, ComparisonRow
from orchestrator.workflows.scenarios.folders import COMPARISON_CSV, COMPARISON_PAGE, ORDERS_CSV, RISK_CSV
from orchestrator.workflows.scenarios.report import render_comparison
from solvers.model.objectives import further_objectives, value_of
from solvers.model.schedule import STATED_KPIS


def write_comparison(comparison: Comparison, folder: Path) -> None:
    """Writes comparison.csv, changed_orders.csv, comparison.html and, if there are risk samples, risk.csv."""
    files = {
        COMPARISON_CSV: report_csv(_scenarios(comparison)),
        ORDERS_CSV: report_csv(_turned(comparison)),
        COMPARISON_PAGE: render_comparison(comparison),
    }
    if comparison.chances:
        files[RISK_CSV] = risk_csv(comparison.scenario_set.base.problem, comparison.chances)
    # An earlier run's chances must not pass for this one's, but a user's own risk.csv stays.
    outdated = RISK_CSV not in files and (read_stored_bytes(folder / RISK_CSV) or b"").startswith(report_csv([HEADER]))
    write_files(folder, files, [RISK_CSV] if outdated else [])


def _scenarios(comparison: Comparison) -> Iterator[Sequence[object]]:
    by_department = [(name, key) for name in comparison.departments for key in LABELS]
    further = further_objectives(comparison.scenario_set.base.problem)
    yield [
        *("rank", "scenario", "verdict", *STATED_KPIS, *(f"{key}_change" for key in STATED_KPIS)),
        *("orders_turned_late", "orders_turned_on_time", "late_value", "folder", "changes", "failure", "final"),
        *(f"{name}.{key}" for name, key in by_department),
        "postponed",
        "steps_moved",
        *further,
        *(f"{key}_change" for key in further),
    ]
    for row in comparison.rows:
        departments = row.summary.departments if row.summary else {}
        yield [
            *(row.rank, row.scenario.name, row.verdict, *(getattr(row.kpis, key, None) for key in STATED_KPIS)),
            *(_change(row, comparison.base, key) for key in STATED_KPIS),
            *(len(turned) if row.rank else None for turned in (row.turn_late, row.turn_on_time)),
            *(row.late_value, row.scenario.folder, row.changes, row.failure, "yes" if comparison.final else "no"),
            *(getattr(departments.get(name), key, None) for name, key in by_department),
            len(row.postponed) if row.kpis else None,
            row.steps_moved,
            *(getattr(row.kpis, key, None) for key in further),
            *(_change(row, comparison.base, key) for key in further),
        ]


def _change(row: ComparisonRow, base: ComparisonRow, key: str) -> int | None:
    return value_of(row.kpis, key) - value_of(base.kpis, key) if row.kpis and base.kpis else None


def _turned(comparison: Comparison) -> Iterator[Sequence[object]]:
    yield "scenario", "order", "turns", "base_slack", "slack"
    for row in comparison.rows:
        for turns, orders in (("late", row.turn_late), ("on time", row.turn_on_time)):
            yield from ((row.scenario.name, one.order, turns, one.base_slack, one.slack) for one in orders)
