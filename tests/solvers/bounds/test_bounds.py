from collections import Counter
from random import Random

from msgspec.structs import replace

from solvers.bounds import lower_bound, one_machine
from solvers.executor import perform, prepare
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, Worker
from solvers.model.tasks import BuildList
from solvers.preprocessing.remaining_work import remaining_work
from tests.brute_force import all_scores, tiny_problem
from tests.builders import lot, searched
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import random_mixture


def bound(problem):
    evaluator = prepare(problem)
    plan = perform(evaluator, BuildList(rule="spt")).best
    # The bound is sought below the plan's score, which would hide one that is too high.
    worse = replace(plan, score=(0, *(part + 10_000 for part in plan.score[1:])))
    return lower_bound(evaluator, worse)[1:]


def test_no_plan_of_a_tiny_problem_beats_any_part_of_the_bound():
    tight = 0
    for seed in range(120):
        problem = tiny_problem(seed)
        least = tuple(map(min, zip(*all_scores(problem), strict=True)))
        assert all(low <= best for low, best in zip(bound(problem)[: len(least)], least, strict=True)), seed
        tight += bound(problem)[1:3] == least[1:3]
    assert tight > 50


def press_with_changeovers(seed):
    """Five lots, most of which can run only on one machine. A changeover is often longer than a detour."""
    random = Random(seed)
    families = "ABC"[: random.randint(1, 3)]
    press = Machine(
        "press",
        closed=((random.randint(0, 60), random.randint(61, 90)),),
        resumable=random.random() < 0.7,
        minor_clean=random.choice((0, 3, 15)),
        major_clean=random.choice((0, 10, 30)),
        changeovers={a: {b: random.randint(0, 60) for b in families if random.random() < 0.6} for a in families},
        max_campaign=random.choice((None, 1, 2, 3)),
        last_family=random.choice((None, "Z", *families)),
        last_campaign=random.randint(0, 3),
    )
    jobs = []
    for number in range(5):
        times = {"press": random.choice((0, 5, 5, 5, 20, 20))}
        if random.random() < 0.15:
            times["other"] = random.randint(1, 80)
        dates = {"release": random.choice((0, random.randint(0, 100))), "due": random.randint(0, 120)}
        jobs.append(lot(f"J{number}", times, family=random.choice(families), **dates))
    return Problem((press, replace(press, id="other")), tuple(jobs))


def test_no_sequence_of_one_machine_beats_it_and_the_best_meets_it_if_nothing_is_relaxed():
    exact = 0
    for seed in range(120):
        problem = press_with_changeovers(seed)
        least = tuple(map(min, zip(*all_scores(problem), strict=True)))
        lows = bound(problem)
        assert all(low <= best for low, best in zip(lows, least, strict=True)), seed
        all_fixed = all(len(op.times) == 1 and op.times["press"] for _, op in problem.operations())
        if all_fixed and problem.machines[0].resumable:
            assert lows[1:3] == least[1:3], seed
            exact += 1
    assert exact >= 10


def test_no_search_beats_it_with_pins_bins_materials_and_blocking():
    feasible = 0
    for seed in range(200):
        evaluator = prepare(remaining_work(with_all_constraints(random_problem(seed), seed)))
        plan = searched(evaluator, "annealing", 10_000).best
        if not plan.score[0]:
            assert all(low <= best for low, best in zip(bound(evaluator.problem), plan.score[1:], strict=True)), seed
            feasible += 1
    assert feasible > 100


def test_no_search_beats_it_with_loads_lags_rooms_and_cleaning_limits():
    feasible = tight = 0
    for seed in range(120):
        evaluator = prepare(remaining_work(random_mixture(seed, jobs=(1, 4), steps=(1, 3))))
        infeasible, *score = searched(evaluator, "annealing", 10_000).best.score
        if not infeasible:
            lows = bound(evaluator.problem)
            assert all(low <= best for low, best in zip(lows, score, strict=True)), seed
            feasible += 1
            tight += 0 < lows[5] == score[5]
    assert feasible > 80
    assert tight > 5


def test_own_cleaners_faster_setups_and_smaller_crews_lower_it():
    press = Machine("m", major_clean=100, last_family="Z", run_crew=1, setup_crew=1)
    operator = Worker("operator", ("m",), ((100, 1000),))
    problem = Problem((press,), (lot("a", {"m": 50}),), (operator,))
    assert bound(problem)[2] == 250
    cleaners = tuple(Worker(name, (), ((0, 1000),), cleans=("m",)) for name in "vw")
    problem = replace(problem, workers=(operator, *cleaners))
    assert bound(problem)[2] == 150
    assert bound(replace(problem, machines=(replace(press, setup_percent_by_crew={"2": 60}),)))[-1] == 60
    unmanned = Job("a", (Operation("a.0", {"m": 50}, crew=0),))
    assert bound(Problem((Machine("m", run_crew=1),), (unmanned,), (operator,)))[2] == 50


def test_a_machine_that_is_dirty_or_must_be_used_owes_its_closing_clean():
    fields = {"major_clean": 30, "max_dirty_hold": 100}
    machines = Machine("used", **fields), Machine("dirty", last_family="Z", **fields), Machine("idle", **fields)
    assert bound(Problem(machines, (lot("a", {"used": 5}),)))[-1] == 60


def test_no_search_beats_it_under_all_the_rules():
    bounded = Counter()
    for seed in range(300):
        problem = random_problem(seed)
        infeasible, *score = searched(prepare(problem), "annealing", 10_000).best.score
        assert not infeasible, seed
        lows = bound(problem)
        assert all(low <= best for low, best in zip(lows, score, strict=True)), seed
        bounded.update(part for part, low in enumerate(lows) if low > 0)
    # A bound of all zeros would pass the comparison too.
    assert all(bounded[part] >= 20 for part in range(len(score)))


def test_closed_time_and_unavoidable_cleaning_count():
    press = Machine("m", closed=((100, 1000),), resumable=True, major_clean=30, last_family="Z")
    jobs = tuple(lot(name, {"m": 50}, family=name, due=200) for name in "AB")
    # Two runs and two cleans take 160 minutes, of which 100 fit before the press closes.
    assert bound(Problem((press,), jobs))[1:3] == (860, 1060)
    assert bound(Problem((press,), jobs))[-1] == 60


def test_one_worker_cannot_run_two_machines_at_once():
    machines = (Machine("a", run_crew=1), Machine("b", run_crew=1))
    worker = Worker("w", ("a", "b"), ((0, 1000),))
    assert bound(Problem(machines, (lot("A", {"a": 70}), lot("B", {"b": 50})), (worker,)))[2] == 120


def test_each_family_needs_its_own_least_changeover():
    table = {"A": {"B": 10, "C": 50}, "B": {"A": 1, "C": 60}, "C": {"A": 1, "B": 20}}
    machines = tuple(Machine(name, changeovers=table, last_family="A") for name in "mn")
    jobs = tuple(lot(name, {"m": 5, "n": 5}, family=name) for name in "BC")
    assert bound(Problem(machines, jobs))[-1] == 10 + 50


def alternating_dates():
    jobs = (lot(f"J{n}", {"m": 10}, family="AB"[n % 2], release=10 * n, due=10 * (n + 1)) for n in range(4))
    return Problem((Machine("m", major_clean=5),), tuple(jobs))


def test_dates_that_alternate_between_families_force_more_changeovers():
    assert bound(alternating_dates())[1] == 15


def test_a_search_of_the_sequences_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(one_machine, "ALL_STEPS", 0)
    jobs = (lot(f"J{n}", {"m": 10 + n}, family="ABCDE"[n % 5], due=40 * n) for n in range(60))
    problem = Problem((Machine("m", major_clean=50),), tuple(jobs))
    hurried = bound(problem)
    monkeypatch.undo()
    best = searched(prepare(problem), "annealing", 100_000).best.score[1:]
    assert hurried[1] <= bound(problem)[1] <= best[1]


def test_a_crew_spends_its_shifts_on_setups_too():
    machines = tuple(Machine(name, major_clean=40, setup_crew=2, last_family="Z") for name in "abc")
    workers = tuple(Worker(name, ("a", "b", "c"), ((0, 1000),)) for name in "vw")
    jobs = tuple(lot(name, {name: 1}, family=name) for name in "abc")
    assert bound(Problem(machines, jobs, workers))[2] == 120


def test_only_those_with_the_skill_count():
    machines = tuple(Machine(name, run_crew=1) for name in "abc")
    workers = (Worker("skilled", ("a", "b", "c"), ((0, 1000),)), Worker("new", ("c",), ((0, 1000),)))
    jobs = (lot("A", {"a": 70}), lot("B", {"b": 50}), lot("C", {"c": 10}))
    assert bound(Problem(machines, jobs, workers))[2] == 120


def test_runs_share_the_copies_of_a_tool_while_their_machines_are_open():
    machines = tuple(Machine(name, closed=((0, 100),)) for name in "abcd")
    jobs = tuple(lot(name, {name: 30}, tools=("punch",)) for name in "abcd")
    assert bound(Problem(machines, jobs, tools=(Tool("punch", 2),)))[2] == 160


def test_a_queue_makes_several_jobs_late():
    jobs = tuple(lot(f"J{number}", {"m": 10}, due=10) for number in range(4))
    assert bound(Problem((Machine("m"),), jobs))[3:5] == (3, 10 + 20 + 30)


def trays(count, size, **fields):
    return tuple(Job(f"J{n}", (Operation(f"J{n}.0", {"oven": 60}, size=size, **fields),), "A") for n in range(count))


def test_lots_that_share_a_load_share_its_run_its_crew_and_its_setup():
    oven = Machine("oven", capacity=6, minor_clean=10, major_clean=30, max_campaign=1, last_family="Z")
    oven = replace(oven, run_crew=1, setup_crew=1)
    worker = Worker("w", ("oven",), ((0, 1000),))
    one_load = bound(Problem((oven,), trays(3, 2), (worker,)))
    assert (one_load[2], one_load[-1]) == (30 + 60, 30)
    assert 2 * 60 <= bound(Problem((oven,), trays(6, 2), (worker,)))[2] <= 2 * (30 + 60)


def test_each_lot_of_a_load_holds_its_own_tool():
    problem = Problem((Machine("oven", capacity=4),), trays(4, 1, tools=("rack",)), tools=(Tool("rack", 2),))
    assert bound(problem)[2] == 120
