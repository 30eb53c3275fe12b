from msgspec.structs import replace

from solvers.analysis.shortages import Shortage, shortages, supplied
from solvers.model.problem import History, Job, Machine, Material, Operation, Problem, Receipt
from solvers.preprocessing.remaining_work import remaining_work
from solvers.validation.feasibility import infeasibilities
from tests.builders import listed, lot
from tests.plans import at, on_paper
from tests.random_problems import random_problem, with_all_constraints
from tests.solvers.analysis.test_explain_flow import planned
from tests.solvers.kernel.test_constraints import changed, times

M = (Machine("M"),)


def taking(name, quantity=1, **fields):
    return changed(lot(name, {"M": 10}, **fields), materials={"api": quantity})


def postponed(jobs, stock, **fields):
    problem = supplied(Problem(M, tuple(jobs), materials=(Material("api", stock),), **fields))
    assert supplied(problem) is problem
    return {entry.job.id for entry in problem.postponed}


def test_the_least_important_go_first():
    jobs = [
        taking("later", due=200, value=5),
        taking("sooner", due=100, value=5),
        taking("dear", due=900, value=6),
        taking("urgent", due=900, priority=2),
        taking("firm", deadline=999, priority=0),
    ]
    for count in range(6):
        assert postponed(jobs, 5 - count) == {job.id for job in jobs[:count]}


def test_a_small_order_gets_what_a_large_one_cannot_use():
    assert postponed([taking("large", 5, priority=9), taking("small", 0.1), taking("tiny", 0.2)], 0.3) == {"large"}


def test_a_bulk_lot_is_as_important_as_its_packs_and_takes_them_along():
    def pack(name, bulk, **fields):
        return Job(name, (Operation(f"{name}.0", {"M": 5}, (f"{bulk}.0",)),), **fields)

    jobs = taking("b1", priority=5), taking("b2"), pack("p1", "b1", due=50), pack("p2", "b2", deadline=900)
    assert postponed(jobs, 1) == {"b1", "p1"}


def test_an_order_that_has_begun_is_served_first_or_else_its_rest_waits():
    begun = changed(lot("begun", {"M": 5}, {"M": 5}), step=1, materials={"api": 1})
    history = History(5, (at("begun.0", "M", (0, 5)),))
    assert postponed([taking("firm", deadline=50), begun], 1, history=history) == {"firm"}
    assert postponed([taking("small", 0.5), begun], 0.75, history=history) == {"begun"}


def test_both_kinds_of_shortage():
    jobs = taking("a", 2, due=10), taking("b", 3, due=20, release=5), taking("c", 4, release=700)
    problem = supplied(Problem(M, jobs, materials=(Material("api", 3, (Receipt(500, 3),)),)))
    schedule = on_paper(problem, at("a.0", "M", (0, 10)), at("b.0", "M", (500, 510), setup="minor"))
    assert shortages(problem, schedule) == [Shortage("api", 700, None, 3, ("c",)), Shortage("api", 5, 500, 2, ("b",))]


def test_a_receipt_that_comes_before_the_lots_turn_is_no_shortage():
    jobs = lot("a", {"M": 60}), lot("b", {"M": 60}), taking("c", due=999)
    problem = Problem(M, jobs, materials=(Material("api", 0, (Receipt(50, 1),)),))
    runs = at("a.0", "M", (0, 60)), at("b.0", "M", (60, 120), setup="minor"), at("c.0", "M", (120, 130), setup="minor")
    assert shortages(problem, on_paper(problem, *runs)) == []
    late = replace(problem, jobs=(*jobs[:2], taking("c", due=20)))
    assert shortages(late, on_paper(late, *runs)) == [Shortage("api", 0, 50, 1, ("c",))]


def test_no_problem_with_a_plan_is_refused_early():
    refused = 0
    for seed in range(250):
        problem = with_all_constraints(random_problem(seed), seed)
        if end := next(infeasibilities(remaining_work(problem)), None):
            assert planned(problem) is None, (seed, end)
            refused += 1
    assert refused > 20


def test_a_list_does_not_keep_a_machine_idle_for_a_receipt():
    jobs = taking("waits", due=10), lot("free", {"M": 10}, due=20)
    problem = Problem(M, jobs, materials=(Material("api", 0, (Receipt(500, 1),)),))
    assert times(listed(problem)) == {"free.0": (0, 10), "waits.0": (500, 510)}
