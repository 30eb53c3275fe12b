import pytest
from msgspec.structs import replace

from solvers.model.params import Params
from solvers.model.problem import Machine, Problem, Worker
from tests.builders import listed, lot, plain_shop, sequence
from tests.random_problems import random_problem
from tests.solvers.shapes import tied, with_operations

ROOM = (Machine("room", minor_clean=1, major_clean=20),)
LOTS = (
    lot("slow", {"room": 30}, family="A", due=100),
    lot("quick", {"room": 10}, family="B", due=110),
    lot("firm", {"room": 20}, family="A", deadline=900),
    lot("same", {"room": 25}, family="A", due=120),
)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("edd", ["slow", "quick", "same", "firm"]),
        ("spt", ["quick", "firm", "same", "slow"]),
        ("mjs", ["firm", "slow", "quick", "same"]),
        ("delta", ["firm", "slow", "same", "quick"]),
        ("manufacture", ["slow", "quick", "same", "firm"]),
    ],
)
def test_each_rule_has_its_order(rule, expected):
    assert sequence(listed(Problem(ROOM, LOTS), rule)) == expected


def test_delta_with_a_short_interval_is_mjs():
    problem = Problem(ROOM, LOTS)
    assert listed(problem, "delta", params=Params(delta_interval=1)) == listed(problem, "mjs")


def test_an_operation_goes_to_the_machine_that_completes_it_first():
    machines = (Machine("fast", closed=((0, 50),)), Machine("dirty", last_family="X", major_clean=60), Machine("slow"))
    (run,) = listed(Problem(machines, (lot("a", {"fast": 10, "dirty": 5, "slow": 55}),))).operations
    assert run.machine == "slow"


@pytest.mark.parametrize("rule", ["edd", "spt", "mjs", "delta", "manufacture", "paced"])
def test_lists_are_valid(rule):
    for seed in range(150):
        problem = random_problem(seed)
        assert len(listed(problem, rule).operations) == len(list(problem.operations()))


def test_a_list_keeps_hold_times_where_lots_compete():
    jobs = tuple(lot(f"L{n}", {"wet": 10}, {"dry": 50}, {"wet": 10}, max_wait=5) for n in range(8))
    assert listed(Problem((Machine("wet"), Machine("dry")), jobs)).kpis.wait_overrun == 0


def test_a_hold_time_is_missed_rather_than_a_step_pushed_past_the_last_shift():
    machines = (Machine("mixer", run_crew=1), Machine("press", closed=((0, 60),)))
    job = lot("A", {"mixer": 10}, {"press": 10}, max_wait=5)
    problem = Problem(machines, (job,), (Worker("w", ("mixer",), ((0, 10),)),))
    assert listed(problem).kpis.wait_overrun == 45


@pytest.mark.parametrize("rule", ["edd", "spt", "manufacture", "paced"])
def test_lists_keep_the_hold_times_and_the_blocking_of_chains(rule):
    for seed in range(90):
        assert listed(tied(seed, ("alternatives", "releases", "dues", "min_waits")), rule).kpis.wait_overrun == 0, seed


@pytest.mark.parametrize("max_wait", [0, 20])
def test_hold_times_do_not_make_a_list_run_the_lots_one_after_another(max_wait):
    for seed in range(5):
        shop = plain_shop(seed, jobs=20, machines=8)
        held = with_operations(shop, lambda job: (replace(op, max_wait=max_wait) for op in job.operations))
        kpis = listed(held).kpis
        assert kpis.wait_overrun == 0
        assert kpis.makespan < 0.6 * sum(sum(op.times.values()) for _, op in shop.operations())


def test_the_paced_list_lets_a_machine_wait_for_a_step_that_is_due_sooner():
    jobs = (lot("slack", {"press": 50}, due=500), lot("tight", {"mill": 5}, {"press": 10}, due=20))
    problem = Problem((Machine("mill"), Machine("press")), jobs)
    assert listed(problem, "paced").kpis.max_tardiness == 0
