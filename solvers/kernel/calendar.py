"""Work around a machine's closed times. A window argument is a cursor at or before the time in question."""

from solvers.kernel.jit import inlined, kernel
from solvers.kernel.plant import Plant


@inlined
def next_open(plant: Plant, window: int, time: int) -> tuple[int, int]:
    """The first open minute from `time` on, and its window."""
    while plant.closes[window] <= time:
        window += 1
    return max(time, plant.opens[window]), window


@inlined
def fit_windows(plant: Plant, machine: int, window: int, time: int, minutes: int) -> tuple[int, int, int]:
    """The earliest start and end of work that needs no crew, and the window that it ends in."""
    time, window = next_open(plant, window, time)
    start = time
    while time + minutes > plant.closes[window]:
        if plant.resumable[machine]:
            minutes -= plant.closes[window] - time
        else:
            start = plant.opens[window + 1]
        window += 1
        time = plant.opens[window]
    return start, time + minutes, window


@kernel
def window_before(plant: Plant, machine: int, time: int) -> int:
    """The last window that opens before `time`, else the first."""
    low: int = plant.window_from[machine]
    high = plant.window_from[machine + 1] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if plant.opens[middle] < time:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def latest_start(plant: Plant, machine: int, end: int, minutes: int) -> int:
    """When work must start to be done by `end`, taking it as resumable. Time before the first window is open."""
    first, low = plant.window_from[machine], window_before(plant, machine, end)
    end = min(end, plant.closes[low])
    while low > first and end - minutes < plant.opens[low]:
        minutes -= end - plant.opens[low]
        low -= 1
        end = plant.closes[low]
    return end - minutes


@inlined
def closed_between(plant: Plant, machine: int, window: int, since: int) -> int:
    """The closed minutes from `since` to the start of `window`."""
    closed = 0
    while window > plant.window_from[machine] and plant.opens[window] > since:
        closed += plant.opens[window] - max(since, plant.closes[window - 1])
        window -= 1
    return closed
