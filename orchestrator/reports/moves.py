"""What a replan has moved, as a sheet, as moves.csv and for the terminal."""

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan_diff import Changes, Move, Slip
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.terminal import aligned
from orchestrator.reports.wording import duration
from solvers.model.schedule import Placement

MOVES_CSV = "moves.csv"
MOST_PRINTED = 10

_OTHERS = {
    "new": "new",
    "as reported": "reported otherwise than planned",
    "postponed": "postponed",
    "removed": "removed",
}


def moves_table(changes: Changes) -> Table:
    """A row for each operation that differs from the old plan."""

    def where(run: Placement | None) -> tuple[Cell, ...]:
        return (run.machine, run.start, run.end) if run else (None, None, None)

    columns = [ReportColumn("Operation"), ReportColumn("Order"), ReportColumn("Change")]
    for age in ("Old", "New"):
        columns += (
            ReportColumn(f"{age} machine"),
            ReportColumn(f"{age} start", "moment"),
            ReportColumn(f"{age} end", "moment"),
        )
    columns += ReportColumn("Shift minutes", "count"), ReportColumn("Why", "prose", optional=True)
    rows = [(m.operation, m.order, m.change, *where(m.old), *where(m.new), m.shift, m.why) for m in changes.moves]
    return Table("Moves", columns, rows)


def headline(changes: Changes) -> str:
    """A sentence or two that count the changes."""
    counts = changes.counts
    moved = len(changes.moved)
    text = "Nothing has moved."
    if moved:
        elsewhere = f", {counts['other machine']:,} to another machine" if counts["other machine"] else ""
        text = f"{moved:,} of {changes.ahead:,} open operations {'has' if moved == 1 else 'have'} moved{elsewhere}."
    others = [f"{count:,} {label}" for change, count in counts.items() if (label := _OTHERS.get(change))]
    return text + (f" Other operations: {', '.join(others)}." if others else "")


def shift_text(minutes: int | None) -> str:
    """A shift in time as words, like `2 h later`; empty if there is none."""
    if not minutes:
        return ""
    return f"{duration(abs(minutes))} {'later' if minutes > 0 else 'earlier'}"


def lateness_text(slip: Slip) -> str:
    """How late an order is after the replan; empty if it has no date."""
    if not slip.late_by:
        return "" if slip.job.promised is None else "on time"
    late = f"{duration(slip.late_by)} late"
    return f"now {late}" if slip.is_newly_late else late


def changes_text(changes: Changes, clock: Clock | None) -> str:
    """The changes for the terminal: the first moves, and the orders that end at another time."""

    def place(run: Placement | None) -> str:
        return f"{run.machine} {time_text(clock, run.start)}" if run else ""

    def move_row(move: Move) -> list[str]:
        return [move.operation, place(move.old), place(move.new), shift_text(move.shift) or move.change, move.why]

    def slip_row(slip: Slip) -> list[str]:
        return [
            slip.job.id,
            time_text(clock, slip.new_end),
            shift_text(slip.new_end - slip.old_end),
            lateness_text(slip),
        ]

    frozen = ""
    if changes.frozen_until > changes.told.now:
        frozen = f", frozen until {time_text(clock, changes.frozen_until)}"
    parts = ["\n".join([f"Replanned from {time_text(clock, changes.told.now)}{frozen}.", *changes.notices])]
    parts.append(headline(changes))
    for heading, rows, rest in (
        (["operation", "was", "is", "", ""], list(map(move_row, changes.moved)), MOVES_CSV),
        (["order", "ends", "", ""], list(map(slip_row, changes.slips)), "report.html"),
    ):
        if not rows:
            continue
        table = aligned([heading, *rows[:MOST_PRINTED]], labels=len(heading))
        if len(rows) > MOST_PRINTED:
            table += f"\nand {len(rows) - MOST_PRINTED:,} more in {rest}"
        parts.append(table)
    return "\n\n".join(parts)
