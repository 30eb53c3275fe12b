from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.inputs.actuals import Pin
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.runs.plan_records import steps_of
from orchestrator.workflows.edit.refusal import ImpossibleMove
from orchestrator.workflows.edit.retiming import Retimer, Timed
from solvers.checker import check, measured
from solvers.errors import InputError
from solvers.model.problem import (
    Choice,
    History,
    Job,
    Machine,
    Maintenance,
    Operation,
    Option,
    Problem,
    Tool,
    Worker,
)
from solvers.model.schedule import Schedule
from tests.builders import lot
from tests.plans import at, on_paper, written
from tests.random_people import with_people
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import random_mixture


def planned(problem, strategy="edd"):
    plan = Planner(problem, Options(strategy=strategy), Progress()).finish()
    return Timed(plan.problem, plan.schedule, steps_of(plan.sequence))


def drawn(problem, *runs):
    return Timed(problem, on_paper(problem, *runs), ())


def around(plan, *pins):
    timed = Retimer(plan.problem, plan.schedule).around(plan, [Pin(*pin) for pin in pins])
    assert check(timed.problem, timed.schedule) == []
    return timed


def starts(plan):
    return {run.id: run.start for run in plan.schedule.operations}


def refusal(plan, *pins):
    with pytest.raises(ImpossibleMove) as raised:
        around(plan, *pins)
    return raised.value


def queue(*starts, machine=None, **fields):
    """Lots a, b, ... of ten minutes on one machine."""
    names = "abcdef"[: len(starts)]
    machines = (machine or Machine("m"), Machine("spare"))
    problem = Problem(machines, tuple(lot(name, {"m": 10, "spare": 20}) for name in names), **fields)
    runs = (
        at(f"{name}.0", "m", (start, start + 10), setup="minor" if name != "a" else "none")
        for name, start in zip(names, starts, strict=True)
    )
    return drawn(problem, *runs)


def line(**fields):
    """Lots a and b go over m, then n."""
    jobs = (lot("a", {"m": 10}, {"n": 10}, **fields), lot("b", {"m": 10}, {"n": 10}, **fields))
    return planned(Problem((Machine("m"), Machine("n")), jobs))


def test_only_what_is_in_the_way_moves_and_only_as_far_as_it_must():
    assert starts(around(queue(0, 10, 25, 60), ("a.0", None, 8))) == {"a.0": 8, "b.0": 18, "c.0": 28, "d.0": 60}


def test_a_run_that_is_dropped_on_the_next_one_swaps_with_it():
    assert starts(around(queue(0, 10, 20, 30), ("a.0", None, 10))) == {"b.0": 0, "a.0": 10, "c.0": 20, "d.0": 30}


def test_the_gap_that_a_run_leaves_stays_open():
    moved = around(queue(0, 10, 20), ("a.0", "spare", 5))
    assert starts(moved) == {"a.0": 5, "b.0": 10, "c.0": 20}
    assert moved.schedule.by_id()["a.0"].machine == "spare"
    assert moved.schedule.by_id()["a.0"].end == 25


def test_a_delayed_lot_does_not_hold_up_the_queue_of_its_next_machine():
    assert starts(around(line(), ("a.0", None, 100))) == {"b.0": 10, "b.1": 20, "a.0": 100, "a.1": 110}


def test_earlier_steps_are_brought_forward_for_a_pin():
    assert starts(around(line(), ("b.1", None, 10))) == {"b.0": 0, "b.1": 10, "a.0": 10, "a.1": 20}


def test_a_step_goes_along_to_keep_a_hold_time():
    moved = around(line(max_wait=5), ("a.1", None, 100))
    assert starts(moved) == {"b.0": 10, "b.1": 20, "a.0": 85, "a.1": 100}
    assert moved.schedule.kpis.wait_overrun == 0


def test_work_flows_around_an_earlier_pin():
    pinned = around(queue(0, 10, 20), ("c.0", "m", 20))
    assert starts(around(pinned, ("a.0", None, 5))) == {"a.0": 5, "c.0": 20, "b.0": 30}


def test_a_pin_takes_the_only_worker_from_another_machine():
    machines = (Machine("m", run_crew=1), Machine("n", run_crew=1))
    jobs = (lot("a", {"m": 10}, due=10), lot("b", {"n": 10}, due=20))
    plan = planned(Problem(machines, jobs, (Worker("w", ("m", "n"), ((0, 100),)),)))
    assert starts(around(plan, ("b.0", None, 0))) == {"b.0": 0, "a.0": 10}


def test_a_lot_that_is_dropped_on_a_load_joins_it():
    problem = Problem((Machine("m", capacity=2),), (lot("a", {"m": 10}), lot("b", {"m": 10})))
    plan = drawn(problem, at("a.0", "m", (20, 30)), at("b.0", "m", (50, 60), setup="minor"))
    assert around(plan, ("b.0", None, 20)).schedule.by_id()["b.0"].leader == "a.0"


def test_maintenance_and_the_closing_clean_follow():
    machine = Machine("m", major_clean=5, max_dirty_hold=0, maintenance=(Maintenance("service", 10, 500),))
    moved = around(planned(Problem((machine,), (lot("a", {"m": 10}),))), ("a.0", None, 100)).schedule
    assert moved.closing_cleans["m"][0].start == 110
    assert moved.maintenance.keys() == {"service"}
    assert moved.kpis.overrun == 0


def test_steps_that_share_a_machine_change_it_together():
    times = {"m": 10, "n": 10}
    job = Job("a", (Operation("a.0", times), Operation("a.1", times, ("a.0",), same_machine_as="a.0")))
    plan = drawn(
        Problem((Machine("m"), Machine("n")), (job,)), at("a.0", "m", (0, 10)), at("a.1", "m", (10, 20), setup="minor")
    )
    assert {run.machine for run in around(plan, ("a.1", "n", 10)).schedule.operations} == {"n"}


def test_the_chosen_shifts_stay_and_can_be_used():
    overtime = Choice("overtime", (Option("none"), Option("evening", 7, shifts={"w": ((10, 50),)})))
    problem = Problem(
        (Machine("m", run_crew=1),), (lot("a", {"m": 10}),), (Worker("w", ("m",), ((0, 10),)),), choices=(overtime,)
    )
    schedule = measured(
        problem, replace(written(problem, at("a.0", "m", (0, 10, "w"))), chosen={"overtime": "evening"})
    )
    moved = around(Timed(problem, schedule, ()), ("a.0", None, 30))
    assert (moved.schedule.chosen, moved.schedule.kpis.shift_cost) == ({"overtime": "evening"}, 7)
    assert moved.problem.choices == problem.choices


def test_a_pin_that_is_kept_already_leaves_another_tools_schedule_as_it_is():
    problem = Problem((Machine("m", minor_clean=5),), (lot("a", {"m": 10}), lot("b", {"m": 10})))
    plan = drawn(problem, at("a.0", "m", (0, 10)), at("b.0", "m", (50, 60), setup="minor", clean=[(45, 50)]))
    assert around(plan, ("b.0", "m", 50)).schedule == around(plan).schedule == plan.schedule


def test_the_past_stays():
    plan = queue(0, 10, 20, history=History(5, (at("a.0", "m", (0, 10)),)))
    assert starts(around(plan, ("c.0", None, 10))) == {"a.0": 0, "c.0": 10, "b.0": 20}
    assert "has started or is frozen" in str(refusal(plan, ("a.0", None, 50)))
    assert "cannot start before minute 5" in str(refusal(plan, ("b.0", "spare", 2)))
    assert "work that has started or is frozen takes 'm' until minute 10" in str(refusal(plan, ("b.0", None, 7)))


@pytest.mark.parametrize(
    ("pins", "reason"),
    [
        ([("a.O", None, 0)], "no operation 'a.O'; did you mean 'a.0'"),
        ([("a.0", "oven", 0)], "cannot run on 'oven', only on m, spare"),
        ([("a.0", None, -1)], "cannot start before the plan"),
        ([("a.0", None, 10**30)], "so long after"),
        ([("a.0", None, 5), ("a.0", None, 6)], "two pins"),
        ([("a.0", None, 40), ("b.0", None, 45)], "the pin of 'a.0' takes 'm' until minute 50"),
        ([("a.0", None, 105)], "'m' is closed then"),
        ([("a.0", None, 95)], "'m' stops before its 10 minutes are over"),
    ],
)
def test_a_refusal_names_the_rule(pins, reason):
    assert reason in str(refusal(queue(0, 10, machine=Machine("m", closed=((100, 200),))), *pins))


def test_a_refusal_names_the_clean_the_tool_or_the_earlier_step():
    jobs = (lot("a", {"m": 10}, family="A"), lot("b", {"m": 10}, family="B"))
    cleaned = planned(Problem((Machine("m", major_clean=30),), jobs))
    assert "needs a clean of 30 minutes after the pinned run 'a.0'" in str(
        refusal(cleaned, ("a.0", None, 0), ("b.0", None, 20))
    )
    jobs = (lot("a", {"m": 10}, tools=("die",)), lot("b", {"n": 10}, tools=("die",)))
    tooled = planned(Problem((Machine("m"), Machine("n")), jobs, tools=(Tool("die"),)))
    assert "the pinned run 'a.0' holds its tool 'die'" in str(refusal(tooled, ("a.0", None, 0), ("b.0", None, 5)))
    assert "allow no start before minute 10" in str(refusal(line(), ("a.1", None, 5)))


def test_a_refusal_offers_a_later_start_that_would_do():
    assert refusal(queue(0, 10, machine=Machine("m", closed=((100, 200),))), ("a.0", None, 105)).earliest == 200
    assert refusal(line(), ("a.1", None, 5)).earliest == 10


def drawn_problems(count):
    kinds = (
        random_problem,
        random_mixture,
        lambda seed: with_all_constraints(random_problem(seed), seed),
        lambda seed: with_people(random_problem(seed), seed),
    )
    for seed in range(count):
        try:
            plan = planned(kinds[seed % len(kinds)](seed))
        except InputError:
            continue
        if plan.schedule.operations:
            yield Random(seed), plan._replace(steps=plan.steps if seed % 3 else ())


def free_runs(plan: Timed, schedule: Schedule):
    pinned = {op.id for _, op in plan.problem.operations() if op.pinned_start is not None}
    return [run for run in schedule.operations if run.id not in pinned]


def test_edits_of_any_plan_keep_all_rules_and_all_pins():
    kept = 0
    for random, plan in drawn_problems(20):
        retimer = Retimer(plan.problem, plan.schedule)
        pins = {}
        for run in random.choices(plan.schedule.operations, k=3):
            pin = Pin(run.id, None, max(0, run.start + random.randint(-60, 120)))
            try:
                plan = retimer.around(plan, [pin])
            except ImpossibleMove as refused:
                if refused.earliest is None:
                    continue
                pin = pin._replace(start=refused.earliest)
                plan = retimer.around(plan, [pin])
            pins[pin.operation] = pin.start
            kept += 1
            assert check(plan.problem, plan.schedule) == []
            assert starts(plan).items() >= pins.items()
    assert kept > 40


@pytest.mark.slow
def test_a_place_that_another_valid_plan_gives_a_run_is_hardly_ever_refused():
    tried = refused = 0
    for random, plan in drawn_problems(20):
        try:
            other = planned(plan.problem, "spt").schedule
        except InputError:
            continue
        runs = free_runs(plan, other) if other.chosen == plan.schedule.chosen else []
        for run in random.sample(runs, min(2, len(runs))):
            tried += 1
            try:
                around(plan, (run.id, run.machine, run.start))
            except ImpossibleMove:
                refused += 1
    assert tried > 25
    assert refused <= 1
