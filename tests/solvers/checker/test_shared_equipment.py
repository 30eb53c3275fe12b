"""Loads, rooms, lags, steps in one vessel and stock that expires, on schedules from paper."""

import pytest
from msgspec.structs import replace

from solvers.analysis.bins import Stay, blocked_times
from solvers.checker import check, holds, stock_use
from solvers.model.problem import History, Job, Lag, Machine, Material, Operation, Problem, Receipt
from tests.plans import at, on_paper, worked, written


def step(name, times, family="A", **fields):
    return Job(name, (Operation(name, times, **fields),), family)


def faults(problem, *placements, **other_work):
    return check(problem, written(problem, *placements, **other_work))


OVEN = Machine("oven", capacity=0.3, major_clean=20, max_campaign=1)
LEADER = at("a", "oven", (0, 90))
FOLLOWER = at("b", "oven", (0, 90), leader="a")


def oven_plant(oven=OVEN, history=None, **second):
    jobs = step("a", {"oven": 60}, size=0.1), step("b", {"oven": 90}, **{"size": 0.2} | second)
    return Problem((oven,), jobs, history=history)


def test_a_load_is_one_run_of_its_longest_time():
    assert on_paper(oven_plant(), FOLLOWER, LEADER).kpis.makespan == 90
    short = [replace(run, segments=worked((0, 60))) for run in (LEADER, FOLLOWER)]
    assert faults(oven_plant(), *short) == ["a on oven: lasts 60 minutes, but takes 90"]


@pytest.mark.parametrize(
    ("problem", "follower", "message"),
    [
        (oven_plant(size=0.25), FOLLOWER, "its load (a, b) has a size of 0.35, but the capacity is 0.3"),
        (oven_plant(Machine("oven")), FOLLOWER, "shares its run with b, but the machine has no capacity"),
        (oven_plant(family="B"), FOLLOWER, "b on oven: is in the load of a, but has the family 'B', not 'A'"),
        (oven_plant(), replace(FOLLOWER, segments=worked((5, 95))), "does not repeat its machine and segments"),
        (oven_plant(), replace(FOLLOWER, reclean=worked((0, 20))), "has a clean of its own"),
        (oven_plant(), replace(FOLLOWER, leader="b"), "b: is 'with' b, which leads no load"),
        (oven_plant(), replace(FOLLOWER, leader="c"), "b: is 'with' c, which leads no load"),
        (oven_plant(history=History(0, (LEADER,))), FOLLOWER, "that load is history"),
    ],
)
def test_wrong_loads(problem, follower, message):
    (fault,) = faults(problem, LEADER, follower)
    assert message in fault


def test_a_load_of_the_history_is_not_blamed():
    early = replace(FOLLOWER, segments=worked((0, 40)))
    assert faults(oven_plant(history=History(99, (LEADER, early)), size=5, family="B"), LEADER, early) == []


def test_every_lot_of_a_load_blocks_the_closing_clean():
    problem = oven_plant(replace(OVEN, no_buffer=True, max_dirty_hold=99))
    jobs = (*problem.jobs, step("c", {"mill": 5}, after=("b",)))
    problem = replace(problem, machines=(*problem.machines, Machine("mill")), jobs=jobs)
    runs = LEADER, FOLLOWER, at("c", "mill", (120, 125))
    schedule = on_paper(problem, *runs, closing_cleans={"oven": [(120, 140)]})
    assert blocked_times(problem, schedule.by_id()) == {"oven": [Stay(90, 120, "b", "b")]}
    assert faults(problem, *runs, closing_cleans={"oven": [(119, 139)]}) == [
        "the closing clean of oven: works at 119, but b blocks the machine until c starts at 120"
    ]


def test_a_room_holds_one_family_through_a_pause():
    machines = Machine("press", closed=((20, 60),), resumable=True, room="suite"), Machine("mill", room="suite")
    paused, between = at("a", "press", (0, 20), (60, 70)), at("b", "mill", (30, 40))

    def suite(family, history=None):
        return Problem(machines, (step("a", {"press": 30}), step("b", {"mill": 10}, family)), history=history)

    clash = ["b on mill: starts at 30, but a keeps family 'A' in room suite until 70"]
    assert faults(suite("B"), paused, between) == clash
    assert faults(suite("B", History(0, (between,))), paused, between) == clash
    assert faults(suite("B", History(80, (paused, between))), paused, between) == []
    assert faults(suite("A"), paused, between) == []
    assert faults(suite("B"), paused, at("b", "mill", (70, 80))) == []


LINE = Machine("press"), Machine("packer")
PRESSED, PACKED = at("a", "press", (100, 200)), at("b", "packer", (130, 210))


def line(history=None, **fields):
    return Problem(LINE, (step("a", {"press": 100}), step("b", {"packer": 80, "press": 80}, **fields)), history=history)


@pytest.mark.parametrize(
    ("since", "until", "minutes"),
    [("start", "start", 30), ("start", "end", 110), ("end", "start", -70), ("end", "end", 10)],
)
def test_a_lag_lies_between_any_two_events(since, until, minutes):
    assert on_paper(line(lags=(Lag("a", since, until, minutes, minutes),)), PRESSED, PACKED).kpis.wait_overrun == 0
    tight = line(lags=(Lag("a", since, until, -99, minutes - 3),))
    assert on_paper(tight, PRESSED, PACKED).kpis.wait_overrun == 3
    assert [(hold.kind, hold.earlier, hold.lag) for hold in holds(tight, (PRESSED, PACKED))] == [
        ("lag", "a", Lag("a", since, until, -99, minutes - 3))
    ]
    longer = (Lag("a", since, until, minutes + 1),)
    (fault,) = faults(line(lags=longer), PRESSED, PACKED)
    assert fault.startswith(f"b on packer: {until}s too early")
    assert faults(line(History(0, (PACKED,)), lags=longer), PRESSED, PACKED) == []


def test_two_steps_in_one_vessel():
    parted = ["b: runs on packer, but must use press, the machine of a"]
    assert faults(line(same_machine_as="a"), PRESSED, PACKED) == parted
    assert faults(line(History(0, (PRESSED,)), same_machine_as="a"), PRESSED, PACKED) == parted
    assert faults(line(History(0, (PRESSED, PACKED)), same_machine_as="a"), PRESSED, PACKED) == []
    assert faults(line(same_machine_as="a"), PRESSED, at("b", "press", (200, 280), setup="minor")) == []


def stocked(*receipts, stock=0, history=None):
    jobs = step("a", {"press": 100}, materials={"api": 2}), step("b", {"packer": 80}, materials={"api": 2})
    return Problem(LINE, jobs, materials=(Material("api", stock, receipts),), history=history)


def test_the_earliest_expiry_is_used_first():
    problem = stocked(Receipt(0, 1, 500), Receipt(50, 3, 130), stock=1)
    use = stock_use(problem, on_paper(problem, PRESSED, PACKED).by_id())["api"]
    assert [taking.parts for taking in use.takings] == [{2: 2_000_000}, {1: 1_000_000, 0: 1_000_000}]
    assert use.left == [0, 0, 1_000_000]


def test_stock_cannot_be_used_from_the_minute_at_which_it_expires():
    assert faults(stocked(Receipt(0, 4, 131)), PRESSED, PACKED) == []
    assert faults(stocked(Receipt(0, 4, 130)), PRESSED, PACKED) == [
        "b: starts at 130, when 2 of material api is missing; 2 has expired"
    ]


def test_what_the_history_lacked_is_taken_from_the_next_receipt():
    problem = stocked(Receipt(120, 3, 900), history=History(110, (PRESSED,)))
    assert faults(problem, PRESSED, PACKED) == ["b: starts at 130, when 1 of material api is missing"]
