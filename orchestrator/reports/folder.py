"""The files of one plan."""

from pathlib import Path

import msgspec

from orchestrator.files import write_files
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.inputs.schedule_file import encode_schedule
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan import Plan
from orchestrator.planning.plan_diff import TOLD, TOLD_FORMAT
from orchestrator.reports.html.report import render_report
from orchestrator.reports.moves import MOVES_CSV, moves_table
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.table_csv import table_csv
from orchestrator.reports.workbook import spreadsheets
from orchestrator.runs.plan_records import plan_records, stale_records
from orchestrator.stored import format_of, read_stored_bytes
from solvers.analysis.explain import Explainer
from solvers.gc_pause import collector_paused


@collector_paused()
def write_plan(plan: Plan, folder: Path, tables: PlantTables | None = None) -> None:
    """Write a plan's files into a folder, and remove those of an earlier plan that no longer apply.

    `tables` are the plant tables that the problem was built from; they are stored for a later replan.
    """
    figures = {"summary": plan.summary, "list_summary": plan.list_summary}
    explainer = Explainer(plan.problem, plan.schedule)
    write_files(
        folder,
        {
            "problem.json": encode_problem(plan.problem),
            "schedule.json": encode_schedule(plan.schedule, msgspec.to_builtins(figures)),
            "report.html": render_report(plan, explainer),
            **spreadsheets(plan, explainer),
            **plan_records(plan.sequence, tables),
            **_replan_files(plan),
        },
        [*stale_records(folder, tables), *_stale_replan_files(plan, folder)],
    )


def _replan_files(plan: Plan) -> dict[str, bytes]:
    if plan.changes is None:
        return {}
    moves = table_csv(moves_table(plan.changes), spreadsheet_clock(plan.problem, plan.schedule))
    return {MOVES_CSV: moves, TOLD: msgspec.json.encode(plan.changes.told)}


def _stale_replan_files(plan: Plan, folder: Path) -> list[str]:
    earlier = None if plan.changes else read_stored_bytes(folder / TOLD)
    return [MOVES_CSV, TOLD] if earlier and format_of(earlier) == TOLD_FORMAT else []
