"""The rules that a row of actuals must keep, by its kind: a step, a part of one, an order, a clean or maintenance."""

from collections.abc import Callable
from typing import NamedTuple

from orchestrator.inputs.floor_report import Actual
from orchestrator.inputs.tables.actuals import ActualRow, Status
from orchestrator.inputs.tables.cells import quoted


class Fault(NamedTuple):
    """What is wrong with a row, and in which column."""

    column: str
    cause: str


def status_of(row: ActualRow, start: int | None, end: int | None, now: int | None) -> Status:
    """The status of a step: as its row says, or else as its times do."""
    if row.status in ("done", "running", "not started"):
        return row.status
    if end is not None:
        return "done" if now is None or end <= now else "running"
    return "not started" if start is None and row.remaining is None else "running"


def time_fault(start: int | None, end: int | None, now: int | None, when: Callable[[int], str]) -> Fault | None:
    """The fault of something that is reported to have begun, if its times contradict each other or `now`."""
    if start is not None and end is not None and end < start:
        return Fault("end", "is before the start")
    if start is not None and now is not None and start > now:
        return Fault("start", f"is after --now, {when(now)}")
    return None


def step_fault(actual: Actual, now: int | None, when: Callable[[int], str]) -> Fault | None:
    """The fault of a step's row, if it contradicts itself or `now`."""
    _, status, _, start, end, remaining, _ = actual
    if status == "not started" and (start, end) != (None, None):
        return Fault("status", "says that it has not started, but the row has a time; clear one of them")
    if fault := time_fault(start, end, now, when):
        advice = "; to fix a start in the future, use --pins" if fault.column == "start" else ""
        return fault._replace(cause=fault.cause + advice)
    if status == "done" and remaining:
        return Fault("remaining", "the step is done, so nothing can remain; clear this, or its end")
    if now is not None and end is not None and (status == "done") != (end <= now):
        return Fault("end", f"is {'after' if end > now else 'not after'} --now, but the status is {status!r}")
    return None


def part_fault(earlier: Actual, earlier_row: int, later: Actual) -> Fault | None:
    """The fault of a step's further row, if it cannot be the rest of the earlier one."""
    again = f"{quoted(later.operation)} is in row {earlier_row} already"
    if not earlier.machine or earlier.machine == later.machine:
        return Fault("step", f"{again}; give each step one row, or one for each machine that it ran on")
    if earlier.start is None or earlier.end is None or earlier.status != "done":
        return Fault("step", f"{again}; if it changed its machine, that row needs a start and an end that is past")
    if later.status != "not started" and (not later.machine or later.start is None):
        return Fault("step", f"{again}; if this is its rest, the row needs a machine and a start")
    if later.start is not None and later.start < earlier.end:
        return Fault("start", f"is before the end of row {earlier_row}; a lot is on one machine at a time")
    return None


def order_fault(row: ActualRow) -> Fault | None:
    """The fault of a row whose status speaks for a whole order."""
    if row.operation:
        return Fault(
            "status", f"{row.status!r} speaks for a whole order; leave the step empty, or give it its own status"
        )
    if not row.order:
        return Fault("order", f"the status {row.status!r} needs an order")
    return None


def clean_fault(row: ActualRow) -> Fault | None:
    """The fault of a row about a clean."""
    if not row.operation and not row.machine:
        return Fault("machine", f"the status {row.status!r} needs a machine, or the step that the clean is for")
    if row.status in ("cleaned", "recleaned") and row.end is None:
        return Fault("end", "a clean needs its end, which tells what has run on the machine since")
    if row.status in ("not cleaned", "not recleaned") and (row.start, row.end) != (None, None):
        return Fault("status", f"says that it is {row.status}, but the row has a time; clear one of them")
    return None


def task_fault(row: ActualRow, task: Actual, machine: str | None, first_row: int) -> Fault | None:
    """The fault of a row about maintenance. `machine` is the one that it names, and `first_row` the task's first."""
    if row.status not in (None, "done", "running", "not started"):
        return Fault("status", "maintenance is 'done', 'running' or 'not started'; to cancel it, take it off the plant")
    if machine and machine != task.machine:
        return Fault("machine", f"{quoted(task.operation)} is maintenance of {quoted(task.machine or '')}")
    if first_row != row.row:
        return Fault("step", f"{quoted(task.operation)} is in row {first_row} already; give it one row")
    return None
