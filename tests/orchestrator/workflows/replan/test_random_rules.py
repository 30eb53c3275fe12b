"""Random plants with the rules of cleaning, equipment and people meet a random floor, replan after replan."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.workflows.replan import archiving
from solvers.checker import check
from solvers.errors import InputError
from solvers.preprocessing.postponed import take_in
from tests.orchestrator.workflows.replan.helpers import replanned, solved
from tests.random_people import with_people
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import RULES, with_rules


def plant(seed):
    """The first from this seed on that has a plan. It has no pinned starts, which an event could make impossible."""
    random = Random(seed)
    while True:
        number = random.randrange(10**6)
        problem = random_problem(number)
        problem = with_all_constraints(problem, number) if seed % 4 == 3 else problem
        jobs = (
            replace(job, operations=tuple(replace(op, pinned_start=None) for op in job.operations))
            for job in problem.jobs
        )
        rules = RULES if seed % 2 else tuple(random.sample(RULES, 5))
        problem = with_rules(replace(problem, jobs=tuple(jobs)), number, rules)
        problem = with_people(problem, number) if seed % 5 < 2 else problem
        try:
            Planner(problem, Options(strategy="edd"), Progress()).finish()
        except InputError:
            continue
        return problem


def floor(plan, since, now, random):
    """The files and options of a replan, for what happened between two minutes."""
    schedule = plan.schedule
    work = {run.id: run.segments for run in schedule.operations} | schedule.maintenance
    due = [name for name, segments in work.items() if since <= segments[0].start < now]
    rows = []
    for name in random.sample(due, min(3, len(due))):
        start = min(now, work[name][0].start + random.choice((0, 0, 10)))
        end = max(start, work[name][-1].end + random.choice((-5, 15, 60)))
        rows.append(f",{name},,not started,," if random.random() < 0.3 else f",{name},,,{start},{end}")
    if random.random() < 0.3:
        rows.append(f"{random.choice(take_in(plan.problem).jobs).id},,,{random.choice(('scrapped', 'on hold'))},,")
    machine = random.choice(plan.problem.machines)
    if random.random() < 0.4:
        status = random.choice(("cleaned", "recleaned", "not cleaned", "not recleaned"))
        rows.append(f",,{machine.id},{status},,{'' if status.startswith('not') else now}")
    given = {"actuals": "\n".join(["order,step,machine,status,start,end", *rows]), "freeze": random.choice((0, 0, 120))}
    if random.random() < 0.3:
        down = random.randint(since, now)
        given["downtime"] = (
            f"resource,from,to\n{random.choice([*plan.problem.machines, *plan.problem.workers]).id},{down},{down + 45}"
        )
    if random.random() < 0.2:
        given["only"] = machine.department
    return given | {"announce": random.choice((None, "0", "100"))}


def roll(folder, seed):
    random = Random(seed)
    plan = solved(plant(seed), folder)
    stride = max(1, plan.schedule.kpis.makespan // 5)
    for now in range(stride, 5 * stride, stride):
        settled = plan.schedule.chosen
        done = set(plan.told.maintenance) if plan.told else set()
        plan = replanned(folder, now, move_price=random.choice((0, None)), **floor(plan, now - stride, now, random))
        assert check(plan.problem, plan.schedule) == []
        assert done <= plan.problem.history.maintenance.keys()
        assert plan.problem.history.chosen.items() <= settled.items()


def follow_the_plan(folder, seed):
    random = Random(seed)
    plan = solved(plant(seed), folder)
    stride = max(1, plan.schedule.kpis.makespan // 5)
    for now in range(stride, 7 * stride, stride):
        old = plan.schedule
        plan = replanned(folder, now, freeze=random.choice((0, 60)))
        assert {run for run in old.operations if run.start < now} <= set(plan.schedule.operations)
        assert {name: work for name, work in old.maintenance.items() if work[0].start < now}.items() <= (
            plan.schedule.maintenance.items()
        )
        assert plan.schedule.kpis.overrun <= old.kpis.overrun or plan.pricing


@pytest.mark.parametrize("seed", range(3))
def test_no_replan_is_refused_and_each_keeps_the_rules(tmp_path, seed):
    roll(tmp_path, seed)


@pytest.mark.parametrize("seed", [1])
def test_a_floor_that_follows_the_plan_keeps_its_past(tmp_path, seed):
    follow_the_plan(tmp_path, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 23))
def test_the_same_while_the_past_is_archived(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(archiving, "LIVE_PAST", 0)
    roll(tmp_path, seed)
