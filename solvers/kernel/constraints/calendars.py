"""Work around a machine's closed times. A window argument is a cursor at or before the time in question."""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import ProblemArrays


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
    first, low = arrays.window_from[machine], window_before(arrays, machine, end)
    end = min(end, arrays.closes[low])
    while low > first and end - minutes < arrays.opens[low]:
        minutes -= end - arrays.opens[low]
        low -= 1
        end = arrays.closes[low]
    return end - minutes


@inlined
def closed_between(arrays: ProblemArrays, machine: int, window: int, since: int) -> int:
    """The closed minutes from `since` to the start of `window`."""
    closed = 0
    while window > arrays.window_from[machine] and arrays.opens[window] > since:
        closed += arrays.opens[window] - max(since, arrays.closes[window - 1])
        window -= 1
    return closed
