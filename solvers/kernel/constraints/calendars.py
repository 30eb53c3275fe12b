"""Calendars: work around a machine's closed times. A `window` argument is a cursor at or before the time."""

from solvers.kernel.compiler.bundle import offsets
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.setups import setup_twins
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.model.intervals import gaps
from solvers.model.problem import Interval, Problem
from solvers.model.shifts import single_shifts


def calendar_fields(problem: Problem) -> Fields:
    """The arrays of when each machine, and each setup twin, is open."""
    twins = setup_twins(problem)
    windows = [gaps(machine.closed, NEVER) for machine in problem.machines]
    windows += [single_shifts(problem, machine, NEVER) for machine in twins]
    return window_fields(windows)


def window_fields(windows: list[list[Interval]]) -> Fields:
    """The arrays of the windows, from a list of open times for each machine."""
    closed_before = []
    for open_times in windows:
        open_so_far = 0
        for opens, closes in open_times:
            closed_before.append(opens - open_so_far)
            open_so_far += closes - opens
    return {
        "window_from": offsets(map(len, windows)),
        "opens": [opens for open_times in windows for opens, _ in open_times],
        "closes": [closes for open_times in windows for _, closes in open_times],
        "closed_before": closed_before,
    }


@inlined
def next_open(arrays: ProblemArrays, window: int, time: int) -> tuple[int, int]:
    """The first open minute from `time` on, and its window."""
    while arrays.closes[window] <= time:
        window += 1
    return max(time, arrays.opens[window]), window


@inlined
def fit_windows(arrays: ProblemArrays, machine: int, window: int, time: int, minutes: int) -> tuple[int, int, int]:
    """The earliest start and end of work that needs no crew, and the window that it ends in."""
    time, window = next_open(arrays, window, time)
    start = time
    while time + minutes > arrays.closes[window]:
        if arrays.resumable[machine]:
            minutes -= arrays.closes[window] - time
        else:
            start = arrays.opens[window + 1]
        window += 1
        time = arrays.opens[window]
    return start, time + minutes, window


@kernel
def window_before(arrays: ProblemArrays, machine: int, time: int) -> int:
    """The last window that opens before `time`, else the first."""
    low: int = arrays.window_from[machine]
    high = arrays.window_from[machine + 1] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if arrays.opens[middle] < time:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def latest_start(arrays: ProblemArrays, machine: int, end: int, minutes: int) -> int:
    """When work must start to be done by `end`, taking it as resumable. Time before the first window is open."""
    first = arrays.window_from[machine]
    low = window_before(arrays, machine, end)
    end = min(end, arrays.closes[low])
    while low > first and end - minutes < arrays.opens[low]:
        minutes -= end - arrays.opens[low]
        low -= 1
        end = arrays.closes[low]
    return end - minutes


@inlined
def first_open_start(arrays: ProblemArrays, machine: int, end: int, minutes: int) -> int:
    """The first start from which work that needs no crew ends at `end` or later."""
    if not arrays.resumable[machine] or minutes == 0:
        return end - minutes
    return latest_start(arrays, machine, end - 1, minutes) + 1


@kernel
def last_start(arrays: ProblemArrays, machine: int, end: int, minutes: int) -> int:
    """When a run must start to be done by `end`. One that cannot pause needs a window that holds all of it."""
    if not minutes:
        return end
    if arrays.resumable[machine]:
        return latest_start(arrays, machine, end, minutes)
    for window in range(window_before(arrays, machine, end), arrays.window_from[machine] - 1, -1):
        start: int = min(end, arrays.closes[window]) - minutes
        if start >= arrays.opens[window]:
            return start
    return -NEVER


@inlined
def closed_between(arrays: ProblemArrays, machine: int, window: int, since: int) -> int:
    """The closed minutes from `since` to the start of `window`."""
    closed = 0
    while window > arrays.window_from[machine] and arrays.opens[window] > since:
        closed += arrays.opens[window] - max(since, arrays.closes[window - 1])
        window -= 1
    return closed
