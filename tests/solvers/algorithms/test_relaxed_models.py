"""On a problem with only the rules that it knows, each relaxation agrees with the kernel and finds the optimum."""

from itertools import permutations
from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from solvers.algorithms.block_tabu.graph import link_up, new_graph
from solvers.algorithms.block_tabu.steps import take_steps
from solvers.algorithms.forward_backward import slice as forward_backward
from solvers.algorithms.job_order import flow_shop, stages, timetabling
from solvers.algorithms.job_reinsertion import slice as job_reinsertion
from solvers.algorithms.parallel_machines import slice as parallel_machines
from solvers.algorithms.registry import METHODS
from solvers.construction.timetable import timetable_list
from solvers.executor import perform, prepare
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import Choices, pack
from solvers.kernel.state import MAKESPAN, MAX_TARDINESS, TOTAL_TARDINESS
from solvers.model.problem import Machine, Problem, Tool, Worker
from solvers.model.tasks import BuildList, SearchSlice, SearchState
from solvers.search.objective import new_objective
from solvers.search.open_time import in_open_times
from solvers.search.relaxation import confirmed
from solvers.search.sampler import new_sampler
from tests.brute_force import all_scores
from tests.builders import lot, searched
from tests.solvers.longest_paths import least_makespan
from tests.solvers.shapes import shaped, tied, with_blocking

DATES = ("releases", "dues", "min_waits")
SETUPS = ("setups", "changeovers")
OF_MACHINES = (*DATES, *SETUPS, "alternatives", "campaigns", "closed")
SEEDS = range(60)


class Round:
    """One round of a relaxation from the list by `edd`."""

    def __init__(self, problem, seed, objective="makespan"):
        self.evaluator = prepare(replace(problem, objectives=(objective,)))
        start = perform(self.evaluator, BuildList(rule="edd")).best
        self.task = SearchSlice(method="", state=SearchState(start.solution, start.solution), seed=seed)
        self.objective = new_objective(self.evaluator, self.task, start.score)
        self.sampler = new_sampler(seed)
        self.sampler.temperature = 10
        self.sampler.work_left = 2_000

    def run(self, model, *shape):
        model = model(self.evaluator, self.task, *map(self.evaluator.derived, shape))
        model.run(self.objective, self.sampler)
        return model

    def ends(self, choices):
        """By the kernel, which must find every rule kept."""
        assert self.evaluator.load(pack(choices))[:2] == (0, 0)
        return self.evaluator.state.end[: self.evaluator.arrays.n_ops]

    def cost(self, choices):
        job_ends = np.maximum.reduceat(self.ends(choices), self.evaluator.arrays.job_from[:-1])
        if self.objective.is_maximum:
            return (job_ends - self.objective.target).max()
        return np.maximum(0, job_ends - self.objective.promised).sum()


def any_kpi(seed):
    return ("makespan", "max_tardiness", "total_tardiness")[seed % 3]


def test_the_graph_of_block_tabu_has_the_kernels_times_after_any_steps():
    for seed in range(150):
        trial = Round(shaped("any", seed, jobs=(2, 6), features=(*OF_MACHINES, "assembly")), seed)
        evaluator = trial.evaluator
        n = evaluator.arrays.n_ops
        evaluator.load(trial.task.state.best)
        graph = new_graph(evaluator)
        graph.order[:] = evaluator.state.order
        graph.option[:] = evaluator.state.option
        link_up(evaluator.arrays, graph)
        take_steps(evaluator.arrays, trial.sampler, graph, 3, -(1 << 50))
        ends = trial.ends(Choices(graph.order, graph.option, zeros(n), zeros(n)))
        assert graph.end[:n].tolist() == in_open_times(evaluator, graph.machine[:n], ends).tolist(), seed
        tails = graph.tail.tolist()
        link_up(evaluator.arrays, graph)
        assert graph.tail.tolist() == tails, seed


@pytest.mark.parametrize("shape", ["parallel", "milestones"])
def test_parallel_machines_have_the_kernels_times(shape):
    for seed in SEEDS:
        features = set(OF_MACHINES) - {"releases" if shape == "milestones" else None}
        trial = Round(shaped(shape, seed, features=features), seed, any_kpi(seed))
        model = trial.run(parallel_machines._Model, parallel_machines._milestones)
        ops = model._movable
        ends = in_open_times(trial.evaluator, model._own.machine[ops], trial.ends(model.saved()[0])[ops])
        assert model._own.end[ops].tolist() == ends.tolist(), seed


def line(seed, jobs):
    problem = shaped("line", seed, jobs=jobs, features=(*DATES, *SETUPS, "holds"))
    return with_blocking(problem, seed) if seed % 2 else problem


def test_a_line_costs_what_the_kernel_finds():
    for seed in range(120):
        trial = Round(line(seed, (2, 8)), seed, any_kpi(seed))
        model = trial.run(flow_shop._Model, flow_shop._line_of)
        if trial.objective.is_maximum or trial.objective.tardiness_weight == 1:  # else no job is late
            assert model._order.best_cost == trial.cost(model.best()), seed


def test_no_move_on_a_line_is_priced_too_low():
    """With no heat, a search that trusts wrong tails would keep a worse order."""
    for seed in range(120):
        trial = Round(line(seed, (4, 12)), seed, any_kpi(seed))
        trial.sampler.temperature = 0
        order = trial.run(flow_shop._Model, flow_shop._line_of)._order
        assert order.cost == order.best_cost, seed


def test_stages_have_the_kernels_times():
    for seed in SEEDS:
        trial = Round(shaped("stages", seed, jobs=(4, 8), features=(*DATES, *SETUPS)), seed, any_kpi(seed))
        model = trial.run(stages._Model, stages._operations_by_stage)
        assert trial.ends(model.best()).tolist() == model._stages.end.tolist(), seed


def test_the_kernel_keeps_to_a_timetable():
    for seed in SEEDS:
        trial = Round(tied(seed, (*DATES, "alternatives"), jobs=(3, 6)), seed)
        model = trial.run(timetabling._Model)
        assert trial.cost(model.best()) <= model._order.best_cost, seed


def test_the_alternative_graph_has_the_kernels_times():
    for seed in range(120):
        trial = Round(tied(seed, (*DATES, "alternatives"), jobs=(2, 5)), seed)
        model = trial.run(job_reinsertion._Model)
        assert trial.cost(model.best()) == model._kept.best_excess, seed


def project(seed, jobs, crews):
    random = Random(seed)
    names = [f"m{n}" for n in range(4)]

    def job(name):
        steps = ({random.choice(names): random.randint(1, 30)} for _ in range(2))
        tools = tuple(random.sample(("die", "sieve"), random.randint(1, 2)))
        return lot(name, *steps, tools=tools, min_wait=random.choice((0, 9)), release=random.choice((0, 20)))

    machines = tuple(Machine(name, run_crew=crews * random.randint(1, 2)) for name in names)
    workers = tuple(Worker(f"w{n}", tuple(names), ((0, 9_000),)) for n in range(3 * crews))
    return Problem(machines, tuple(job(f"J{n}") for n in range(jobs)), workers, (Tool("die", 2), Tool("sieve")))


def test_the_kernel_keeps_to_a_forward_backward_schedule():
    for seed in SEEDS:
        trial = Round(project(seed, 6, crews=seed % 2), seed)
        model = trial.run(forward_backward._Model)
        assert trial.cost(model.best()) <= model._kept.best_excess, seed


def found(problem, method, kpi="makespan"):
    evaluator = prepare(replace(problem, objectives=(kpi,)))
    return searched(evaluator, method, 60_000).best.score[2]


def without_early_majors(problem):
    """No relaxation makes a major clean early, so none may be quicker than a minor one, or make room in a campaign."""
    return replace(problem, machines=tuple(replace(m, minor_clean=0, max_campaign=None) for m in problem.machines))


@pytest.mark.parametrize(
    ("method", "shape", "kpi", "part"),
    [
        ("block-tabu", "any", "makespan", MAKESPAN),
        ("block-tabu", "any", "max_tardiness", MAX_TARDINESS),
        ("parallel-machines", "parallel", "makespan", MAKESPAN),
        ("parallel-machines", "parallel", "max_tardiness", MAX_TARDINESS),
        ("parallel-machines", "parallel", "total_tardiness", TOTAL_TARDINESS),
    ],
)
def test_tiny_problems_reach_the_optimum_of_brute_force(method, shape, kpi, part):
    for seed in range(20):
        problem = without_early_majors(shaped(shape, seed, jobs=(2, 3), steps=1, features=OF_MACHINES))
        assert found(problem, method, kpi) == min(score[part - 1] for score in all_scores(problem)), seed


def test_tiny_projects_reach_the_optimum_of_brute_force():
    for seed in range(12):
        problem = project(seed, 3, crews=0)
        assert found(problem, "forward-backward") == min(score[2] for score in all_scores(problem)), seed


def test_tiny_shops_with_hold_times_or_blocking_reach_the_optimum_of_brute_force():
    for seed in range(30):
        problem = tied(seed, ("releases", "min_waits"), jobs=(2, 3), steps=1)
        if len(list(problem.operations())) < 6 and job_reinsertion.applies(prepare(problem)):
            assert found(problem, "job-reinsertion") == least_makespan(problem), seed


def test_a_tiny_line_gets_the_best_of_all_job_orders():
    for seed in range(20):
        problem = line(seed, (3, 4))
        evaluator = prepare(problem)
        steps = np.arange(evaluator.arrays.n_ops).reshape(len(problem.jobs), -1)
        scores = []
        for jobs in permutations(steps):
            evaluator.put(Choices(np.concatenate(jobs), steps.ravel(), zeros(steps.size), zeros(steps.size)))
            scores.append(evaluator.exactly_timed().score[MAKESPAN])
        assert found(problem, "flow-shop") <= min(scores), seed


@pytest.mark.parametrize("method", ["stages", "timetabling"])
def test_a_tiny_shop_gets_the_best_of_all_orders_in_which_its_jobs_can_enter(method):
    for seed in range(15):
        problem = shaped("stages", seed, jobs=(4, 4), features=DATES)
        trial = Round(problem, seed)
        evaluator = trial.evaluator
        assert METHODS[method].applies(evaluator)
        model = stages._Model(evaluator, trial.task, stages._operations_by_stage(evaluator))
        orders = map(np.array, permutations(range(4)))
        plans = (model._listed(jobs) if method == "stages" else timetable_list(evaluator, jobs) for jobs in orders)
        assert found(problem, method) <= min(confirmed(evaluator, plan).score[2] for plan in plans), seed
