"""The causes that come with materials, bins, pins, blocking and a history."""

from random import Random

from msgspec.structs import replace

from solvers.analysis.explain import Explainer, Holder
from solvers.analysis.kpis import summarize
from solvers.checker import check
from solvers.construction.lists import best_list
from solvers.evaluation.decode import decode
from solvers.executor import prepare
from solvers.model.params import Params
from solvers.model.problem import Buffer, History, Machine, Material, Problem, Receipt, Worker
from solvers.model.schedule import Segment
from solvers.preprocessing.remaining_work import remaining_work, with_history
from tests.builders import lot
from tests.plans import at, on_paper
from tests.random_problems import random_problem, with_all_constraints
from tests.solvers.analysis.test_explain import split, why
from tests.solvers.kernel.test_constraints import changed

BOOTH, MIXER = Machine("B", "dispensing"), Machine("M", "making")


def test_a_material_that_another_lot_used_up():
    jobs = tuple(changed(lot(name, {"M": 10}), materials={"api": 2}) for name in "ax")
    problem = Problem((MIXER,), jobs, materials=(Material("api", 3, (Receipt(500, 1),)),))
    x = why(problem, at("a.0", "M", (0, 10)), at("x.0", "M", (500, 510), setup="minor"))
    assert split(x) == {"material": 500, "processing": 10}
    assert (x.steps[0].lacking, x.earliest_end) == ("api", 10)


def test_transport_counts_where_it_outlasts_the_minimum_wait():
    jobs = (lot("x", {"B": 10}, {"M": 20}, min_wait=5),)
    problem = Problem((BOOTH, MIXER), jobs, buffers=(Buffer("dispensing", "making", transport=30),))
    placements = at("x.0", "B", (0, 10)), at("x.1", "M", (40, 60))
    x = why(problem, *placements)
    assert (split(x), x.earliest_end) == ({"processing": 30, "min_wait": 5, "transport": 25}, 60)
    assert summarize(problem, on_paper(problem, *placements)).departments["making"].lead_time == 20


def queue_for_the_mixer(x_starts):
    jobs = lot("a", {"M": 100}), lot("b", {"B": 10}, {"M": 10}), lot("x", {"B": 10}, {"M": 10})
    return jobs, (
        *(at("a.0", "M", (0, 100)), at("b.0", "B", (0, 10)), at("b.1", "M", (100, 110), setup="minor")),
        *(at("x.0", "B", (x_starts, x_starts + 10), setup="minor"), at("x.1", "M", (110, 120), setup="minor")),
    )


def test_a_step_waits_so_that_it_ends_when_a_bin_is_free():
    jobs, placements = queue_for_the_mixer(90)
    x = why(Problem((BOOTH, MIXER), jobs, buffers=(Buffer("dispensing", "making", 1),)), *placements)
    assert split(x) == {"machine": 20, "bin": 80, "processing": 20}
    assert x.holders[0] == Holder("bin", "the bins from dispensing to making", "b", 80)


def test_a_machine_that_the_lot_before_blocks():
    jobs, placements = queue_for_the_mixer(100)
    x = why(Problem((replace(BOOTH, no_buffer=True), MIXER), jobs), *placements)
    assert split(x) == {"machine": 10, "blocked": 90, "processing": 20}
    assert x.holders[0] == Holder("blocked", "B", "b", 90)


def test_a_pin():
    x = why(Problem((MIXER,), (changed(lot("x", {"M": 10}, due=50), pinned_start=70),)), at("x.0", "M", (70, 80)))
    assert (split(x), x.hopeless) == ({"pin": 70, "processing": 10}, True)


def test_the_rest_of_a_shift_that_is_too_short_for_a_setup():
    press = Machine("M", resumable=True, major_clean=60, setup_crew=1, last_family="Z", setup_in_one_shift=True)
    workers = Worker("early", ("M",), ((0, 40),)), Worker("late", ("M",), ((40, 200),))
    run = at("x.0", "M", (100, 110), setup="major", clean=[(40, 100, "late")])
    x = why(Problem((press,), (lot("x", {"M": 10}),), workers), run)
    assert split(x) == {"calendar": 40, "cleaning": 60, "processing": 10}


def test_a_past_that_ran_early_and_with_a_stranger():
    past = at("x.0", "B", (5, 30, "temp")), at("x.1", "M", (20, 25), (35, 40))
    jobs = (lot("x", {"B": 10}, {"M": 10}, {"M": 10}, release=8),)
    problem = Problem((BOOTH, MIXER), jobs, history=History(100, past))
    x = why(problem, *past, at("x.2", "M", (100, 110), setup="minor"))
    assert split(x) == {"release": 8, "past": 12 + 10 + 60, "processing": 20}
    assert (x.main_cause, x.earliest_end) == (None, 110)


def planned(problem):
    evaluator = prepare(remaining_work(problem))
    plan = best_list(evaluator, Params())
    return None if plan.score[0] else with_history(problem, decode(evaluator, plan.solution))


def with_a_wild_past(problem, schedule, random):
    def shaken(run):
        starts = (max(0, own.start + random.randint(-30, 30)) for own in run.segments)
        return replace(run, segments=tuple(Segment(start, start + random.randint(0, 50)) for start in starts))

    now = random.randint(0, schedule.kpis.makespan)
    past = (run for run in schedule.operations if run.start < now and random.random() < 0.9)
    return replace(problem, history=History(now, tuple(map(shaken, past))))


def test_the_parts_sum_exactly_under_all_rules():
    seen, pasts = set(), 0
    for seed in range(120):
        problem = with_all_constraints(random_problem(seed), seed)
        if (schedule := planned(problem)) and seed % 2:
            problem = with_a_wild_past(problem, schedule, Random(seed))
            schedule = planned(problem)
        if not schedule or check(problem, schedule):
            continue
        pasts += bool(problem.history)
        explainer, ends = Explainer(problem, schedule), {run.id: run.end for run in schedule.operations}
        for x in map(explainer.explain, explainer.jobs):
            assert x.earliest_end <= sum(x.minutes.values()) == max(ends[op.id] for op in x.job.operations), seed
            assert all(minutes > 0 for step in x.steps for minutes in step.minutes.values()), seed
            seen |= {*split(x)}
    assert seen >= {"transport", "past", "material", "pin", "blocked"} and pasts > 20
