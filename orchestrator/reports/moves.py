"""What a replan has moved, as a sheet, as moves.csv and for the terminal."""

from collections.abc import Iterator
from textwrap import shorten
from typing import NamedTuple

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan_diff import CLOSING_CLEAN, MOVED, Changes, Move, Slip, crew_of
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.terminal import aligned
from orchestrator.reports.wording import duration
from solvers.error_collector import listing
from solvers.model.reference import NOTICED_SHIFT
from solvers.model.schedule import Placement

MOVES_CSV = "moves.csv"
MOST_PRINTED = 10
WIDEST = 44  # letters of a crew in the terminal

_OTHERS = {
    "new": "new",
    "as reported": "reported otherwise than planned",
    "postponed": "postponed",
    "removed": "removed",
}


class Difference(NamedTuple):
    """One change of a crew or a clean, in words."""

    operation: str
    order: str
    machine: str
    start: int  # of the run, or of the clean, in the new plan
    what: str
    was: str
    now: str


def moves_table(changes: Changes, separator: str = ", ") -> Table:
    """A row for each operation and all upkeep that differs from the old plan. `separator` joins the names of a crew."""

    def where(run: Placement | None) -> tuple[Cell, ...]:
        return (changes.place_of(run), run.start, run.end) if run else (None, None, None)

    def crews_and_clean(move: Move, run: Placement | None) -> Iterator[Cell]:
        clean = run.setup.segments if run else ()
        yield separator.join(crew_of(run.segments)) if run and move.has_other_crew else None
        if run and move.has_other_clean:
            yield from (run.setup.kind, clean[0].start, clean[-1].end) if clean else ("none", None, None)
        else:
            yield from (None, None, None)
        yield separator.join(_cleaners(run)) if run and move.has_other_cleaners else None

    def reclean_starts(move: Move) -> Iterator[Cell]:
        for run in (move.old, move.new):
            yield run.reclean[0].start if run and run.reclean and move.has_other_clean else None

    columns = [ReportColumn("Operation"), ReportColumn("Order"), ReportColumn("Change")]
    for age in ("Old", "New"):
        columns += (
            ReportColumn(f"{age} machine"),
            ReportColumn(f"{age} start", "moment"),
            ReportColumn(f"{age} end", "moment"),
        )
    columns += ReportColumn("Shift minutes", "count"), ReportColumn("Why", "prose", optional=True)
    columns.append(ReportColumn("Extent", optional=True))
    for age in ("Old", "New"):
        columns += (
            ReportColumn(f"{age} crew", "names", optional=True),
            ReportColumn(f"{age} clean", optional=True),
            ReportColumn(f"{age} clean start", "moment", optional=True),
            ReportColumn(f"{age} clean end", "moment", optional=True),
            ReportColumn(f"{age} clean crew", "names", optional=True),
        )
    has_recleans = any(start is not None for move in changes.moves for start in reclean_starts(move))
    if has_recleans:
        columns += ReportColumn("Old reclean start", "moment"), ReportColumn("New reclean start", "moment")
    rows = [
        (
            *(move.operation, move.order, move.change, *where(move.old), *where(move.new), move.shift, move.why),
            _extent(move),
            *crews_and_clean(move, move.old),
            *crews_and_clean(move, move.new),
            *(reclean_starts(move) if has_recleans else ()),
        )
        for move in (*changes.moves, *changes.upkeep)
    ]
    return Table("Moves", columns, rows)


def _cleaners(run: Placement) -> tuple[str, ...]:
    return crew_of(run.setup.segments + run.reclean)


def _extent(move: Move) -> str:
    if move.change not in MOVED:
        return ""
    return "moved" if move.is_far else "slid"


def headline(changes: Changes) -> str:
    """A few sentences that count the changes. Those that slide a little are told from those that really move."""
    counts = changes.counts
    far = len(changes.far)
    slid = len(changes.slid)
    crews = sum(move.has_other_crew or move.has_other_cleaners for move in changes.moves)
    cleans = sum(move.has_other_clean for move in changes.moves)
    limit = duration(NOTICED_SHIFT)
    said = []
    if far:
        elsewhere = counts["other machine"]
        ways = [f"{elsewhere:,} to another machine"] if elsewhere else []
        ways += [f"{far - elsewhere:,} by over {limit}"] if far > elsewhere else []
        said.append(f"{far:,} of {changes.ahead:,} open operations {_have(far)} moved: {', '.join(ways)}.")
        said += [f"{slid:,} more {_have(slid)} slid by {limit} or less."] if slid else []
    elif slid:
        said.append(f"{slid:,} of {changes.ahead:,} open operations {_have(slid)} slid by {limit} or less.")
        said.append("None has moved further, or to another machine.")
    else:
        said.append(
            "Every run keeps its machine and time."
            if crews or cleans or changes.upkeep or changes.shifts
            else "Nothing has moved."
        )
    for count, what in ((crews, "crew"), (cleans, "clean")):
        if count:
            said.append(f"{count:,} {'operation has' if count == 1 else 'operations have'} another {what}.")
    closing = sum(move.operation == CLOSING_CLEAN for move in changes.upkeep)
    for count, what in ((len(changes.upkeep) - closing, "maintenance task"), (closing, CLOSING_CLEAN)):
        if count:
            said.append(f"{count:,} {what}{'' if count == 1 else 's'} {_have(count)} changed.")
    if changes.shifts:
        named = listing((f"{one.choice} ({one.old} becomes {one.new})" for one in changes.shifts), MOST_PRINTED)
        said.append(f"Other shifts: {named}.")
    if rest := [f"{count:,} {label}" for change, count in counts.items() if (label := _OTHERS.get(change))]:
        said.append(f"Other operations: {', '.join(rest)}.")
    return " ".join(said)


def others(changes: Changes) -> list[Move]:
    """The operations that are new, gone, or reported otherwise than planned."""
    return [move for move in changes.moves if move.change in _OTHERS]


def _have(count: int) -> str:
    return "has" if count == 1 else "have"


def differences(changes: Changes, clock: Clock | None) -> list[Difference]:
    """Each change of a crew or a clean, the soonest first."""

    def clean(run: Placement) -> str:
        setup = run.setup
        again = [f"reclean from {time_text(clock, run.reclean[0].start)}"] if run.reclean else []
        if not setup.segments:
            return "".join(again) or "none"
        minutes = sum(segment.end - segment.start for segment in setup.segments)
        return ", after ".join(
            [*again, f"{setup.kind}, {duration(minutes)} from {time_text(clock, setup.segments[0].start)}"]
        )

    found = []
    for move in changes.moves:
        if move.old is None or move.new is None:
            continue
        both = move.old, move.new
        place = move.operation, move.order, changes.place_of(move.new)
        begins = (move.new.setup.segments or move.new.reclean or move.new.segments)[0].start
        if move.has_other_clean:
            found.append(Difference(*place, begins, "clean", *map(clean, both)))
        if move.has_other_cleaners:
            names = (", ".join(_cleaners(run)) or "nobody" for run in both)
            found.append(Difference(*place, begins, "crew of the clean", *names))
        if move.has_other_crew:
            names = (", ".join(crew_of(run.segments)) or "nobody" for run in both)
            found.append(Difference(*place, move.new.start, "crew of the run", *names))
    return sorted(found, key=lambda difference: difference.start)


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
    """The changes for the terminal: the first moves, crews and cleans, and the orders that end at another time."""

    def place(run: Placement | None) -> str:
        return f"{changes.place_of(run)} {time_text(clock, run.start)}" if run else ""

    def move_row(move: Move) -> list[str]:
        return [move.operation, place(move.old), place(move.new), shift_text(move.shift) or move.change, move.why]

    def difference_row(one: Difference) -> list[str]:
        both = (shorten(text, WIDEST, placeholder=" ...", break_on_hyphens=False) for text in (one.was, one.now))
        return [one.operation, f"{one.machine} {time_text(clock, one.start)}", one.what, *both]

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
    parts = [f"Replanned from {time_text(clock, changes.told.now)}{frozen}.\n{headline(changes)}"]
    if changes.notices:
        parts.append("\n".join(changes.notices))
    for heading, rows, rest in (
        (["operation", "was", "is", "", ""], list(map(move_row, [*changes.far, *changes.slid])), MOVES_CSV),
        (["other work", "was", "is", "", ""], list(map(move_row, changes.upkeep)), MOVES_CSV),
        (["operation", "at", "change", "was", "is"], list(map(difference_row, differences(changes, clock))), MOVES_CSV),
        (["order", "ends", "", ""], list(map(slip_row, changes.slips)), "report.html"),
    ):
        if not rows:
            continue
        table = aligned([heading, *rows[:MOST_PRINTED]], labels=len(heading))
        if len(rows) > MOST_PRINTED:
            table += f"\nand {len(rows) - MOST_PRINTED:,} more in {rest}"
        parts.append(table)
    return "\n\n".join(parts)
