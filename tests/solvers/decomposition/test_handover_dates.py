"""Dates for handing lots on, and the grouping around the limiting department, worked out on paper."""

import pytest

from solvers.decomposition.bottleneck import around_bottleneck
from solvers.decomposition.departments import stages
from solvers.decomposition.handover_dates import HandOver
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER
from solvers.model.calendars import WorkingTime
from solvers.model.problem import Job, Machine, Operation, Problem
from tests.builders import lot

WEEKEND = ((1000, 4000),)
MACHINES = (Machine("press", "press"), Machine("pack", "pack", closed=WEEKEND, resumable=True))


def dates_of_the_press(*jobs, unavoidable=0):
    due, deadline = HandOver(Evaluator(Problem(MACHINES, jobs)), unavoidable).dates({0})
    return due[0], deadline[0]


@pytest.mark.parametrize(
    ("end", "minutes", "start"), [(35, 5, 30), (35, 8, 17), (25, 4, 16), (99, 4, 36), (15, 20, -5), (5, 2, 3)]
)
def test_the_latest_start_skips_closed_time(end, minutes, start):
    assert WorkingTime([(10, 20), (30, 40)], resumable=True).latest_start(end, minutes) == start


def test_a_lot_that_is_due_on_monday_morning_is_handed_on_by_friday():
    # 50 minutes of packing and 150 in the queue, of which 100 fit after the weekend; then the wait.
    job = lot("a", {"press": 10}, {"pack": 50}, min_wait=5, due=4100)
    assert dates_of_the_press(job) == (895, NEVER)


def test_a_deadline_gets_no_time_in_a_queue():
    assert dates_of_the_press(lot("a", {"press": 10}, {"pack": 50}, deadline=4030)) == (830, 980)


def test_unavoidable_tardiness_decides_which_weekend_counts():
    job = lot("a", {"press": 10}, {"pack": 50}, due=4100)
    assert dates_of_the_press(job, unavoidable=500) == (3900, NEVER)


def test_the_packs_of_one_lot_queue_behind_each_other():
    packs = (Job(name, (Operation(name, {"pack": 50}, ("a.0",)),), due=900) for name in ("p", "q"))
    assert dates_of_the_press(lot("a", {"press": 10}), *packs) == (900 - 2 * 50 - 150, NEVER)


def test_the_queue_never_asks_for_what_an_empty_plant_could_not_do():
    assert dates_of_the_press(lot("a", {"press": 200}, {"pack": 50}, due=300)) == (200, NEVER)


def regrouped(*jobs):
    problem = Problem(tuple(Machine(name, name) for name in ("weigh", "count", "press", "pack", "lab")), jobs)
    return [[unit.name for unit in stage] for stage in around_bottleneck(Evaluator(problem), stages(problem))]


def test_the_limiting_department_takes_in_its_feeders_and_the_rest_follows():
    bulk = lot("bulk", {"weigh": 1}, {"press": 90}, {"press": 90}, {"pack": 1})
    others = lot("leaflets", {"count": 1}, {"pack": 1}), lot("sample", {"lab": 1})
    first, second = regrouped(bulk, *others)
    assert (sorted(first), second) == (["lab", "weigh + press"], ["count + pack"])


def test_feeders_that_are_larger_than_the_limiting_department_stay_apart():
    assert regrouped(lot("a", {"weigh": 1}, {"press": 1}, {"pack": 90})) == [["weigh"], ["press"], ["pack"]]
