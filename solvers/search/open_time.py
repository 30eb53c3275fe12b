"""Open time: a machine's own clock, which stands still while the machine is closed.

In open time a resumable machine has no calendar, so a delay of one minute delays what follows by one minute.
Machines with the same windows share a calendar. Calendar 0 is always open.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import fit_windows
from solvers.kernel.problem_arrays import ProblemArrays

FAR = 1 << 40  # later than any plan, and still inside each machine's last window
ALWAYS_OPEN = 0


class Calendars(Bundle):
    """An index that finds the window of any minute in a few steps."""

    of_machine: Ints
    shift: int  # a minute's bucket is `minute >> shift`
    buckets: int
    by_clock: Ints  # for each calendar and bucket: the first window that closes after the bucket begins
    by_open_time: Ints


def calendars_of(evaluator: Evaluator) -> Calendars:
    """Index the machines' windows."""
    arrays = evaluator.arrays
    numbers = {b"": ALWAYS_OPEN}
    spans = [(0, 1)]
    of_machine = []
    for first, stop in pairwise(arrays.window_from[: arrays.n_machines + 1].tolist()):
        windows = arrays.opens[first:stop].tobytes() + arrays.closes[first:stop].tobytes()
        of_machine.append(numbers.setdefault(windows if arrays.closed_before[stop - 1] else b"", len(numbers)))
        if len(spans) < len(numbers):
            spans.append((first, stop))
    buckets = 4 * max(stop - first for first, stop in spans)
    shift = (int(arrays.opens.max(initial=0)) // buckets).bit_length()
    begins = np.arange(buckets) << shift

    def index(closes: Ints) -> Ints:
        return np.concatenate([first + np.searchsorted(closes[first:stop], begins, "right") for first, stop in spans])

    return Calendars(
        of_machine=of_machine,
        shift=shift,
        buckets=buckets,
        by_clock=index(arrays.closes),
        by_open_time=index(arrays.closes - arrays.closed_before),
    )


class MachineClock:
    """The open time of one machine, for whole arrays of minutes."""

    def __init__(self, arrays: ProblemArrays, machine: int) -> None:
        windows = slice(arrays.window_from[machine], arrays.window_from[machine + 1])
        self._opens = arrays.opens[windows]
        self._closes = arrays.closes[windows]
        self._closed_before = arrays.closed_before[windows]

    def open_time(self, minutes: Ints) -> Ints:
        """The open minutes before each minute of the clock."""
        minutes = np.minimum(minutes, FAR)
        window = np.searchsorted(self._closes, minutes, "right")
        return np.where(minutes < 0, minutes, np.maximum(minutes, self._opens[window]) - self._closed_before[window])

    def start_time(self, open_minutes: Ints) -> Ints:
        """The minute of the clock at which work starts after so many open minutes."""
        window = np.searchsorted(self._closes - self._closed_before, open_minutes, "right")
        return np.asarray(open_minutes + self._closed_before[window])


def in_open_times(evaluator: Evaluator, machines: Ints, minutes: Ints) -> Ints:
    """Minutes of the clock, each in the open time of its machine."""
    return _converted(evaluator, machines, np.minimum(minutes, FAR), MachineClock.open_time)


def start_times(evaluator: Evaluator, machines: Ints, open_minutes: Ints) -> Ints:
    """Starts in the open times of their machines, by the clock."""
    return _converted(evaluator, machines, open_minutes, MachineClock.start_time)


def _converted(
    evaluator: Evaluator, machines: Ints, times: Ints, convert: Callable[[MachineClock, Ints], Ints]
) -> Ints:
    of_machine = evaluator.derived(calendars_of).of_machine
    converted = times.copy()
    for calendar, example in zip(*np.unique(of_machine, return_index=True), strict=True):
        if calendar != ALWAYS_OPEN:
            own = of_machine[machines] == calendar
            converted[own] = convert(MachineClock(evaluator.arrays, example), times[own])
    return converted


def busiest_clock(evaluator: Evaluator) -> MachineClock:
    """The clock of the machine with the most work, for a search that can follow only one calendar."""
    arrays = evaluator.arrays
    options = np.diff(arrays.option_from)
    work = np.bincount(arrays.option_machine, arrays.option_minutes / np.repeat(options, options))
    return MachineClock(arrays, int(work.argmax()))


@inlined
def _bucket(calendars: Calendars, calendar: int, minute: int) -> int:
    return calendar * calendars.buckets + min(max(minute, 0) >> calendars.shift, calendars.buckets - 1)


@inlined
def _window_at(arrays: ProblemArrays, calendars: Calendars, calendar: int, minute: int) -> int:
    window: int = calendars.by_clock[_bucket(calendars, calendar, minute)]
    while arrays.closes[window] <= minute:
        window += 1
    return window


@inlined
def _window_in_open_time(arrays: ProblemArrays, calendars: Calendars, calendar: int, minute: int) -> int:
    window: int = calendars.by_open_time[_bucket(calendars, calendar, minute)]
    while arrays.closes[window] - arrays.closed_before[window] <= minute:
        window += 1
    return window


@kernel
def open_time(arrays: ProblemArrays, calendars: Calendars, calendar: int, minute: int) -> int:
    """The open minutes before a minute of the clock."""
    if calendar == ALWAYS_OPEN or minute <= 0:
        return minute
    window = _window_at(arrays, calendars, calendar, minute)
    worked: int = max(minute, arrays.opens[window]) - arrays.closed_before[window]
    return worked


@kernel
def start_time(arrays: ProblemArrays, calendars: Calendars, calendar: int, open_minutes: int) -> int:
    """The minute of the clock at which work starts after so many open minutes."""
    if calendar == ALWAYS_OPEN or open_minutes < 0:
        return open_minutes
    closed: int = arrays.closed_before[_window_in_open_time(arrays, calendars, calendar, open_minutes)]
    return open_minutes + closed


@inlined
def end_time(arrays: ProblemArrays, calendars: Calendars, calendar: int, open_minutes: int) -> int:
    """The minute of the clock at which so many open minutes have passed."""
    return start_time(arrays, calendars, calendar, open_minutes - 1) + 1


@kernel
def unbroken_from(arrays: ProblemArrays, calendars: Calendars, calendar: int, start: int, minutes: int) -> int:
    """In open time: the first start from `start` on at which work fits into one window."""
    window = _window_in_open_time(arrays, calendars, calendar, start)
    while start + minutes > arrays.closes[window] - arrays.closed_before[window]:
        start = arrays.closes[window] - arrays.closed_before[window]
        window += 1
    return start


@kernel
def unbroken_until(arrays: ProblemArrays, calendars: Calendars, calendar: int, end: int, minutes: int) -> int:
    """In open time: the last end up to `end` at which work fits into one window."""
    window = _window_in_open_time(arrays, calendars, calendar, end - 1)
    while end > 0 and end - minutes < arrays.opens[window] - arrays.closed_before[window]:
        end = arrays.opens[window] - arrays.closed_before[window]
        window -= 1
    return end


@kernel
def _fit(arrays: ProblemArrays, calendars: Calendars, machine: int, time: int, minutes: int) -> tuple[int, int]:
    window = _window_at(arrays, calendars, calendars.of_machine[machine], time)
    start, end, _ = fit_windows(arrays, machine, window, time, minutes)
    return start, end


@inlined
def earliest_run(arrays: ProblemArrays, calendars: Calendars, machine: int, time: int, minutes: int) -> tuple[int, int]:
    """By the clock: the earliest start and end of work from `time` on."""
    if calendars.of_machine[machine] == ALWAYS_OPEN or minutes == 0:
        return time, time + minutes
    return _fit(arrays, calendars, machine, time, minutes)


@inlined
def latest_run(arrays: ProblemArrays, calendars: Calendars, machine: int, end: int, minutes: int) -> int:
    """By the clock: the latest start of work that must be done by `end`, taking it as resumable."""
    calendar = calendars.of_machine[machine]
    if calendar == ALWAYS_OPEN or minutes == 0:
        return end - minutes
    return start_time(arrays, calendars, calendar, open_time(arrays, calendars, calendar, end) - minutes)


@inlined
def start_to_end_at(arrays: ProblemArrays, calendars: Calendars, machine: int, end: int, minutes: int) -> int:
    """By the clock: the first start from which work ends at `end` or later."""
    if not arrays.resumable[machine]:
        return end - minutes
    return latest_run(arrays, calendars, machine, end - 1, minutes) + 1
