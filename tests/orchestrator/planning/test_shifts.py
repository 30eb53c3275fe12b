"""The search over choices of shifts."""

import asyncio
from contextlib import suppress
from itertools import product
from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.shifts import offers
from orchestrator.planning.steadiness import Steadiness
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from solvers.errors import InputError
from solvers.model.choices import Exclusions, with_chosen
from solvers.model.objectives import ranked_score
from solvers.model.problem import Choice, History, Machine, Option, Problem, Worker
from solvers.model.tasks import ShiftTrial
from tests.builders import lot
from tests.orchestrator.cluster.rig import in_loop, open_run
from tests.orchestrator.planning.scripted import NotingCluster
from tests.orchestrator.runs.helpers import Eventful
from tests.random_people import with_people
from tests.random_problems import random_problem

DAY = 1000


def hours(day, start=0, end=400):
    return ((day * DAY + start, day * DAY + end),)


def evening(day, cost):
    return Choice(f"evening {day}", (Option("no"), Option("yes", cost, {"ann": hours(day, 400, 600)})))


def press_shop(due, lots=6, days=3):
    """Four lots fit into a day, and two more into its evening. Each evening costs more than the one before."""
    ann = Worker("ann", ("press",), tuple(shift for day in range(12) for shift in hours(day)))
    jobs = tuple(lot(f"L{n}", {"press": 100}, due=due) for n in range(lots))
    return Problem(
        (Machine("press", run_crew=1),), jobs, (ann,), choices=tuple(evening(d, 50 + d) for d in range(days))
    )


def planned(problem, cluster=None, steadiness=None, **options):
    planner = Planner(problem, Options(**{"iterations": 1} | options), Progress(), steadiness)
    if planner.needs_workers:
        asyncio.run(planner.search(cluster or NotingCluster()))
    return planner.finish()


def ordered(plan):
    return sorted(name for name, option in plan.schedule.chosen.items() if option == "yes")


@pytest.mark.parametrize("strategy", ["auto", "edd", "annealing", "rollout"])
def test_overtime_is_ordered_only_where_it_buys_punctuality(strategy):
    needed = planned(press_shop(due=DAY + 400, lots=10), strategy=strategy)
    assert (ordered(needed), needed.schedule.kpis.max_tardiness) == (["evening 0"], 0)
    assert [(point.shift_cost, point.max_tardiness) for point in needed.cost_points] == [(0, 800), (50, 0)]
    assert needed.problem.choices == press_shop(0).choices
    assert ordered(planned(press_shop(due=2 * DAY), strategy=strategy)) == []


def test_the_objectives_say_what_is_worth_paying_for():
    assert ordered(planned(press_shop(due=2 * DAY), objectives=("makespan",))) == ["evening 0"]
    assert ordered(planned(press_shop(due=600), objectives=("shift_cost",))) == []


def test_a_limit_on_the_cost_gives_that_point_of_the_table():
    problem = press_shop(due=0, lots=12)
    points = planned(problem).cost_points
    assert [point.shift_cost for point in points] == [0, 50, 101]
    for point in points:
        kpis = planned(problem, max_shift_cost=point.shift_cost).schedule.kpis
        assert (kpis.shift_cost, kpis.max_tardiness) == (point.shift_cost, point.max_tardiness)
    dear = replace(problem, choices=(Choice("agency", (Option("a", 70), Option("b", 60))),))
    with pytest.raises(InputError, match="it is 59, but the cheapest shifts that were found cost 60"):
        planned(dear, max_shift_cost=59)


def test_announced_options_stay_and_those_that_are_over_cost_no_more():
    history = History(DAY, chosen={"evening 0": "yes", "evening 1": "no"})
    plan = planned(replace(press_shop(due=2 * DAY + 600, lots=10), history=history), max_shift_cost=52)
    assert (ordered(plan), plan.schedule.kpis.shift_cost, plan.open_kpis.shift_cost) == (
        ["evening 0", "evening 2"],
        102,
        52,
    )


def test_options_that_exclude_each_other_are_never_taken_together():
    first, second, third = press_shop(0).choices
    tiring = replace(first.options[1], excludes={"evening 1": ("yes",)})
    problem = replace(
        press_shop(due=0, lots=16), choices=(replace(first, options=(first.options[0], tiring)), second, third)
    )
    assert ordered(planned(problem)) == ["evening 0", "evening 2"]


def relay(length):
    """Each step has a worker of its own, who is on no shift until one is chosen. Only one choice in each fits."""
    names = [f"M{n}" for n in range(length)]

    def turns(name):
        return tuple(Option(f"day {day}", shifts={name: hours(day)}) for day in range(length))

    return Problem(
        tuple(Machine(name, run_crew=1) for name in names),
        (lot("a", *({name: 400} for name in names)),),
        tuple(Worker(name, (name,)) for name in names),
        choices=tuple(Choice(name, turns(name)) for name in names),
    )


@pytest.mark.parametrize(("length", "strategy"), [(3, "edd"), (3, "auto"), (5, "auto")])
def test_people_go_to_the_shifts_that_need_them_although_the_first_options_leave_no_plan(length, strategy):
    plan = planned(relay(length), strategy=strategy, iterations=20)
    assert plan.schedule.chosen == {f"M{n}": f"day {n}" for n in range(length)}


def test_no_overtime_is_ordered_only_to_spare_a_steady_plan_its_moves():
    old = planned(press_shop(due=600))
    plan = planned(press_shop(due=2 * DAY), steadiness=Steadiness(old.schedule.by_id(), 600))
    assert (ordered(old), ordered(plan)) == (["evening 0"], [])


def test_an_offer_brings_its_options():
    problem = replace(press_shop(due=DAY + 600, lots=12, days=8), choices=press_shop(0, days=8).choices[::-1])
    first = Planner(problem, Options(strategy="edd"), Progress())
    second = Planner(problem, Options(), Progress())
    assert second.offer(first.sequence, first.chosen | {"gone": "yes", "evening 7": "gone"})
    assert (second.chosen, second.shift_cost) == (first.chosen, 101)


def test_the_options_are_as_good_as_the_best_of_all_combinations_on_small_problems():
    for seed in range(6):
        problem = with_people(random_problem(seed, jobs=(2, 3), steps=(1, 2)), seed, ("choices",))
        exclusions = Exclusions(problem)
        scores = []
        for options in product(*(choice.options for choice in problem.choices)):
            chosen = {choice.id: option.id for choice, option in zip(problem.choices, options, strict=True)}
            if not any(exclusions.clashes(chosen, *taken) for taken in chosen.items()):
                scores.append(ranked_score(problem, planned(with_chosen(problem, chosen), strategy="edd").open_kpis))
        assert ranked_score(problem, planned(problem, strategy="edd").open_kpis) == min(scores), seed


def test_every_neighbour_is_allowed_and_affordable(monkeypatch):
    monkeypatch.setattr(offers, "MOST_LISTED", 0)
    for seed in range(40):
        problem = with_people(random_problem(seed), seed, ("choices",))
        random = Random(seed)
        limit = offers.Offers(problem, None).cost(offers.Offers(problem, None).cheapest) + 25
        own, exclusions = offers.Offers(problem, limit), Exclusions(problem)
        start = own.nearest({choice.id: "late" for choice in problem.choices})
        found = [start, *own.generous(DAY), *own.savings(start), *own.singles(start, DAY), own.cut_to(start, 0, random)]
        for chosen in filter(None, [*found, *(own.drawn(start, DAY, random) for _ in range(20))]):
            assert own.cost(chosen) <= limit
            assert not any(exclusions.clashes(chosen, *taken) for taken in chosen.items())


def busy_shop():
    """Too many combinations to try them all, and cleans that make the order of the lots matter."""
    problem = press_shop(0, days=8)
    jobs = tuple(lot(f"L{n}", {"press": 50 + 7 * (n % 5)}, due=170 * n, family="ABC"[n % 3]) for n in range(24))
    press = Machine("press", run_crew=1, setup_crew=1, major_clean=45, minor_clean=5, resumable=True)
    return replace(problem, machines=(press,), jobs=jobs)


def test_trials_run_on_the_workers_and_iterations_give_one_plan_on_any_cluster():
    one, many = NotingCluster(1), NotingCluster(3)
    plan = planned(busy_shop(), one, iterations=2)
    assert plan.schedule == planned(busy_shop(), many, iterations=2).schedule
    assert any(isinstance(task, ShiftTrial) for task in one.slices)
    every_evening = with_chosen(busy_shop(), {f"evening {day}": "yes" for day in range(8)})
    full = planned(every_evening).schedule.kpis
    assert plan.schedule.kpis.max_tardiness <= full.max_tardiness
    assert 0 < plan.schedule.kpis.shift_cost < full.shift_cost


@pytest.mark.slow
@pytest.mark.parametrize("budget", [{"iterations": 2}, {"time_limit": 0.8}])
@in_loop
async def test_a_stopped_search_resumes_with_its_options(tmp_path, broker, budget):
    async def attempt(run, stop_at=None):
        planner = Planner(busy_shop(), run.options, Eventful({stop_at: lambda: task.cancel()}))
        task = asyncio.ensure_future(search_durably(run, "solve", planner, link.cluster))
        with suppress(asyncio.CancelledError):
            await task
        return planner

    async with open_run(broker) as link:
        with RunFolder.create(tmp_path / "stopped", "solve", Options(**budget)) as run:
            stopped, resumed, ended = await attempt(run, stop_at=12), await attempt(run), await attempt(run)
        assert resumed.shifts.rank(resumed.shifts.best) <= stopped.shifts.rank(stopped.shifts.best)
        assert (ended.finish().schedule, ended.finish().cost_points) == (
            resumed.finish().schedule,
            resumed.finish().cost_points,
        )
        if "iterations" in budget:
            with RunFolder.create(tmp_path / "whole", "solve", Options(**budget)) as run:
                assert (await attempt(run)).finish().schedule == resumed.finish().schedule
