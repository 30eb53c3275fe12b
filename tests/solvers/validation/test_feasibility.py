import pytest

from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Operation, Problem, Worker
from solvers.validation.feasibility import require_schedulable
from tests.random_problems import random_problem

TWO_DAYS = ((0, 480), (1440, 1920))


def plant(minutes, rosters=(TWO_DAYS,), release=0, families="B", **machine):
    return Problem(
        machines=(Machine("coater", **{"run_crew": 1, **machine}), Machine("spare")),
        workers=tuple(Worker(f"w{n}", ("coater", "coater"), shifts) for n, shifts in enumerate(rosters)),
        jobs=tuple(Job(f, (Operation(f"{f}.coat", {"coater": minutes}),), f, release) for f in families),
    )


def refusal(problem):
    try:
        require_schedulable(problem)
    except InputError as error:
        return str(error)
    return None


CLEANED = {"last_family": "A", "setup_crew": 1, "major_clean": 500}


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (plant(60, rosters=()), "no worker is qualified"),
        (plant(60, run_crew=2), "the only qualified workers are: w0"),
        (plant(60, rosters=(((0, 100), (0, 100)), ((100, 200),)), run_crew=2), "never open with a crew of 2"),
        (plant(481), "longest open stretch with a crew is 480 minutes"),
        (plant(400, closed=((200, 210), (1600, 1610))), "is 310 minutes"),
        (plant(400, release=1600), "from the release at minute 1600 on is 320 minutes"),
        (plant(961, resumable=True), "only 960 minutes in all"),
        (plant(60, **CLEANED), "must first be set up from family 'A' to 'B'"),
        (plant(60, **{**CLEANED, "last_family": "B"}, max_campaign=1), "from family 'B' to 'B'"),
        (plant(0, rosters=(), **CLEANED), "no worker is qualified"),
    ],
)
def test_an_operation_that_can_never_run_is_named(problem, words):
    message = refusal(problem)
    assert "'B.coat'" in message
    assert "'coater'" in message
    assert words in message


@pytest.mark.parametrize(
    "problem",
    [
        pytest.param(plant(480), id="exactly one shift"),
        pytest.param(plant(960, resumable=True), id="exactly all shifts"),
        pytest.param(plant(900, rosters=(((0, 480),), ((480, 960),))), id="handover"),
        pytest.param(plant(0, rosters=(), closed=((0, 99),)), id="zero minutes"),
        pytest.param(plant(9000, run_crew=0, closed=((0, 99),)), id="no crew needed"),
        pytest.param(plant(60, setup_crew=5, major_clean=500), id="clean machine"),
        pytest.param(plant(60, **{**CLEANED, "last_family": "B"}), id="open campaign"),
        pytest.param(plant(60, **CLEANED, changeovers={"A": {"B": 480}}), id="short changeover"),
        pytest.param(plant(60, families="BC", **CLEANED, changeovers={"A": {"C": 0}, "C": {"B": 9}}), id="detour"),
    ],
)
def test_a_schedulable_problem_passes(problem):
    assert refusal(problem) is None


def test_one_usable_machine_is_enough():
    job = Job("L", (Operation("L.coat", {"coater": 10, "spare": 10}),))
    assert refusal(Problem(plant(10).machines, (job,))) is None


def test_random_problems_pass():
    assert not any(refusal(random_problem(seed)) for seed in range(200))
