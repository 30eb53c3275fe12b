from random import Random

import pytest
from msgspec.structs import replace

from solvers.analysis.explain import Explainer, Holder
from solvers.executor import prepare
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, Worker
from tests.builders import checked, lot, random_solution
from tests.plans import at, on_paper
from tests.random_problems import random_problem

M, N = Machine("M"), Machine("N")
CREWED = Machine("M", run_crew=1), Machine("N", run_crew=1)
ANN = Worker("ann", ("M", "N"), ((0, 999),))


def why(problem, *placements):
    """Explain the job named x."""
    return Explainer(problem, on_paper(problem, *placements)).explain("x")


def split(explanation):
    return {cause: minutes for cause, minutes in explanation.minutes.items() if minutes}


def test_release_and_the_recipes_own_wait():
    problem = Problem((M, N), (lot("x", {"M": 10}, {"N": 20}, min_wait=5, release=100),))
    x = why(problem, at("x.0", "M", (100, 110)), at("x.1", "N", (115, 135)))
    assert split(x) == {"release": 100, "processing": 30, "min_wait": 5}
    assert (x.main_cause, x.earliest_end, x.hopeless) == (None, 135, False)


def test_the_queue_includes_the_cleans_of_the_lots_ahead():
    jobs = lot("a", {"M": 30}), lot("b", {"M": 40}), lot("x", {"M": 10}, release=20, due=50)
    x = why(
        Problem((Machine("M", minor_clean=5),), jobs),
        at("a.0", "M", (0, 30)),
        at("b.0", "M", (35, 75), setup="minor", clean=[(30, 35)]),
        at("x.0", "M", (80, 90), setup="minor", clean=[(75, 80)]),
    )
    assert split(x) == {"release": 20, "machine": 55, "cleaning": 5, "processing": 10}
    assert x.holders == (Holder("machine", "M", "b", 45), Holder("machine", "M", "a", 10))
    assert (x.lateness, x.main_cause, x.earliest_end, x.hopeless) == (40, "machine", 30, False)


def test_only_the_part_of_a_clean_after_the_lot_arrives_counts():
    problem = Problem((Machine("M", major_clean=60, last_family="A"),), (lot("x", {"M": 10}, release=45),))
    x = why(problem, at("x.0", "M", (60, 70), setup="major", clean=[(0, 60)]))
    assert split(x) == {"release": 45, "cleaning": 15, "processing": 10}


def test_a_busy_crew():
    problem = Problem(CREWED, (lot("a", {"N": 60}), lot("x", {"M": 10})), (ANN,))
    x = why(problem, at("a.0", "N", (0, 60, "ann")), at("x.0", "M", (60, 70, "ann")))
    assert split(x) == {"crew": 60, "processing": 10}
    assert x.holders == (Holder("crew", "ann", "a", 60),)


def test_a_clean_waits_for_its_own_crew():
    machines = Machine("M", setup_crew=1, major_clean=20, last_family="A"), CREWED[1]
    problem = Problem(machines, (lot("a", {"N": 60}), lot("x", {"M": 10})), (ANN,))
    x = why(problem, at("a.0", "N", (0, 60, "ann")), at("x.0", "M", (80, 90), setup="major", clean=[(60, 80, "ann")]))
    assert split(x) == {"crew": 60, "cleaning": 20, "processing": 10}


@pytest.mark.parametrize(("minutes", "waits"), [(21, {"crew": 80}), (20, {"idle": 20, "crew": 60})])
def test_a_gap_counts_as_idle_only_if_the_run_fits_it(minutes, waits):
    problem = Problem(CREWED, (lot("a", {"N": 60}), lot("x", {"M": minutes})), (ANN,))
    x = why(problem, at("a.0", "N", (20, 80, "ann")), at("x.0", "M", (80, 80 + minutes, "ann")))
    assert split(x) == {**waits, "processing": minutes}


@pytest.mark.parametrize(("copies", "cause"), [(1, "tool"), (2, "idle")])
def test_a_tool_is_in_the_way_only_when_no_copy_is_left(copies, cause):
    jobs = lot("a", {"N": 60}, tools=("punch",)), lot("x", {"M": 10}, tools=("punch",))
    x = why(Problem((M, N), jobs, tools=(Tool("punch", copies),)), at("a.0", "N", (0, 60)), at("x.0", "M", (60, 70)))
    assert split(x) == {cause: 60, "processing": 10}
    assert x.holders == ((Holder("tool", "punch", "a", 60),) if copies == 1 else ())


def test_a_run_that_cannot_pause_loses_the_end_of_the_day_too():
    problem = Problem((Machine("M", closed=((50, 200),)),), (lot("x", {"M": 60}, due=259),))
    x = why(problem, at("x.0", "M", (200, 260)))
    assert split(x) == {"calendar": 200, "processing": 60}
    assert (x.earliest_end, x.hopeless) == (260, True)


def test_a_pause_between_shifts():
    machine, ann = Machine("M", resumable=True, run_crew=1), Worker("ann", ("M",), ((0, 50), (200, 300)))
    x = why(
        Problem((machine,), (lot("x", {"M": 60}, due=210),), (ann,)), at("x.0", "M", (0, 50, "ann"), (200, 210, "ann"))
    )
    assert split(x) == {"calendar": 150, "processing": 60}
    assert (x.earliest_end, x.hopeless) == (210, False)


def test_a_night_counts_for_the_queue_if_the_lot_would_have_been_done_before_it():
    machine = Machine("M", resumable=True, closed=((0, 100), (150, 300)))
    problem = Problem((machine,), (lot("a", {"M": 70}), lot("x", {"M": 10})))
    x = why(problem, at("a.0", "M", (100, 150), (300, 320)), at("x.0", "M", (320, 330), setup="minor"))
    assert split(x) == {"calendar": 100, "machine": 220, "processing": 10}


def test_the_chain_follows_the_lot_that_came_last():
    pack = Job("x", (Operation("x.0", {"N": 10}, ("leaflet.0", "bulk.0")),), release=50)
    jobs = lot("a", {"M": 90}), lot("bulk", {"M": 30}), lot("leaflet", {"N": 100}), pack
    x = why(
        Problem((M, N), jobs),
        *(at("a.0", "M", (0, 90)), at("bulk.0", "M", (90, 120), setup="minor")),
        *(at("leaflet.0", "N", (0, 100)), at("x.0", "N", (120, 130), setup="minor")),
    )
    assert [step.operation for step in x.steps] == ["bulk.0", "x.0"]
    assert split(x) == {"machine": 90, "processing": 40}
    assert x.earliest_end == 110  # Alone, it is the leaflet that comes last.


def test_the_chain_stops_at_a_release_that_came_after_the_material():
    jobs = lot("bulk", {"M": 30}), Job("x", (Operation("x.0", {"N": 10}, ("bulk.0",)),), release=50)
    x = why(Problem((M, N), jobs), at("bulk.0", "M", (0, 30)), at("x.0", "N", (50, 60)))
    assert split(x) == {"release": 50, "processing": 10}


def test_a_step_held_back_for_a_hold_time():
    problem = Problem((M, N), (lot("a", {"N": 100}), lot("x", {"M": 10}, {"N": 10}, max_wait=20)))
    x = why(problem, at("a.0", "N", (0, 100)), at("x.0", "M", (70, 80)), at("x.1", "N", (100, 110), setup="minor"))
    assert split(x) == {"idle": 70, "machine": 20, "processing": 20}
    assert [step.held_for for step in x.steps] == ["x.1", None]


def test_a_chain_longer_than_the_stack():
    problem = Problem((M,), (lot("x", *[{"M": 1}] * 3000),))
    x = why(problem, *(at(f"x.{n}", "M", (n, n + 1), setup="minor" if n else "none") for n in range(3000)))
    assert (split(x), x.earliest_end) == ({"processing": 3000}, 3000)


def random_explanations(seed):
    problem = random_problem(seed)
    evaluator = prepare(problem)
    schedule = checked(evaluator, random_solution(evaluator.arrays, Random(seed)))
    explainer = Explainer(problem, schedule)
    return problem, schedule, [explainer.explain(job.id) for job in problem.jobs]


def test_the_parts_sum_exactly_on_random_schedules():
    seen = set()
    for seed in range(300):
        _, schedule, explanations = random_explanations(seed)
        placed = schedule.by_id()
        for x in explanations:
            assert sum(x.minutes.values()) == max(placed[step.id].end for step in x.job.operations), seed
            assert x.earliest_end <= x.end, seed
            for since, step in zip([0, *(step.end for step in x.steps)], x.steps, strict=False):
                assert sum(step.minutes.values()) == step.end - since, seed
                assert all(minutes > 0 for minutes in step.minutes.values()), seed
                run = sum(segment.end - segment.start for segment in placed[step.operation].segments)
                assert step.minutes.get("processing", 0) == run, seed
                queue = sum(holder.minutes for holder in step.holders if holder.cause == "machine")
                assert queue == step.minutes.get("machine", 0), seed
                assert {holder.cause for holder in step.holders} == {"machine", "crew", "tool"} & {*step.minutes}, seed
            seen |= {*split(x)}
    # test_explain_flow and test_explain_equipment have the other causes.
    assert seen == {
        "processing",
        "release",
        "min_wait",
        "machine",
        "cleaning",
        "campaign",
        "crew",
        "tool",
        "calendar",
        "idle",
    }


def test_no_schedule_of_the_order_alone_beats_its_earliest_end():
    reached = 0
    for seed in range(60):
        problem, _, explanations = random_explanations(seed)
        x = explanations[0]
        if {name for step in x.job.operations for name in step.after} <= {step.id for step in x.job.operations}:
            evaluator, random = prepare(replace(problem, jobs=(x.job,))), Random(seed)
            best = min(checked(evaluator, random_solution(evaluator.arrays, random)).kpis.makespan for _ in range(5))
            assert x.earliest_end <= best, seed
            reached += x.earliest_end == best
    assert reached > 12  # A bound of zero would be true too.
