"""The files of one plan."""

from collections.abc import Iterator
from pathlib import Path

import msgspec

from orchestrator.files import write_files
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.inputs.schedule_file import encode_schedule
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan import Plan
from orchestrator.planning.plan_diff import TOLD, TOLD_FORMAT
from orchestrator.reports.archive import archive_files, set_aside
from orchestrator.reports.html.report import render_report
from orchestrator.reports.moves import MOVES_CSV, moves_table
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.table_csv import table_csv
from orchestrator.reports.upkeep import UPKEEP_CSV, is_upkeep_csv
from orchestrator.reports.workbook import spreadsheets
from orchestrator.runs.plan_records import plan_records, stale_records
from orchestrator.runs.release import require_unreleased
from orchestrator.runs.told_file import encode_told
from orchestrator.stored import format_of, read_stored_bytes
from solvers.analysis.explain import Explainer
from solvers.gc_pause import collector_paused

REPORT = "report.html"
REPORT_FILES = (REPORT, "schedule.xlsx", "schedule.csv", UPKEEP_CSV, MOVES_CSV)  # for people; no command reads them


@collector_paused()
def write_plan(plan: Plan, folder: Path, tables: PlantTables | None = None) -> None:
    """Write a plan's files into a folder, and remove those of an earlier plan that no longer apply.

    `tables` are the plant tables that the problem was built from; they are stored for a later replan.
    """
    require_unreleased(folder)
    figures = {"summary": plan.summary, "list_summary": plan.list_summary}
    archive = plan.told.archive if plan.told else None
    # The archive only grows, so it can go first: a kill before the others leaves the old plan whole.
    files = {
        **archive_files(archive),
        "problem.json": encode_problem(plan.problem),
        "schedule.json": encode_schedule(plan.schedule, msgspec.to_builtins(figures)),
        **report_files(plan),
        **plan_records(plan.sequence, tables),
        **_replan_files(plan),
    }
    stale = [*stale_records(folder, tables), *(name for name in _earlier_files(folder) if name not in files)]
    stale += set_aside(folder, archive, plan.problem.history.operations if plan.problem.history else ())
    write_files(folder, files, stale)


def report_files(plan: Plan) -> dict[str, bytes]:
    """The contents of a plan's report and spreadsheets, by file name."""
    explainer = Explainer(plan.problem, plan.schedule)
    return {REPORT: render_report(plan, explainer), **spreadsheets(plan, explainer)}


def reports_in(folder: Path, is_replan: bool) -> list[str]:
    """The `REPORT_FILES` that the plan in a folder may have. A user's own file of such a name is not among them."""
    own = set(_earlier_files(folder)).difference(() if is_replan else [MOVES_CSV])
    return [name for name in REPORT_FILES if name in own or name not in (UPKEEP_CSV, MOVES_CSV)]


def _replan_files(plan: Plan) -> dict[str, bytes]:
    files = {}
    if plan.changes:
        clock = spreadsheet_clock(plan.problem, plan.schedule)
        files[MOVES_CSV] = table_csv(moves_table(plan.changes, separator="|"), clock)
    if plan.told:
        files[TOLD] = encode_told(plan.told)
    return files


def _earlier_files(folder: Path) -> Iterator[str]:
    """The files of an earlier plan that not every plan has. A user's own file of such a name is not among them."""
    if format_of(read_stored_bytes(folder / TOLD) or b"") == TOLD_FORMAT:
        yield from (MOVES_CSV, TOLD)
    if is_upkeep_csv(read_stored_bytes(folder / UPKEEP_CSV) or b""):
        yield UPKEEP_CSV
