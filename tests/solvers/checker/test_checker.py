import pytest
from msgspec.structs import replace

from solvers.checker import check, measure
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, Worker
from solvers.model.schedule import NOT_STATED, STATED_KPIS, Kpis, Placement, Schedule, Segment, Setup

PRESS = Machine(
    "press",
    closed=((200, 240), (220, 260)),
    resumable=True,
    minor_clean=10,
    major_clean=50,
    changeovers={"A": {"B": 30}},
    max_campaign=2,
    run_crew=1,
    setup_crew=2,
    last_family="A",
)
OVEN = Machine("oven", run_crew=1)
ANN = Worker("ann", ("press", "oven"), ((0, 60), (60, 150)))
BOB = Worker("bob", ("press", "oven"), ((0, 900),))
CAT = Worker("cat", ("oven",), ((0, 900),))
JOBS = (
    Job("a", (Operation("a.1", {"press": 40}),), family="A", release=10, due=45),
    Job(
        "b",
        (
            Operation("b.1", {"press": 130}, tools=("tray",)),
            Operation("b.2", {"oven": 20}, after=("b.1",), min_wait=15, max_wait=20),
        ),
        family="B",
        deadline=300,
    ),
    Job("c", (Operation("c.1", {"oven": 40}, tools=("tray",)),)),
)
PROBLEM = Problem((PRESS, OVEN), JOBS, (ANN, BOB, CAT), (Tool("tray"),))


def work(start, end, *workers):
    return Segment(start, end, workers)


def run(name, machine, kind, setup, *segments):
    return Placement(id=name, machine=machine, setup=Setup(kind, setup), segments=segments)


PLAN = (
    run("a.1", "press", "minor", (work(0, 10, "ann", "bob"),), work(10, 50, "ann")),
    run(
        "b.1",
        "press",
        "major",
        (work(50, 80, "ann", "bob"),),
        *(work(80, 150, "ann"), work(160, 200, "bob"), work(260, 280, "bob")),
    ),
    run("b.2", "oven", "major", (), work(305, 315, "cat"), work(315, 325, "bob")),
    run("c.1", "oven", "none", (), work(40, 80, "cat")),
)
KPIS = Kpis(
    deadline_overrun=25, wait_overrun=5, max_tardiness=25, makespan=325, late_jobs=2, total_tardiness=30, setup_time=40
)


def verdict(plan=PLAN, problem=PROBLEM):
    return [line for line in check(problem, Schedule(KPIS, plan)) if not line.startswith("kpis")]


def changed(name, **fields):
    return tuple(replace(placement, **fields) if placement.id == name else placement for placement in PLAN)


def moved(name, *segments):
    return changed(name, segments=segments)


def test_a_valid_schedule_passes_in_any_order():
    assert measure(PROBLEM, PLAN) == KPIS
    assert check(PROBLEM, Schedule(KPIS, PLAN)) == check(PROBLEM, Schedule(KPIS, PLAN[::-1])) == []


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (PLAN[1:], "a.1: missing"),
        (PLAN + PLAN[:1], "a.1: listed 2 times"),
        ((*PLAN, replace(PLAN[0], id="z")), "z: the problem has no such operation"),
        (changed("a.1", machine="oven"), "a.1: cannot run on oven, only on press"),
        (moved("a.1"), "a.1: the run has no segments"),
        (moved("b.2", work(294, 314, "cat")), "starts too early at 294; b.1 ends at 280 and min_wait is 15"),
        (moved("c.1", work(40, 79, "cat")), "c.1 on oven: lasts 39 minutes, but takes 40"),
        (moved("c.1", work(40, 80, "cat"), work(80, 80)), "from 80 to 80 must end after it starts"),
        (moved("c.1", work(41, 81, "cat")), "b.1 on press: no copy of tool tray is free at 80; held by c.1"),
        (moved("c.1", work(210, 250, "cat")), "no copy of tool tray is free at 210; held by b.1"),
        (moved("c.1", work(280, 300, "cat"), work(300, 320, "bob")), "works at 305, before c.1 on oven is done at 320"),
        (changed("a.1", setup=Setup("minor", (work(-5, 5, "ann", "bob"),))), "before the plan starts"),
        (changed("a.1", setup=Setup("minor", (work(5, 15, "ann", "bob"),))), "before the setup for a.1"),
        (changed("a.1", setup=Setup()), "a minor or major setup is owed after family 'A'"),
        (changed("c.1", setup=Setup("major")), "the machine is clean"),
        (changed("b.2", setup=Setup("minor")), "a minor clean cannot change from family '' to 'B'"),
        (changed("a.1", setup=replace(PLAN[0].setup, kind="major")), "lasts 10 minutes, but takes 50"),
        (changed("a.1", setup=Setup("minor", (work(0, 10, "ann"),))), "has a crew of 1 from 0 to 10, but needs 2"),
        (moved("a.1", work(10, 50, "ann", "ann")), "named twice"),
        (moved("a.1", work(10, 50, "dan")), "no worker dan"),
        (moved("a.1", work(10, 30, "cat"), work(30, 50, "ann")), "cat works from 10 to 30, but is not qualified"),
        (moved("b.2", work(305, 325, "ann")), "ann is not on shift for all of 305 to 325"),
        (moved("c.1", work(40, 80, "bob")), "bob also attends c.1 on oven from 50 to 80"),
        (moved("b.1", work(80, 210, "bob")), "the machine is closed at 200"),
        (moved("b.1", work(80, 200, "bob"), work(259, 269, "bob")), "the machine is closed at 259"),
        (moved("b.1", work(80, 150, "bob"), *PLAN[1].segments[1:]), "pauses from 150 to 160, but the machine does not"),
    ],
)
def test_a_broken_rule_is_named(plan, words):
    assert any(words in line for line in verdict(plan)), verdict(plan)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machines": (replace(PRESS, last_campaign=2), OVEN)}, "the campaign holds 2 and max_campaign is 2"),
        ({"machines": (replace(PRESS, resumable=False), OVEN)}, "the machine is not resumable"),
        ({"machines": (replace(PRESS, changeovers={"B": {"A": 30}}), OVEN)}, "lasts 30 minutes, but takes 50"),
        ({"machines": (replace(PRESS, closed=((55, 56), (200, 260))), OVEN)}, "the setup for b.1 on press: works"),
        ({"workers": (replace(ANN, shifts=((0, 150), (150, 155))), BOB, CAT)}, "pauses from 150 to 160"),
        ({"jobs": (replace(JOBS[0], release=11), *JOBS[1:])}, "starts at 10, before its release at 11"),
    ],
)
def test_a_stricter_plant_rejects_the_same_schedule(change, words):
    assert words in verdict(problem=replace(PROBLEM, **change))[0]


def test_a_second_copy_of_a_tool_allows_a_second_user():
    assert verdict(moved("c.1", work(210, 250, "cat")), replace(PROBLEM, tools=(Tool("tray", 2),))) == []


@pytest.mark.parametrize("name", STATED_KPIS)
def test_each_kpi_must_be_stated_and_right(name):
    (wrong,) = check(PROBLEM, Schedule(replace(KPIS, **{name: 999}), PLAN))
    (absent,) = check(PROBLEM, Schedule(replace(KPIS, **{name: NOT_STATED}), PLAN))
    assert f"{name} is stated as 999" in wrong
    assert f"{name} is not stated" in absent


def test_zero_minute_runs_need_nothing_and_follow_the_listed_order():
    jobs = tuple(Job(name, (Operation(name, {"oven": 0}, tools=("tray",)),)) for name in "xy")
    problem = Problem((replace(OVEN, closed=((0, 9),)),), jobs, tools=(Tool("tray"),))
    plan = run("y", "oven", "none", (), work(5, 5)), run("x", "oven", "minor", (), work(5, 5))
    assert verdict(plan, problem) == []
    assert len(verdict(plan[::-1], problem)) == 2


def test_an_empty_problem_scores_zero():
    assert check(Problem((), ()), Schedule(Kpis(0, 0, 0, 0, 0, 0, 0), ())) == []
