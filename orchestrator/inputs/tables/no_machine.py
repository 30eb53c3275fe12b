"""Steps with no machine, such as a QC release. Each such operation gets a machine record of its own.

So any number of them go on at once. The record of a step that takes working days is closed on the other days.
"""

from collections.abc import Mapping
from functools import cache

from msgspec.structs import replace

from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.model import PlantTables, RecipeRow
from orchestrator.inputs.tables.numbers import rounded_up
from solvers.model.calendars import FOREVER, WorkingTime
from solvers.model.due_dates import carried_back
from solvers.model.intervals import gaps
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Problem

MOST_CLOSED_TIMES = 250_000  # of all records together. Each lists its own weekends.
_NEED_A_MACHINE = ("machines", "minutes", "minutes_per_unit", "size", "size_per_unit", "same_machine_as", "crew")


def has_no_machine(row: RecipeRow) -> bool:
    """Whether the row is of a step with no machine."""
    return row.elapsed is not None or row.working_days is not None


def record_id(order: str, step: str) -> str:
    """The id of the machine record for this step of an order."""
    return f"({order}.{step})"


def minutes_of(row: RecipeRow) -> int:
    """The minutes of a step with no machine. A working day counts for 24 hours."""
    return rounded_up((row.working_days or 0) * 24 * 60) if row.elapsed is None else row.elapsed


def check_step(rows: list[RecipeRow], tables: PlantTables, findings: Findings) -> None:
    """Report what the rows of one step may not have together with `elapsed` or `working_days`, or without them."""
    for row in rows:
        if row.calendar and row.working_days is None:
            cause = "counts only with working_days; the hours of a step with a machine are those of the machine"
            findings.warn(tables.spot(row, "calendar"), cause)
    if not any(map(has_no_machine, rows)):
        return
    row = next(filter(has_no_machine, rows))
    given = "working_days" if row.elapsed is None else "elapsed"
    for header in (*_NEED_A_MACHINE, "working_days"):
        if header != given and getattr(row, header):
            findings.mistake(tables.spot(row, header), f"must be empty, as {given} makes this a step with no machine")
    for other in (other for other in rows if other is not row):
        cause = f"row {row.row} makes {quoted(row.step)} a step with no machine, which has just one row"
        findings.mistake(tables.spot(other, "step"), cause)


def record_calendars(tables: PlantTables) -> dict[str, str | None]:
    """The calendar of each record that counts working days. None is Monday to Friday."""
    rows: dict[str, list[RecipeRow]] = {}
    for row in tables.recipes:
        if row.working_days is not None:
            rows.setdefault(row.product, []).append(row)
    return {
        record_id(order.order, row.step): row.calendar for order in tables.orders for row in rows.get(order.product, ())
    }


def with_few_closed_times(problem: Problem, tables: PlantTables, since: int, findings: Findings) -> Problem:
    """The problem in which only the most urgent steps count working days, if all would need too many closed times.

    The others take the longest time that their working days can span, which is never too short.
    """
    closed = {machine.id: machine.closed for machine in problem.machines if machine.stands_for and machine.closed}
    if sum(map(len, closed.values())) <= MOST_CLOSED_TIMES:
        return problem
    urgency = {}
    for (job, op), dates in zip(problem.operations(), carried_back(problem), strict=True):
        for name in op.times.keys() & closed.keys():
            urgency[name] = min((date for date in dates if date is not None), default=FOREVER), job.release
    ranked = sorted(urgency, key=urgency.__getitem__)
    exact = max(1, MOST_CLOSED_TIMES // max(map(len, closed.values())))
    late = set(ranked[exact:])
    calendars = record_calendars(tables)
    closed_by_calendar = {calendars[name]: closed[name] for name in late}
    span = cache(lambda calendar, minutes: _longest_span(closed_by_calendar[calendar], minutes, since))

    def spans(times: Mapping[str, int]) -> dict[str, int]:
        return {name: span(calendars[name], minutes) if name in late else minutes for name, minutes in times.items()}

    cause = f"working days are counted exactly for the {exact:,} most urgent of {len(ranked):,} steps"
    effect = "the others take the longest time that theirs can span"
    findings.warn(Spot(tables.places.get("recipes", "recipes"), 0, "working_days"), f"{cause}; {effect}")
    return replace(
        problem,
        machines=tuple(replace(one, closed=(), resumable=False) if one.id in late else one for one in problem.machines),
        jobs=tuple(
            replace(job, operations=tuple(replace(op, times=spans(op.times)) for op in job.operations))
            for job in problem.jobs
        ),
    )


def _longest_span(closed: tuple[Interval, ...], minutes: int, since: int) -> int:
    """The longest time from being ready to the end of so many open minutes. It is longest from a closing."""
    time = WorkingTime(gaps(closed, MAX_MINUTES), resumable=True)
    ends = {start: time.earliest_end(start, minutes) for start in (max(start, since) for start, _ in closed)}
    return max((end - start for start, end in ends.items() if end < FOREVER), default=minutes)
