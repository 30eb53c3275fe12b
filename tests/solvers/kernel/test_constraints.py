"""Materials, buffers, blocked machines, setups within a shift, pins and history: on paper, then at random."""

from random import Random

import pytest
from msgspec.structs import replace

from solvers.bounds import lower_bound
from solvers.checker import check, measure
from solvers.construction.lists import best_list
from solvers.construction.warm_start import follow, sequence_in
from solvers.errors import InputError
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.model.params import Params
from solvers.model.problem import Buffer, History, Machine, Material, Prepared, Problem, Receipt, Tool, Worker
from solvers.model.schedule import Placement, Schedule, Segment, Setup
from solvers.model.tasks import SearchSlice, SearchState
from solvers.preprocessing.remaining_work import remaining_work, with_history
from solvers.validation.fields import validate
from tests.builders import lot, random_solution
from tests.random_problems import random_problem, with_all_constraints


def best(problem, work=30_000):
    validate(problem)
    evaluator = prepare(remaining_work(problem))
    start = best_list(evaluator, Params()).solution
    reply = perform(evaluator, SearchSlice(method="annealing", state=SearchState(start, start), seed=1, work=work))
    schedule = with_history(problem, decode(evaluator, reply.best.solution))
    assert check(problem, schedule) == []
    return schedule


def times(schedule):
    return {run.id: (run.start, run.end) for run in schedule.operations}


def changed(job, step=0, **fields):
    steps = [replace(op, **fields) if n == step else op for n, op in enumerate(job.operations)]
    return replace(job, operations=tuple(steps))


def refused(problem, lenient):
    """What the checker says of the best plan that ignores the rule."""
    return "\n".join(check(problem, best(lenient)))


def ran(name, machine, start, end, *workers, kind="none"):
    return Placement(id=name, machine=machine, setup=Setup(kind), segments=(Segment(start, end, workers),))


LINE = (Machine("booth", "dispensing"), Machine("mixer", "making"))
THREE_LOTS = tuple(
    lot(name, {"booth": 10}, {"mixer": 100}, due=due) for name, due in zip("ABC", (1, 2, 3), strict=True)
)


def test_a_step_waits_for_its_share_of_a_material():
    jobs = tuple(
        changed(lot(name, {"m": 10}, due=due), materials={"api": 0.2}) for name, due in (("A", 10), ("B", 900))
    )
    problem = Problem((Machine("m"),), jobs, materials=(Material("api", 0.3, (Receipt(500, 0.1),)),))
    assert times(best(problem)) == {"A.0": (0, 10), "B.0": (500, 510)}
    lenient = replace(problem, materials=(Material("api", 1),))
    assert "B.0: starts at 10, when 0.1 of material api is missing" in refused(problem, lenient)
    with pytest.raises(InputError, match="its materials run out"):
        best(replace(problem, materials=(Material("api", 0.3),)))


def test_transport_and_a_limit_on_bins():
    problem = Problem(LINE, THREE_LOTS, buffers=(Buffer("dispensing", "making", limit=1, transport=5),))
    spans = sorted(times(best(problem)).values())
    # Each lot is dispensed as the one before it leaves the only bin.
    assert spans == [(0, 10), (10, 20), (15, 115), (105, 115), (115, 215), (215, 315)]
    said = refused(problem, replace(problem, buffers=()))
    assert "2 lots wait on the way from dispensing to making; the limit is 1" in said
    assert "the way from dispensing to making takes 5" in said


def test_a_lot_blocks_a_machine_with_no_buffer():
    problem = Problem((replace(LINE[0], no_buffer=True), LINE[1]), THREE_LOTS)
    assert sorted(span for name, span in times(best(problem)).items() if name.endswith("0")) == [
        (0, 10),
        (10, 20),
        (110, 120),
    ]
    assert "blocks the machine until" in refused(problem, replace(problem, machines=LINE))


def test_a_setup_waits_for_a_shift_that_holds_all_of_it():
    press = Machine("m", resumable=True, major_clean=60, setup_crew=1, last_family="Z", setup_in_one_shift=True)
    workers = (Worker("early", ("m",), ((0, 40),)), Worker("late", ("m",), ((40, 200),)))
    problem = Problem((press,), (lot("A", {"m": 10}),), workers)
    assert best(problem).operations[0].setup.segments == (Segment(40, 100, ("late",)),)
    assert "one shift" in refused(problem, replace(problem, machines=(replace(press, setup_in_one_shift=False),)))


def test_other_work_fits_around_a_pin():
    pinned = changed(lot("P", {"m": 10, "n": 5}), pinned_machine="m", pinned_start=30)
    problem = Problem((Machine("m"), Machine("n")), (lot("long", {"m": 50}, due=0), lot("short", {"m": 25}), pinned))
    assert times(best(problem)) == {"short.0": (0, 25), "P.0": (30, 40), "long.0": (40, 90)}
    said = refused(problem, replace(problem, jobs=(*problem.jobs[:2], lot("P", {"m": 10, "n": 5}))))
    assert "is pinned to m" in said and "is pinned to 30" in said
    with pytest.raises(InputError, match="pinned to minute 30, but could not start before 45"):
        best(replace(problem, jobs=(replace(pinned, release=45),)))


def test_history_keeps_its_worker_its_tool_and_its_campaign():
    machines = tuple(Machine(name, run_crew=1, minor_clean=5, major_clean=50, max_campaign=2) for name in "mn")
    jobs = (lot("A", {"m": 40}, tools=("t",)), lot("B", {"m": 10}, due=0), lot("C", {"n": 10}, tools=("t",), due=0))
    history = History(20, (ran("A.0", "m", 0, 40, "w"),))
    problem = Problem(machines, jobs, (Worker("w", ("m", "n"), ((0, 999),)),), (Tool("t"),), history=history)
    assert times(best(problem)) == {"A.0": (0, 40), "C.0": (40, 50), "B.0": (50, 60)}


def test_a_past_that_broke_the_rules_is_no_error_but_must_not_be_rewritten():
    history = History(50, (ran("A.1", "mixer", 0, 30), ran("B.1", "mixer", 20, 45), ran("B.0", "booth", 30, 31)))
    problem = Problem(LINE, THREE_LOTS, history=history)
    schedule = best(problem)
    assert times(schedule)["C.1"] == (60, 160)
    said = refused(problem, replace(problem, history=None))
    assert "A.1: differs from the history" in said and "which is in the past" in said


def test_a_hold_time_runs_from_the_past_and_a_begun_setup_counts():
    machines = (Machine("booth"), Machine("mixer", major_clean=30, last_family="Z"))
    jobs = (lot("A", {"booth": 10}, {"mixer": 10}, max_wait=15, family="A"), lot("B", {"mixer": 5}, due=0))
    history = History(20, (ran("A.0", "booth", 0, 10),), (Prepared("A.1", "mixer", Setup("major", (Segment(0, 30),))),))
    schedule = best(Problem(machines, jobs, history=history))
    assert (times(schedule)["A.1"], times(schedule)["B.0"], schedule.kpis.wait_overrun) == ((30, 40), (70, 75), 5)


def test_the_checker_accepts_every_list_that_the_kernel_does():
    accepted = 0
    for seed in range(400):
        problem, random = with_all_constraints(random_problem(seed), seed), Random(seed)
        evaluator = prepare(remaining_work(problem))
        for solution in (random_solution(evaluator.arrays, random), best_list(evaluator, Params()).solution):
            if not (score := evaluator.load(solution))[0]:
                assert check(problem, decode(evaluator, solution)) == [], seed
                assert all(
                    low <= own for low, own in zip(lower_bound(evaluator, evaluator.scored()), score, strict=True)
                ), seed
                accepted += 1
    assert accepted > 400


def test_any_plan_can_be_planned_again_from_any_minute():
    replanned = 0
    for seed in range(300):
        problem = with_all_constraints(random_problem(seed), seed) if seed % 2 else random_problem(seed)
        evaluator = prepare(remaining_work(problem))
        if (first := best_list(evaluator, Params())).score[0]:
            continue
        old = decode(evaluator, first.solution)
        now = Random(seed).randint(0, old.kpis.makespan)
        frozen = now + (seed % 3 == 0) * 40
        begun = [run for run in old.operations if run.start >= frozen and run.setup.segments]
        setups = tuple(Prepared(r.id, r.machine, r.setup) for r in begun if r.setup.segments[0].start < frozen)
        later = replace(problem, history=History(now, tuple(r for r in old.operations if r.start < frozen), setups))
        validate(later)
        assert check(later, Schedule(measure(later, old.operations), old.operations)) == [], seed
        rest = prepare(remaining_work(later))
        for plan in (follow(rest, sequence_in(old)), best_list(rest, Params())):
            if not plan.score[0]:
                assert check(later, with_history(later, decode(rest, plan.solution))) == [], seed
                replanned += 1
    assert replanned > 450
