"""Repairing a reference plan, and the search that weighs lateness against moves."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from solvers.bounds import lower_bound
from solvers.construction.expedite import expedited
from solvers.construction.steady_start import follow_steadily, moves_any
from solvers.construction.warm_start import sequence_in, sequence_of
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.kernel.state import INFEASIBLE, PRICED
from solvers.model.problem import Job, Machine, Maintenance, Operation, Problem, Worker
from solvers.model.schedule import Segment
from solvers.model.tasks import BuildList, SearchSlice, SearchState
from solvers.preprocessing.remaining_work import remaining_work
from tests.builders import checked, lot, random_solution
from tests.plans import at, on_paper
from tests.random_problems import random_problem, with_all_constraints

DAY = 1440


def repaired(problem, old, price=60):
    evaluator = prepare(Steadiness(old.by_id(), price).imposed(problem, 0))
    return evaluator, follow_steadily(evaluator, sequence_in(old))


def improved(evaluator, plan, work=100_000):
    state = SearchState(plan.solution, plan.solution)
    for progress in ((0, 0.5), (0.5, 0.95), (0.95, 1)):
        reply = perform(evaluator, SearchSlice(method="steady", state=state, seed=1, work=work, progress=progress))
        state = reply.state
    return reply.best


def starts(evaluator, plan):
    return {run.id: (run.machine, run.start) for run in checked(evaluator, plan.solution).operations}


def queue(*jobs):
    """The jobs of 300 minutes each, and their plan one after the other on `m`."""
    problem = Problem((Machine("m"), Machine("n")), jobs)
    runs = (
        at(f"{job.id}.0", "m", (job.release + 300 * n, job.release + 300 * n + 300), setup="minor" if n else "none")
        for n, job in enumerate(jobs)
    )
    return problem, on_paper(problem, *runs)


def test_work_slides_behind_a_longer_step_and_stays_behind_a_shorter_one():
    problem, old = queue(*(lot(name, {"m": 300, "n": 300}, due=DAY) for name in "abc"))
    for minutes, expected in ((310, [0, 310, 610]), (100, [0, 300, 600])):
        changed = replace(problem, jobs=(lot("a", {"m": minutes}), *problem.jobs[1:]))
        assert list(starts(*repaired(changed, old)).values()) == [("m", start) for start in expected]


@pytest.mark.parametrize(("price", "machine"), [(60, "n"), (100_000, "m")])
def test_a_late_step_moves_only_if_that_is_worth_the_price(price, machine):
    problem, old = queue(lot("a", {"m": 300}, due=300), lot("b", {"m": 300, "n": 300}, due=300))
    evaluator, plan = repaired(problem, old, price)
    assert starts(evaluator, improved(evaluator, plan))["b.0"][0] == machine


def test_a_deadline_that_can_be_kept_is_worth_any_price():
    problem, old = queue(lot("a", {"m": 300}, deadline=300), lot("b", {"m": 300, "n": 300}, deadline=599))
    evaluator, plan = repaired(problem, old, 100_000)
    assert checked(evaluator, improved(evaluator, plan).solution).kpis.overrun == 0


def test_a_shorter_makespan_alone_moves_nothing_where_orders_have_dates():
    problem, old = queue(*(lot(name, {"m": 300, "n": 300}, due=DAY) for name in "abc"))
    evaluator, plan = repaired(problem, old, 1)
    assert starts(evaluator, improved(evaluator, plan)) == starts(evaluator, plan)


def test_a_late_order_is_pulled_into_time_that_has_come_free_and_others_stay():
    problem, old = queue(lot("a", {"m": 300}), lot("b", {"m": 300}, due=300), lot("c", {"m": 300}, due=DAY))
    evaluator, plan = repaired(replace(problem, jobs=problem.jobs[1:]), old)
    assert starts(evaluator, improved(evaluator, plan)) == {"b.0": ("m", 0), "c.0": ("m", 600)}


@pytest.mark.parametrize(("ahead", "hundredths"), [(0, 6000), (3 * DAY, 3000), (9 * DAY, 1500)])
def test_a_move_costs_less_the_further_ahead_it_is(ahead, hundredths):
    problem, old = queue(lot("a", {"m": 300}, release=ahead, due=30 * DAY))
    evaluator, plan = repaired(replace(problem, jobs=(lot("a", {"n": 300}, release=ahead, due=30 * DAY),)), old)
    assert evaluator.parts(plan.score)[PRICED] == hundredths


def test_work_that_slides_keeps_its_crew():
    workers = tuple(Worker(name, ("m", "n"), ((0, DAY),)) for name in ("ann", "bob", "cy"))
    machines = (Machine("m", run_crew=1), Machine("n", run_crew=1))
    problem = Problem(machines, (lot("a", {"m": 60}), lot("b", {"n": 60})), workers)
    old = on_paper(problem, at("a.0", "m", (0, 60, "cy")), at("b.0", "n", (0, 60, "bob")))
    evaluator, plan = repaired(replace(problem, jobs=tuple(replace(job, release=90) for job in problem.jobs)), old)
    runs = decode(evaluator, plan.solution, old.by_id()).operations
    assert {run.id: [part.workers for part in run.segments] for run in runs} == {"a.0": [("cy",)], "b.0": [("bob",)]}


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_is_repaired_to_itself_and_searched_to_a_checked_one(seed):
    problem = random_problem(seed)
    free = prepare(problem)
    solution = random_solution(free.arrays, Random(seed))
    if free.load(solution)[INFEASIBLE]:
        solution = perform(free, BuildList(rule="edd")).best.solution
    old = decode(free, solution)
    evaluator = prepare(Steadiness(old.by_id(), 5).imposed(problem, 0))
    plan = follow_steadily(evaluator, sequence_of(free, solution))
    if not evaluator.needs_delays:
        assert decode(evaluator, plan.solution, old.by_id()).by_id() == old.by_id()
    best = improved(evaluator, plan, 10_000)
    assert lower_bound(evaluator, plan)[:3] <= best.score[:3] <= plan.score[:3]
    assert on_paper(problem, *decode(evaluator, best.solution, old.by_id()).operations)


def test_under_all_constraints_the_search_gives_checked_plans():
    valid = 0
    for seed in range(40):
        problem = random_problem(seed)
        free = prepare(problem)
        old = decode(free, perform(free, BuildList(rule="edd")).best.solution)
        evaluator, plan = repaired(remaining_work(with_all_constraints(problem, seed)), old, 5)
        best = improved(evaluator, plan, 10_000)
        assert best.score <= plan.score
        if not best.score[INFEASIBLE]:
            valid += 1
            assert on_paper(evaluator.problem, *decode(evaluator, best.solution, old.by_id()).operations)
    assert valid >= 20


def test_the_latest_order_is_brought_forward_with_the_lot_that_it_needs():
    pack = Job("pack", (Operation("pack.0", {"m": 300}, ("bulk.0",)),), due=600)
    problem, old = queue(*(lot(f"L{n}", {"m": 300}, due=30 * DAY) for n in range(6)), lot("bulk", {"m": 300}), pack)
    evaluator, plan = repaired(problem, old)
    found = starts(evaluator, expedited(evaluator, plan))
    assert (found["bulk.0"], found["pack.0"], found["L0.0"]) == (("m", 0), ("m", 300), ("m", 600))
    assert expedited(evaluator, expedited(evaluator, plan)) is None


def test_a_start_some_minutes_early_keeps_a_longer_step_from_taking_the_next_ones_crew():
    machines = (Machine("m", run_crew=1), Machine("n", run_crew=1))
    workers = (Worker("w", ("m", "n"), ((0, 1000), (DAY, 2 * DAY))),)
    problem = Problem(machines, (lot("a", {"m": 200}, due=2 * DAY), lot("b", {"n": 300}, due=2 * DAY)), workers)
    runs = at("a.0", "m", (500, 700, "w")), at("b.0", "n", (700, 1000, "w"))
    longer = replace(problem, jobs=(lot("a", {"m": 210}, due=2 * DAY), problem.jobs[1]))
    evaluator, plan = repaired(longer, on_paper(problem, *runs), 600)
    assert starts(evaluator, plan)["b.0"] == ("n", DAY)
    task = SearchSlice(method="knock-on", state=SearchState(plan.solution, plan.solution), seed=1, work=100_000)
    found = perform(evaluator, task).best
    assert starts(evaluator, found) == {"a.0": ("m", 490), "b.0": ("n", 700)}
    assert moves_any(evaluator, plan)
    assert not moves_any(evaluator, found)


@pytest.mark.parametrize("fitter", ["v", "w"])
def test_a_planner_keeps_the_crew_of_maintenance(fitter):
    machine = Machine("m", maintenance=(Maintenance("service", 60, DAY, 500, crew=1),))
    workers = tuple(Worker(name, ("m",), ((0, DAY),)) for name in "vw")
    problem = Problem((machine,), (lot("a", {"m": 100}),), workers)
    old = Planner(problem, Options(strategy="edd"), Progress()).finish().schedule
    old = replace(old, maintenance={"service": (Segment(500, 560, (fitter,)),)})
    planner = Planner(problem, Options(strategy="edd"), Progress(), Steadiness(old.by_id(), 60, old))
    assert planner.finish().schedule.maintenance == old.maintenance
