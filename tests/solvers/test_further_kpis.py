"""The margin, priorities, flow time and earliness: where they count, their bounds, and the searches for them."""

from random import Random

import pytest
from msgspec.structs import replace

from solvers.algorithms.just_in_time import right_shift
from solvers.algorithms.just_in_time.right_shift import right_shifted
from solvers.algorithms.registry import improving_methods
from solvers.analysis.open_work import open_kpis
from solvers.bounds import lower_bound
from solvers.checker import check
from solvers.construction.lists import best_list, build_list
from solvers.construction.warm_start import follow, sequence_of
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.kernel.state import INFEASIBLE
from solvers.model.objectives import objectives_named, ranked_objectives, ranked_score, searched_objectives
from solvers.model.params import Params
from solvers.model.problem import Choice, History, Job, Machine, Operation, Option, Problem, Worker
from solvers.model.schedule import Placement, Segment
from solvers.model.tasks import Scored, SearchSlice, SearchState
from solvers.preprocessing.remaining_work import remaining_work, with_history
from tests.builders import lot, random_solution
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import random_mixture

PAIR = (Machine("M"), Machine("N"))
USUAL = ("makespan", "late_jobs", "total_tardiness", "setup_time")


def test_only_the_objectives_that_apply_are_ranked():
    plain = Problem(PAIR, (lot("a", {"M": 1}, due=5), lot("b", {"M": 1}, priority=4)))
    assert ranked_objectives(plain) == ("max_tardiness", *USUAL)
    jobs = (*plain.jobs, lot("c", {"M": 1}, due=5, priority=2))
    full = replace(plain, jobs=jobs, margin=10, choices=(Choice("overtime", (Option("none"),)),))
    assert ranked_objectives(full) == ("max_tardiness", "shift_cost", "margin_shortfall", *USUAL, "weighted_tardiness")
    assert "shift_cost" not in searched_objectives(full)
    assert ranked_objectives(replace(plain, objectives=objectives_named("Flow time")))[:2] == (
        "flow_time",
        "max_tardiness",
    )


def searched(problem, method="annealing", work=3_000):
    evaluator = prepare(remaining_work(problem))
    start = right_shifted(evaluator, build_list(evaluator, "spt", Params())).solution
    task = SearchSlice(method=method, state=SearchState(start, start), seed=1, work=work, progress=(0, 1))
    task = replace(task, bound=lower_bound(evaluator, Scored(start, evaluator.load(start))))
    return planned(problem, evaluator, perform(evaluator, task).best)


def planned(problem, evaluator, plan):
    schedule = with_history(problem, decode(evaluator, plan.solution))
    assert check(problem, schedule) == []
    return schedule


def shifted(problem):
    evaluator = prepare(remaining_work(problem))
    return planned(problem, evaluator, right_shifted(evaluator, best_list(evaluator, Params())))


def starts(schedule):
    return {run.id: run.start for run in schedule.operations}


@pytest.mark.parametrize("method", ["annealing", "tabu", "ils", "parallel-machines", "timetabling", "flow-shop"])
def test_a_margin_is_worth_a_longer_plan_and_priority_breaks_a_tie(method):
    line = (Machine("M", last_family="A", major_clean=30), Machine("N"))
    tail = [] if method == "parallel-machines" else [{"N": 1}]
    jobs = (lot("a", {"M": 49}, *tail, family="A", due=900), lot("b", {"M": 50}, *tail, family="B", due=135))
    kpis = searched(Problem(line, jobs, margin=50), method).kpis
    assert (kpis.margin_shortfall, kpis.setup_time) == (0, 60)
    rivals = tuple(lot(name, {"M": 50}, *tail, due=50 + len(tail), priority=n) for n, name in ((1, "a"), (7, "b")))
    assert searched(Problem(PAIR, rivals), method).kpis.weighted_tardiness == 50


LATE_LINE = (Machine("M"), Machine("N", closed=((0, 300),)))


def test_for_flow_time_a_first_step_waits_for_the_second_and_no_job_ends_later():
    schedule = shifted(Problem(LATE_LINE, (lot("a", {"M": 20}, {"N": 30}, due=900),), objectives=("flow_time",)))
    assert (starts(schedule), schedule.kpis.flow_time) == ({"a.0": 280, "a.1": 300}, 50)


def test_for_earliness_a_job_ends_as_its_margin_begins_and_keeps_its_hold_time():
    jobs = (lot("a", {"M": 20}, {"N": 30}, due=900, max_wait=0),)
    schedule = shifted(Problem(LATE_LINE, jobs, objectives=("earliness",), margin=100))
    assert starts(schedule) == {"a.0": 750, "a.1": 770}
    assert (schedule.kpis.earliness, schedule.kpis.margin_shortfall, schedule.kpis.overrun) == (100, 0, 0)


def test_a_shift_keeps_the_makespan_if_that_counts_first():
    jobs = (lot("a", {"M": 20}, due=900), lot("b", {"N": 30}))
    assert starts(shifted(Problem(LATE_LINE, jobs, objectives=("makespan", "earliness")))) == {"a.0": 310, "b.0": 300}


def test_a_step_is_put_off_only_as_far_as_it_has_a_crew():
    machines = (Machine("M", run_crew=1), LATE_LINE[1])
    workers = (Worker("Ada", ("M",), ((0, 170),)),)
    problem = Problem(machines, (lot("a", {"M": 20}, {"N": 30}),), workers, objectives=("flow_time",))
    assert 140 <= starts(shifted(problem))["a.0"] <= 150


def test_the_search_moves_a_whole_job_past_a_closed_time():
    machines = (Machine("M", closed=((20, 500),)), LATE_LINE[1])
    problem = Problem(machines, (lot("a", {"M": 20}, {"N": 30}),), objectives=("flow_time",))
    assert searched(problem, "just-in-time").kpis.flow_time == 50
    punctual = replace(problem, jobs=(replace(problem.jobs[0], due=400),), objectives=("max_tardiness", "flow_time"))
    assert searched(punctual, "just-in-time").kpis.flow_time == 330


def test_the_flow_time_of_a_job_that_has_begun_counts_from_its_first_start():
    job = Job("a", (Operation("first", {"M": 10}), Operation("second", {"M": 50, "N": 10}, ("first",))))
    history = History(10, (Placement(id="first", machine="M", segments=(Segment(0, 10),)),))
    problem = Problem(LATE_LINE, (job,), objectives=("flow_time",), history=history)
    schedule = searched(problem, "just-in-time")
    assert schedule.kpis.flow_time == open_kpis(problem, schedule).flow_time == 60


def test_a_warm_start_keeps_its_delays():
    evaluator = prepare(Problem(LATE_LINE, (lot("a", {"M": 20}, {"N": 30}),), objectives=("flow_time",)))
    plan = right_shifted(evaluator, best_list(evaluator, Params()))
    assert follow(evaluator, sequence_of(evaluator, plan.solution)).score == plan.score


def with_goals(seed):
    random = Random(seed)
    small = {"jobs": (1, 4)}
    problem = random_mixture(seed, **small) if seed % 2 else with_all_constraints(random_problem(seed, **small), seed)
    names = random.sample(("flow_time", "earliness", "max_tardiness", "makespan", "weighted_tardiness"), 3)
    return replace(problem, margin=random.choice((0, 60)), objectives=tuple(names))


def test_the_kernel_scores_as_the_checker_does_and_no_bound_is_above_a_plan():
    compared = 0
    for seed in range(60):
        problem = with_goals(seed)
        problem = replace(problem, margin=0) if "earliness" in problem.objectives else problem
        evaluator = prepare(remaining_work(problem))
        solution = random_solution(evaluator.arrays, Random(seed))
        plan = Scored(solution, evaluator.load(solution))
        if not plan.score[INFEASIBLE]:
            compared += 1
            assert plan.score[1:] == ranked_score(problem, planned(problem, evaluator, plan).kpis), seed
            best = right_shifted(evaluator, best_list(evaluator, Params()))
            bound = lower_bound(evaluator, plan)
            assert best.score[INFEASIBLE] or all(map(int.__le__, bound, best.score)), seed
    assert compared > 20


@pytest.mark.parametrize("in_parts", [False, True])
def test_a_shift_keeps_every_rule_and_makes_no_job_later_than_allowed(monkeypatch, in_parts):
    if in_parts:  # as a long list is
        monkeypatch.setattr(right_shift, "MOST_WORK", 0)
        monkeypatch.setattr(right_shift, "LEAST_REACH", 2)
    gains = 0
    for seed in range(60):
        problem = with_goals(seed)
        evaluator = prepare(remaining_work(problem))
        plan = build_list(evaluator, "edd", Params())
        if not plan.score[INFEASIBLE]:
            later = right_shifted(evaluator, plan)
            old, new = (planned(problem, evaluator, own).kpis for own in (plan, later))
            for name in ("overrun", "total_tardiness", "margin_shortfall", "setup_time"):
                assert (getattr(new, name) or 0) <= (getattr(old, name) or 0), (seed, name)
            gains += later.score < plan.score
    assert gains > 10


@pytest.mark.parametrize("method", [*improving_methods(), "just-in-time"])
def test_every_method_searches_with_the_further_kpis(method):
    for seed in range(5):
        problem = with_goals(seed)
        evaluator = prepare(remaining_work(problem))
        if method in improving_methods(evaluator) or (method == "just-in-time" and evaluator.arrays.is_just_in_time):
            start = build_list(evaluator, "edd", Params())
            task = SearchSlice(method=method, state=SearchState(start.solution, start.solution), seed=seed, work=600)
            found = perform(evaluator, task).best
            assert found.score <= start.score
            assert found.score[INFEASIBLE] or planned(problem, evaluator, found)
