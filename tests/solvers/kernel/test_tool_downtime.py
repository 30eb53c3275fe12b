"""Copies of a tool that are away: on paper, then against a count made minute by minute."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.reports.tool_downtime import tool_absences
from orchestrator.reports.wording import step_lines
from solvers.analysis.explain import Explainer
from solvers.checker import check, measure
from solvers.errors import InputError
from solvers.executor import prepare
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Machine, Problem, Tool, ToolDowntime, Worker
from solvers.model.schedule import Schedule
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate
from tests.builders import checked, listed, lot, random_solution, solution_of
from tests.plans import at
from tests.random_problems import random_problem, with_downtime


def presses(copies, *downtime, lots=((0, 60), (0, 60))):
    """Each lot has a release, its minutes and a press of its own."""
    jobs = (
        lot(f"L{n}", {f"press{n}": minutes}, tools=("punch",), release=release)
        for n, (release, minutes) in enumerate(lots)
    )
    tool = Tool("punch", copies, tuple(ToolDowntime(*down) for down in downtime))
    return Problem(tuple(Machine(f"press{n}") for n in range(len(lots))), tuple(jobs), tools=(tool,))


def in_order(problem):
    numbers = list(range(len(problem.jobs)))
    return checked(prepare(problem), solution_of(numbers, numbers))


@pytest.mark.parametrize(
    ("problem", "starts"),
    [
        (presses(1, (30, 100)), [100, 160]),
        (presses(1, (60, 100)), [0, 100]),
        (presses(2, (30, 100)), [100, 100]),
        (presses(2, (30, 100, 1)), [0, 60]),
        (presses(2, (30, 50, 1)), [0, 50]),
        (presses(2, (0, 100, 1), (40, 70, 1)), [70, 100]),
        (presses(2, (0, MAX_MINUTES, 1)), [0, 60]),
        # No fixed choice of the copy that is away would allow this.
        (presses(2, (0, 10, 1), (20, 30, 1), lots=((5, 10), (12, 13))), [5, 12]),
        (presses(1, (0, 100), lots=((0, 0),)), [0]),
    ],
)
def test_each_run_starts_as_soon_as_a_copy_is_there_to_its_end(problem, starts):
    assert [run.start for run in in_order(problem).operations] == starts


def test_a_run_cannot_pause_over_the_absence_and_gives_its_crew_back():
    problem = presses(1, (60, 70), lots=((0, 60), (0, 40)))
    problem = replace(
        problem,
        machines=tuple(replace(machine, run_crew=1, resumable=True) for machine in problem.machines),
        workers=(Worker("ana", ("press0", "press1"), ((0, 50), (100, 900))),),
        jobs=(problem.jobs[0], lot("L1", {"press1": 40})),
    )
    schedule = in_order(problem)
    assert {run.id: (run.start, run.end) for run in schedule.operations} == {"L0.0": (100, 160), "L1.0": (0, 40)}
    assert Explainer(problem, schedule).step("L0.0").away == ("punch",)


@pytest.mark.parametrize(
    ("downtime", "message"),
    [
        ((30, 100), "L0.0 on press0: holds tool punch at 30, when it is away"),
        ((30, 100, 1), "L0.0 on press0: holds tool punch at 30, when 1 of its 2 copies is away"),
        ((-5, 10), "L0.0 on press0: no copy of tool punch is free at 0; it is away"),
        ((0, 10, 1), "is free at 0; 1 of its 2 copies is away, and the rest held by L0.0"),
    ],
)
def test_the_checker_refuses_a_plan_that_ignores_it(downtime, message):
    problem = presses(2, downtime)
    runs = (at("L0.0", "press0", (0, 60)), at("L1.0", "press1", (0, 60)))
    assert message in check(problem, Schedule(measure(problem, runs), runs))[0]


def has_enough_copies(problem, schedule):
    placed = schedule.by_id()
    for tool in problem.tools:
        runs = [placed[op.id] for _, op in problem.operations() if tool.id in op.tools]
        for minute in {*(run.start for run in runs), *(down.start for down in tool.downtime)}:
            away = sum(down.copies or tool.copies for down in tool.downtime if down.start <= minute < down.end)
            if sum(run.start <= minute < run.end for run in runs) > max(0, tool.copies - away):
                return False
    return True


def test_kernel_checker_and_explanations_agree_on_random_problems():
    refused = 0
    for seed in range(300):
        plain = random_problem(seed)
        if not plain.tools:
            continue
        random = Random(seed)
        problem = replace(plain, tools=tuple(with_downtime(tool, random) for tool in plain.tools))
        evaluator = prepare(problem)
        solution = random_solution(evaluator.arrays, random)
        schedule = checked(evaluator, solution)
        assert has_enough_copies(problem, schedule)
        explainer = Explainer(problem, schedule)
        for why in (explainer.explain(job.id) for job in problem.jobs):
            assert why.earliest_end <= why.end == sum(why.minutes.values())
        careless = checked(prepare(plain), solution)
        assert bool(check(problem, careless)) != has_enough_copies(problem, careless)
        refused += not has_enough_copies(problem, careless)
    assert refused > 20


def test_the_wait_is_explained_and_reported():
    problem = presses(2, (30, 100, 1), (500, 600))
    schedule = in_order(problem)
    explainer = Explainer(problem, schedule)
    line = "1 h for a tool at press1, during the downtime of punch, with punch busy on L0"
    assert step_lines(explainer.step("L1.0"))[0] == line
    assert tool_absences(problem, schedule, explainer) == [("punch", 30, 100, 1, 2, ("L1",))]


def test_only_the_absence_of_all_copies_counts_in_an_empty_plant():
    assert earliest_finishes(presses(2, (0, 500, 1), (30, 100), (150, 170, 1))) == {"L0": 230, "L1": 230}


@pytest.mark.parametrize(
    ("downtime", "cause"),
    [((50, 50), r"downtime\[0\] is \[50, 50\]"), ((0, 5, 3), "copies is 3; the limit is 2"), ((0, 5, 0), "at least 1")],
)
def test_downtime_that_is_malformed(downtime, cause):
    with pytest.raises(InputError, match=cause):
        validate(presses(2, downtime))


def test_what_can_never_have_its_tool_is_refused():
    with pytest.raises(InputError, match="tool 'punch' is away for good from minute 59"):
        require_schedulable(presses(1, (59, MAX_MINUTES)))
    with pytest.raises(InputError, match="does not end before its tool 'punch' goes away for good"):
        listed(presses(1, (100, MAX_MINUTES)))
    problem = presses(1, (30, 100), lots=((0, 60),))
    (job,) = problem.jobs
    pinned = replace(job, operations=(replace(job.operations[0], pinned_start=10),))
    with pytest.raises(InputError, match="pinned to minute 10, but its tool 'punch' is away at minute 30"):
        require_schedulable(replace(problem, jobs=(pinned,)))
