import pytest

from solvers.model.problem import Machine
from solvers.model.setups import Campaign, clean_owed, opening_campaign
from tests.builders import listed
from tests.random_problems import random_problem

PRESS = Machine("press", minor_clean=5, major_clean=60, changeovers={"A": {"B": 90}}, max_campaign=2)


@pytest.mark.parametrize(
    ("campaign", "family", "early_major", "owed"),
    [
        (Campaign(None, 1), "A", True, ("none", 0)),
        (Campaign("A", 1), "A", False, ("minor", 5)),
        (Campaign("A", 1), "A", True, ("major", 60)),
        (Campaign("A", 2), "A", False, ("major", 60)),
        (Campaign("A", 1), "B", False, ("major", 90)),
        (Campaign("B", 1), "A", False, ("major", 60)),
    ],
)
def test_the_clean_that_is_owed(campaign, family, early_major, owed):
    assert clean_owed(PRESS, campaign, family, early_major) == owed


def test_the_kernel_gives_the_same_cleans():
    kinds = set()
    for seed in range(60):
        problem = random_problem(seed)
        families = {op.id: job.family_of(op) for job, op in problem.operations()}
        runs = sorted(listed(problem).operations, key=lambda run: (run.start, run.end))
        for machine in problem.machines:
            campaign = opening_campaign(machine)
            for run in (run for run in runs if run.machine == machine.id):
                minutes = sum(segment.end - segment.start for segment in run.setup.segments)
                assert clean_owed(machine, campaign, families[run.id]) == (run.setup.kind, minutes), seed
                campaign = campaign.after(run.setup.kind, families[run.id])
                kinds.add(run.setup.kind)
    assert kinds == {"none", "minor", "major"}
