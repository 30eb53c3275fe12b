import pytest

from orchestrator import api
from orchestrator.example import example_plant
from solvers.errors import InputError
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate


@pytest.mark.parametrize("lots", [1, 40, 300])
def test_the_example_is_sound_and_says_what_it_is(lots):
    problem = example_plant(lots=lots)
    validate(problem)
    require_schedulable(problem)
    assert "synthetic" in problem.name
    assert problem.departments() == ["dispensing", "counting", "manufacturing", "packaging"]
    assert sum(machine.department == "manufacturing" and not machine.stands_for for machine in problem.machines) == 24
    assert sum(job.due is None for job in problem.jobs) == lots


def test_the_seed_decides_the_orders():
    assert example_plant(3) == example_plant(3)
    assert example_plant(3).jobs != example_plant(4).jobs


def test_the_example_uses_every_rule():
    problem = example_plant()
    limits = ("max_dirty_hold", "max_clean_hold", "reclean", "last_used", "max_campaign_minutes", "campaign_began")
    for rule in (
        *limits,
        "campaign_limits",
        "banned",
        "room",
        "capacity",
        "maintenance",
        "stands_for",
        "setup_percent_by_crew",
    ):
        assert any(getattr(machine, rule) for machine in problem.machines), rule
    for rule in ("cleans", "runs_during", "stands_for"):
        assert any(getattr(worker, rule) for worker in problem.workers), rule
    assert {choice.options[1].id for choice in problem.choices} == {"night", "worked"}
    assert problem.margin == 480
    assert all(receipt.expires for receipt in problem.materials[0].receipts)
    for rule in ("closed", "resumable", "changeovers", "max_campaign", "run_crew", "setup_crew", "last_family"):
        assert any(getattr(machine, rule) for machine in problem.machines), rule
    for rule in ("after", "min_wait", "max_wait", "tools", "lags", "same_machine_as", "crew"):
        assert any(getattr(operation, rule) for _, operation in problem.operations()), rule
    for rule in ("release", "due", "deadline"):
        assert any(getattr(job, rule) for job in problem.jobs), rule


def test_the_basic_plant_has_no_further_rules():
    problem = example_plant(basic=True)
    assert (len(problem.machines), sum(1 for _ in problem.operations())) == (31, 422)
    assert (problem.choices, problem.margin) == ((), 0)
    assert not any(machine.max_dirty_hold or machine.banned or machine.room for machine in problem.machines)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_first_plan_keeps_every_limit(seed):
    problem = example_plant(seed, lots=12)
    plan = api.solve(problem, strategy="edd")
    assert (plan.schedule.kpis.wait_overrun, plan.schedule.kpis.deadline_overrun) == (0, 0)


def test_an_absurd_size_is_refused():
    with pytest.raises(InputError, match="from 1 to 5,000"):
        example_plant(lots=0)
