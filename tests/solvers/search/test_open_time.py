"""Open time against its definition: the count of a machine's open minutes."""

from types import SimpleNamespace

import numpy as np
import pytest

from solvers.executor import prepare
from solvers.kernel.constraints import calendars as kernel_calendars
from solvers.search import open_time as module
from solvers.search.open_time import FAR, MachineClock, calendars_of, in_open_times, start_times
from tests.random_problems import random_problem

END = 900  # of the minutes that are counted; no machine closes after 600
TIMES = range(0, 640, 7)


@pytest.fixture
def plain(monkeypatch):
    """The module's compiled functions as plain Python, since only compiled code can call them."""
    for source in (module, kernel_calendars):
        for name, value in list(vars(source).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(source, name, value.py_func)
    return module


def machines():
    for seed in range(30):
        evaluator = prepare(random_problem(seed, features=("closed",)))
        for number, machine in enumerate(evaluator.problem.machines):
            is_open = [not any(start <= minute < end for start, end in machine.closed) for minute in range(END)]
            calendars = calendars_of(evaluator)
            yield SimpleNamespace(
                evaluator=evaluator,
                number=number,
                resumable=machine.resumable,
                open_minutes=np.flatnonzero(is_open),
                by_calendar=(evaluator.arrays, calendars, calendars.of_machine[number]),
                by_machine=(evaluator.arrays, calendars, number),
            )


def test_whole_arrays_are_converted_both_ways():
    for machine in machines():
        minutes = np.arange(END)
        counts = np.arange(len(machine.open_minutes))
        expected = np.searchsorted(machine.open_minutes, minutes)
        assert (in_open_times(machine.evaluator, np.full(END, machine.number), minutes) == expected).all()
        starts = start_times(machine.evaluator, np.full(len(counts), machine.number), counts)
        assert (starts == machine.open_minutes).all()
        clock = MachineClock(machine.evaluator.arrays, machine.number)
        assert clock.open_time(np.array([-5, 2 * FAR])).tolist() == [-5, FAR - END + len(counts)]


def test_single_minutes_are_converted_both_ways(plain):
    for machine in machines():
        for time in TIMES:
            assert plain.open_time(*machine.by_calendar, time) == np.searchsorted(machine.open_minutes, time)
        for count in range(0, len(machine.open_minutes), 7):
            assert plain.start_time(*machine.by_calendar, count) == machine.open_minutes[count]
            assert plain.end_time(*machine.by_calendar, count + 1) == machine.open_minutes[count] + 1


@pytest.mark.parametrize("minutes", [1, 30])
def test_runs_fit_the_open_minutes(plain, minutes):
    for machine in machines():
        starts = machine.open_minutes[: len(machine.open_minutes) - minutes + 1]
        ends = machine.open_minutes[minutes - 1 :] + 1
        unbroken = np.flatnonzero(ends - starts == minutes)
        allowed = np.arange(len(starts)) if machine.resumable else unbroken
        for time in TIMES:
            first = allowed[starts[allowed] >= time][0]
            assert plain.earliest_run(*machine.by_machine, time, minutes) == (starts[first], ends[first])
            if time > ends[0]:
                assert plain.latest_run(*machine.by_machine, time, minutes) == starts[ends <= time][-1]
                held = plain.start_to_end_at(*machine.by_machine, time, minutes)
                assert allowed[starts[allowed] >= held][0] == allowed[ends[allowed] >= time][0]
            if machine.by_calendar[-1] and unbroken[0] + minutes <= time <= unbroken[-1]:
                assert plain.unbroken_from(*machine.by_calendar, time, minutes) == unbroken[unbroken >= time][0]
                last = unbroken[unbroken + minutes <= time][-1]
                assert plain.unbroken_until(*machine.by_calendar, time, minutes) == last + minutes
