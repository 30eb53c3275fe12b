"""Whichever orders leave a plan, its machines keep their families and campaigns, and its cleans stay right."""

from random import Random

from msgspec.structs import replace

from orchestrator.workflows.replan.leaving import Leaving
from orchestrator.workflows.replan.openings import with_openings
from solvers.checker import check, measure
from solvers.model.problem import History, Machine, Problem
from solvers.model.schedule import Schedule
from solvers.model.setups import clean_owed, opening_campaign
from solvers.preprocessing.past_machines import campaigns_after
from tests.builders import lot
from tests.plans import at


def random_past(random):
    """Twelve lots, each of which has run on two machines, in other orders on each."""
    machines = tuple(
        Machine(name, minor_clean=1, major_clean=3, changeovers={"x": {"y": 5}}, max_campaign=limit, last_family="x")
        for name, limit in (("m", 3), ("n", None))
    )
    jobs = [lot(str(number), {"m": 10}, {"n": 10}, family=random.choice("xxyz")) for number in range(12)]
    runs = []
    time = 0
    for step, machine in enumerate(machines):
        campaign = opening_campaign(machine)
        for job in random.sample(jobs, len(jobs)):
            kind, minutes = clean_owed(machine, campaign, job.family)
            campaign = campaign.after(kind, job.family)
            clean = time, time + minutes
            time += minutes + 10
            runs.append(at(f"{job.id}.{step}", machine.id, (time - 10, time), setup=kind, clean=[clean]))
    return Problem(machines, tuple(jobs), history=History(time, tuple(runs)))


def test_what_stays_gives_the_same_state_and_the_same_cleans():
    gone = 0
    for seed in range(200):
        random = Random(seed)
        problem = random_past(random)
        settled = {job.id for job in random.sample(problem.jobs, random.randint(8, 12))}
        leaving = Leaving(problem, settled, problem.history.now)
        assert leaving.orders <= settled
        gone += len(leaving.orders)
        runs = tuple(run for run in problem.history.operations if run.id.split(".")[0] not in leaving.orders)
        jobs = tuple(job for job in problem.jobs if job.id not in leaving.orders)
        rest = with_openings(replace(problem, jobs=jobs, history=None), leaving.openings())
        assert check(rest, Schedule(measure(rest, runs), runs)) == [], seed
        before = campaigns_after(problem, problem.history)
        after = campaigns_after(rest, replace(problem.history, operations=runs))
        assert (after["m"][:2], after["n"].family) == (before["m"][:2], before["n"].family), seed
    assert gone > 600
