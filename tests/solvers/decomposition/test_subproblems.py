from msgspec.structs import replace

from orchestrator.example import example_plant
from solvers.construction.lists import best_list
from solvers.decomposition.bottleneck import around_bottleneck
from solvers.decomposition.departments import stages
from solvers.decomposition.handover_dates import HandOver
from solvers.decomposition.subproblems import cut, join
from solvers.executor import prepare
from solvers.kernel.compiler.bundle import zeros
from solvers.model.params import Params
from solvers.model.problem import Machine, Problem, Worker
from solvers.preprocessing.remaining_work import remaining_work
from tests.builders import checked, lot
from tests.random_problems import random_problem
from tests.random_rules import random_mixture

MACHINES = tuple(Machine(name, name) for name in ("weigh", "count", "press", "pack"))


def names(problem):
    return [[unit.name for unit in stage] for stage in stages(problem)]


def test_independent_departments_share_a_stage():
    jobs = (lot("bulk", {"weigh": 1}, {"press": 1}, {"pack": 1}), lot("leaflets", {"count": 1}, {"pack": 1}))
    assert names(Problem(MACHINES, jobs)) == [["weigh", "count"], ["press"], ["pack"]]


def test_departments_that_feed_each_other_are_one_unit():
    jobs = (lot("a", {"weigh": 1}, {"press": 1}, {"weigh": 1}, {"pack": 1}),)
    assert names(Problem(MACHINES, jobs)) == [["weigh + press"], ["pack"]]


def test_departments_that_share_a_worker_are_one_unit():
    machines = (Machine("weigh", "weigh", run_crew=1), Machine("press", "press", run_crew=1))
    workers = (Worker("w", ("weigh", "press"), ((0, 99),)),)
    assert names(Problem(machines, (lot("a", {"weigh": 1}), lot("b", {"press": 1})), workers)) == [["weigh + press"]]


def test_a_part_gets_releases_from_upstream_and_due_dates_from_downstream():
    whole = prepare(Problem(MACHINES, (lot("a", {"weigh": 10}, {"press": 20}, {"pack": 30}, min_wait=5, due=200),)))
    ends = zeros(3)
    ends[0] = 40
    (job,) = cut(whole, {1}, {"press"}, ends).problem.jobs
    assert (job.operations[0].release, job.due) == (45, 165)


def assert_joining_keeps_the_times(whole, flow, dates=lambda ops: None):
    ends, solved = zeros(whole.arrays.n_ops), []
    for unit in (unit for stage in flow for unit in stage):
        part = cut(whole, unit.ops, unit.machines, ends, dates(unit.ops))
        evaluator = prepare(part.problem)
        solution = best_list(evaluator, Params()).solution
        evaluator.load(solution)
        ends[part.ops] = evaluator.state.end[: len(part.ops)]
        solved.append((part, evaluator, solution))
    assert sorted(op for part, _, _ in solved for op in part.ops) == list(range(len(ends)))
    checked(whole, join(whole, solved))
    assert whole.state.end[: len(ends)].tolist() == ends.tolist()


def test_joining_keeps_the_times_of_every_part():
    several = 0
    examples = [example_plant(seed, lots=5, basic=True) for seed in range(15)]
    for problem in examples + [random_problem(seed, machines=(3, 5)) for seed in range(300)]:
        whole = prepare(problem)
        flow = stages(whole.problem)
        assert_joining_keeps_the_times(whole, flow)
        several += sum(map(len, flow)) > 1
    assert several > 10


def test_joining_keeps_the_times_and_the_upkeep_under_the_rules_of_equipment():
    several = 0
    for seed in range(250):
        problem = random_mixture(seed, machines=(3, 6), jobs=(2, 4), features=("setups", "closed", "dues"))
        machines = tuple(replace(m, department=m.id) for m in problem.machines)
        whole = prepare(remaining_work(replace(problem, machines=machines)))
        flow = stages(whole.problem)
        if sum(map(len, flow)) > 1 and not best_list(whole, Params()).score[0]:
            assert_joining_keeps_the_times(whole, flow)
            several += 1
    assert several > 20


def test_regrouped_parts_cover_the_plant_and_keep_their_times_when_joined():
    changed = 0
    problems = [example_plant(seed, lots=5, basic=True) for seed in range(10)]
    for problem in (random_problem(seed, machines=(3, 6)) for seed in range(300)):
        problems.append(replace(problem, machines=tuple(replace(m, department=m.id) for m in problem.machines)))
    for whole in map(prepare, problems):
        flow = around_bottleneck(whole, stages(whole.problem))
        assert_joining_keeps_the_times(whole, flow, HandOver(whole, 7).dates)
        changed += flow != stages(whole.problem)
    assert changed > 10
