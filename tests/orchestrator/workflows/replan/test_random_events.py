"""Random plants meet random events, replan after replan."""

from random import Random

import pytest
from msgspec.structs import replace

from solvers.preprocessing.postponed import take_in
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, replanned, solved
from tests.random_problems import random_problem, with_all_constraints


def plant(seed):
    """With shifts that do not run out, and no pins that an event could make impossible."""
    problem = random_problem(seed)
    if seed % 2:
        problem = with_all_constraints(problem, seed)
    jobs = (
        replace(job, operations=tuple(replace(op, pinned_start=None) for op in job.operations)) for job in problem.jobs
    )
    return replace(problem, jobs=tuple(jobs))


def events(plan, now, random):
    orders = [job.id for job in take_in(plan.problem).jobs]
    rows = [
        f"{order},,{random.choice(['scrapped,', 'cancelled,', 'on hold,', f'on hold,{now + 90}', 'released,'])}"
        for order in random.sample(orders, min(2, len(orders)))
    ]
    times = {op.id: op.times for _, op in plan.problem.operations()}
    running = [run for run in plan.schedule.operations if run.start < now < run.end and len(times[run.id]) > 1]
    pins = [f"{run.id},{min(times[run.id].keys() - {run.machine})}" for run in running[:1]]
    return {"actuals": "\n".join(["order,step,status,end", *rows]), "pins": "\n".join(["operation,machine", *pins])}


@pytest.mark.parametrize("seed", range(12))
def test_no_order_is_lost_the_past_stays_and_every_rule_is_kept(tmp_path, seed):
    random = Random(seed)
    plan = solved(plant(seed), tmp_path)
    orders = {job.id for job in take_in(plan.problem).jobs}
    stride = max(1, plan.schedule.kpis.makespan // 5)
    for now in range(stride, 4 * stride, stride):
        finished = {run for run in plan.schedule.operations if run.end < now}
        plan = replanned(tmp_path, now, **events(plan, now, random))
        assert {job.id for job in take_in(plan.problem).jobs} == orders
        assert finished <= set(plan.schedule.operations)
        assert breaks_no_rule(plan)
