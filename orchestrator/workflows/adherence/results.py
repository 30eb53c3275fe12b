"""A review as files and as text."""

from functools import partial

from orchestrator.clock import time_text
from orchestrator.reports.html.page import render_page
from orchestrator.reports.moves import shift_text
from orchestrator.reports.table import Cell, ReportColumn, Table, spreadsheet_clock
from orchestrator.reports.table_csv import table_csv
from orchestrator.reports.terminal import aligned
from orchestrator.reports.workbook import workbook_of
from orchestrator.workflows.adherence.proposal import proposed_recipes
from orchestrator.workflows.adherence.review import ON_TIME, Review, Spread
from solvers.error_collector import listing

PAGE = "adherence.html"
STEPS = "adherence.csv"
RECIPES = "proposed-recipes.xlsx"
MOST_PRINTED = 15


def review_files(review: Review) -> dict[str, bytes]:
    """The content of each file of a review, by name. The recipes table comes only with corrections."""
    plan = review.plan
    clock = spreadsheet_clock(plan.problem, plan.schedule)
    page = render_page(
        "adherence.html",
        review=review,
        problem=plan.problem,
        when=partial(time_text, clock),
        on_time=ON_TIME,
        shift_text=shift_text,
        off_by=off_by,
        recipes_file=RECIPES,
    )
    files = {PAGE: page, STEPS: table_csv(_steps_table(review), clock)}
    if review.corrections:
        files[RECIPES] = workbook_of([proposed_recipes(plan.tables, review.corrections)], clock)
    return files


def _steps_table(review: Review) -> Table:
    columns = [*map(ReportColumn, ("Operation", "Order", "Product", "Step", "Machine", "Planned machine"))]
    for edge in ("start", "end"):
        columns += ReportColumn(f"Planned {edge}", "moment"), ReportColumn(f"Actual {edge}", "moment")
        columns += ReportColumn(f"{edge} shift", "count"), ReportColumn(f"{edge} shift working", "count")
    columns += ReportColumn("Recipe minutes", "count"), ReportColumn("Worked minutes", "count"), ReportColumn("Note")

    def edges(planned: int, actual: int | None, shift: int | None) -> tuple[Cell, ...]:
        clock_shift = None if actual is None or shift is None else actual - planned
        return planned, actual, clock_shift, shift

    rows = [
        (
            *(run.planned.id, run.order, *run.recipe, run.planned.machine if run.is_elsewhere else run.recipe.machine),
            *edges(run.planned.start, run.actual.start, run.start_shift),
            *edges(run.planned.end, run.actual.end, run.end_shift),
            *(run.recipe_minutes, run.worked_minutes, run.note),
        )
        for run in review.runs
    ]
    return Table("Steps", columns, rows)


def off_by(factor: float) -> str:
    """A ratio as a signed percentage, such as `+12%`."""
    return f"{round(100 * (factor - 1)):+}%"


def review_text(review: Review) -> str:
    """The review as the terminal shows it."""
    heading = ["working minutes", "starts on time", "median", "latest", "ends on time", "median", "latest"]
    rows = [[row.name, *_cells(row.starts), *_cells(row.ends)] for row in (*review.machines, review.plant)]
    lines = [aligned([heading, *rows]), f"On time is within {ON_TIME} working minutes of the plan."]
    if review.elsewhere:
        lines.append(f"On another machine: {listing(run.planned.id for run in review.elsewhere)}.")
    if review.unreported:
        lines.append(f"Planned for this time, but not in the actuals: {listing(review.unreported)}.")
    timed = sum(run.ratio is not None for run in review.runs)
    if not review.systematic:
        return "\n".join([*lines, f"\nNo time is shown to be systematically off. Timed runs: {timed:,}."])
    findings = [[bias.scope, bias.name, f"{bias.runs:,}", off_by(bias.factor)] for bias in review.systematic]
    lines += _section(f"Systematically off, in {timed:,} timed runs:", ["", "", "runs", "time"], findings, labels=2)
    proposals = [[*change.recipe, f"{change.minutes:,}", f"{change.proposed:,}"] for change in review.corrections]
    header = ["product", "step", "machine", "minutes", "proposed"]
    lines += _section("Proposed recipe times:", header, proposals, labels=3)
    return "\n".join(lines)


def _cells(spread: Spread | None) -> list[str]:
    if spread is None:
        return ["", "", ""]
    return [f"{spread.on_time:,} of {spread.steps:,}", f"{spread.median:+,}", f"{spread.latest:+,}"]


def _section(title: str, header: list[str], rows: list[list[str]], labels: int) -> list[str]:
    """The lines of a table whose first so many columns are labels, cut short if it is long."""
    if not rows:
        return []
    lines = [f"\n{title}", aligned([header, *rows[:MOST_PRINTED]], labels)]
    if len(rows) > MOST_PRINTED:
        lines.append(f"and {len(rows) - MOST_PRINTED:,} more in {PAGE}")
    return lines
