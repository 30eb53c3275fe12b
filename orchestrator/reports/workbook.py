"""schedule.xlsx, schedule.csv and upkeep.csv."""

import io
from dataclasses import replace
from datetime import UTC, datetime

from xlsxwriter import Workbook

from orchestrator.clock import Clock
from orchestrator.planning.plan import Plan
from orchestrator.reports.bins import bins_tables, buffer_usages
from orchestrator.reports.cleaning_times import cleaning_times, cleaning_times_table
from orchestrator.reports.dispatch import dispatch_list
from orchestrator.reports.dispatch_csv import schedule_csv
from orchestrator.reports.dispatch_sheets import department_tables, past_table
from orchestrator.reports.expiry import expiry_table, unused_lots
from orchestrator.reports.holds import missed_holds_table
from orchestrator.reports.moves import moves_table
from orchestrator.reports.orders import ended_orders, order_results
from orchestrator.reports.postponed import postponed_table
from orchestrator.reports.roster import roster_table
from orchestrator.reports.sheet_names import SheetNames
from orchestrator.reports.sheets import SheetWriter
from orchestrator.reports.shifts import shift_tables
from orchestrator.reports.shortages import shortages_table
from orchestrator.reports.summary_tables import kpi_table, orders_table, why_late_table
from orchestrator.reports.table import Table, spreadsheet_clock
from orchestrator.reports.tool_downtime import tool_absences, tool_downtime_table
from orchestrator.reports.upkeep import UPKEEP_CSV, upkeep_csv, upkeep_of, upkeep_table
from orchestrator.reports.weeks import person_weeks, weeks_table
from solvers.analysis.explain import Explainer
from solvers.analysis.missed_holds import missed_holds

MOST_ROWS = 1_048_575  # Excel's limit, less the header
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)


def spreadsheets(plan: Plan, explainer: Explainer) -> dict[str, bytes]:
    """The contents of schedule.xlsx, schedule.csv and, if there is upkeep, upkeep.csv, by file name."""
    problem = plan.as_chosen.problem
    schedule = plan.schedule
    clock = spreadsheet_clock(problem, schedule)
    orders = order_results(problem, schedule)
    lines = dispatch_list(problem, schedule)
    has_head_counts = any(worker.stands_for for worker in problem.workers)
    shown = dispatch_list(problem, schedule, counted=True) if has_head_counts else lines
    upkeep = upkeep_of(problem, schedule)
    tables = [orders_table(orders)]
    if missed := missed_holds(problem, schedule):
        tables.append(missed_holds_table(missed, problem, explainer))
    if plan.changes and (plan.changes.moves or plan.changes.upkeep):
        tables.append(moves_table(plan.changes))
    if problem.postponed:
        tables.append(postponed_table(problem))
    if plan.shortages:
        tables.append(shortages_table(plan.shortages, orders))
    if unused := unused_lots(plan):
        tables.append(expiry_table(unused))
    if (why_late := why_late_table(orders, explainer, clock)).rows:
        tables.append(why_late)
    tables.append(kpi_table(plan))
    tables += shift_tables(plan)
    tables += bins_tables(buffer_usages(plan), clock)
    if absences := tool_absences(problem, schedule, explainer):
        tables.append(tool_downtime_table(absences))
    if upkeep:
        tables.append(upkeep_table(upkeep))
    if weeks := person_weeks(plan.problem, schedule, clock):
        tables.append(weeks_table(weeks, clock))
    if (roster := roster_table(problem, schedule)).rows:
        tables.append(roster)
    # The departments come after the other open work, so that one called Roster cannot take that name.
    tables += department_tables(problem, shown, upkeep)
    if finished := ended_orders(problem, schedule):
        tables.append(replace(orders_table(finished), name="Finished orders"))
    if (past := past_table(problem, shown, upkeep)).rows:
        tables.append(past)
    # Last, as nearly every plant has it, and programs may read the other sheets by their places.
    if times := cleaning_times(problem, schedule):
        tables.append(cleaning_times_table(times))
    files = {"schedule.xlsx": workbook_of(tables, clock), "schedule.csv": schedule_csv(lines, clock, problem.machines)}
    if upkeep:
        files[UPKEEP_CSV] = upkeep_csv(upkeep, clock)
    return files


def workbook_of(tables: list[Table], clock: Clock | None) -> bytes:
    """An xlsx file with a sheet for each table. A table that is too long for one sheet goes on in the next."""
    file = io.BytesIO()
    names = SheetNames()
    with Workbook(file, {"in_memory": True}) as book:
        # With today's date in it, the same plan would not give the same file.
        book.set_properties({"title": "Production schedule", "created": clock.start if clock else _NO_DATE})
        footer = f"Local time, {clock.time_zone}" if clock else "Minutes from the start of the plan"
        writer = SheetWriter(book, clock, footer)
        for table in tables:
            for first in range(0, len(table.rows) or 1, MOST_ROWS):
                writer.add(names.claim(table.name), replace(table, rows=table.rows[first : first + MOST_ROWS]))
    return file.getvalue()
