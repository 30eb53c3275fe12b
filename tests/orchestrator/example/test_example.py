import pytest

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
    assert sum(machine.department == "manufacturing" for machine in problem.machines) == 24
    assert sum(job.due is None for job in problem.jobs) == lots


def test_the_seed_decides_the_orders():
    assert example_plant(3) == example_plant(3)
    assert example_plant(3).jobs != example_plant(4).jobs


def test_the_example_uses_every_rule():
    problem = example_plant()
    for rule in ("closed", "resumable", "changeovers", "max_campaign", "run_crew", "setup_crew", "last_family"):
        assert any(getattr(machine, rule) for machine in problem.machines), rule
    for rule in ("after", "min_wait", "max_wait", "tools"):
        assert any(getattr(operation, rule) for _, operation in problem.operations()), rule
    for rule in ("release", "due", "deadline"):
        assert any(getattr(job, rule) for job in problem.jobs), rule


def test_an_absurd_size_is_refused():
    with pytest.raises(InputError, match="from 1 to 5,000"):
        example_plant(lots=0)
