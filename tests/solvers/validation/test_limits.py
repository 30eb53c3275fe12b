"""The fields of cleaning limits, loads, lags and maintenance, and the refusal of those that no plan could keep."""

from math import nan
from random import Random

import pytest
from msgspec.structs import replace

from solvers.errors import InputError
from solvers.model import limits
from solvers.model.problem import (
    CampaignLimit,
    Clean,
    History,
    Job,
    Lag,
    Machine,
    Maintenance,
    Material,
    Operation,
    Problem,
    Receipt,
    Worker,
)
from solvers.model.schedule import Setup
from solvers.preprocessing.remaining_work import remaining_work
from solvers.validation.cleaning_limits import require_past_use
from solvers.validation.feasibility import infeasibilities
from tests.plans import at, on_paper, worked
from tests.random_rules import random_mixture
from tests.solvers.validation.test_feasibility import refusal
from tests.solvers.validation.test_fields import mistakes, plant

SERVICE = Maintenance("oil", 60, 500)


def service(**fields):
    return {"maintenance": (replace(SERVICE, **fields),)}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machine": {"max_dirty_hold": -1}}, "max_dirty_hold is -1; it cannot be negative"),
        ({"machine": {"max_clean_hold": 10**9}}, "max_clean_hold is 1000000000; the limit is"),
        ({"machine": {"reclean": -1}}, "reclean is -1"),
        ({"machine": {"max_campaign_minutes": -1}}, "max_campaign_minutes is -1"),
        ({"machine": {"last_used": 10**9}}, "last_used is 1000000000"),
        ({"machine": {"campaign_began": -(10**9)}}, "campaign_began is -1000000000"),
        ({"machine": {"campaign_limits": {"A": CampaignLimit(lots=0)}}}, "campaign_limits['A'].lots is 0"),
        ({"machine": {"campaign_limits": {"A": CampaignLimit(minutes=-1)}}}, "campaign_limits['A'].minutes is -1"),
        ({"machine": {"capacity": 0}}, "capacity is 0; expected more than 0"),
        ({"machine": {"capacity": nan}}, "capacity is nan"),
        ({"machine": {"room": " "}}, "room is empty"),
        ({"machine": {"stands_for": ""}}, "stands_for is empty"),
        ({"machine": service(id="")}, "maintenance number 1: the id is empty"),
        ({"machine": service(minutes=-1)}, "maintenance 'oil': minutes is -1"),
        ({"machine": service(latest=10**9)}, "maintenance 'oil': latest is"),
        ({"machine": service(earliest=-(10**9))}, "maintenance 'oil': earliest is"),
        ({"machine": service(crew=-1)}, "maintenance 'oil': crew is -1"),
        ({"machine": {"maintenance": (SERVICE, SERVICE)}}, "2 services have this id"),
        ({"step": {"size": -0.5}}, "size is -0.5; expected 0 to"),
        ({"step": {"lags": (Lag("L1.blnd"),)}}, "lags[0]: unknown operation 'L1.blnd'; did you mean 'L1.blend'?"),
        ({"step": {"lags": (Lag("L1.press"),)}}, "lags[0] counts from the operation itself"),
        ({"step": {"lags": (Lag("L1.blend", min=10**9),)}}, "lags[0].min is 1000000000"),
        ({"step": {"lags": (Lag("L1.blend", max=10**9),)}}, "lags[0].max is 1000000000"),
        ({"step": {"lags": (Lag("L1.blend", min=9, max=8),)}}, "lags[0].max (8) is less than its min (9)"),
        ({"step": {"same_machine_as": "L1.blnd"}}, "same_machine_as: unknown operation 'L1.blnd'"),
        ({"step": {"same_machine_as": "L1.press"}}, "same_machine_as names the operation itself"),
    ],
)
def test_each_wrong_field_has_one_message(change, words):
    (message,) = mistakes(plant(**change))
    assert words in message


BLENDED = at("L1.blend", "press1", (0, 10))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"materials": (Material("api", 0, (Receipt(0, 1, 10**9),)),)}, "receipts[0].expires is"),
        ({"history": History(20, maintenance={"oli": worked((0, 5))})}, "unknown maintenance 'oli'"),
        ({"history": History(20, maintenance={"oil": ()})}, "maintenance 'oil': it has no segments"),
        ({"history": History(20, (replace(BLENDED, leader="L1.press"),))}, "'with' must name a run of the history"),
        ({"history": History(20, (replace(BLENDED, reclean=worked((9, 5))),))}, "a segment's end is 5"),
        ({"history": History(20, earlier_cleans=(Clean("mill", Setup("major")),))}, "unknown machine 'mill'"),
    ],
)
def test_wrong_receipts_and_histories(fields, words):
    (message,) = mistakes(replace(plant(machine=service()), **fields))
    assert words in message


def test_a_machine_cannot_have_been_last_used_in_the_future():
    problem = plant(machine={"last_used": 90})
    with pytest.raises(InputError, match="last_used is 90; it lies in the past, so it is 0 or less"):
        require_past_use(problem)
    with pytest.raises(InputError, match=r"cannot be after the history's now \(89\)"):
        require_past_use(replace(problem, history=History(89)))
    require_past_use(replace(problem, history=History(90)))


def test_steps_with_no_machine_do_not_count_as_machines(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MACHINES", 1)
    problem = plant()
    assert mistakes(replace(problem, machines=(*problem.machines, Machine("qc", stands_for="release")))) == []
    assert mistakes(replace(problem, machines=(*problem.machines, Machine("qc")))) != []


def test_random_mixtures_are_valid():
    assert not any(mistakes(random_mixture(seed)) for seed in range(100))


def step(name, machines="M", minutes=60, family="A", **fields):
    return Job(name, (Operation(name, dict.fromkeys(machines, minutes), **fields),), family)


def shop(*jobs, other=(), history=None, shifts=((0, 480),), **fields):
    machines = Machine("M", **fields), Machine("N", **dict(other)), Machine("O")
    return Problem(machines, jobs, (Worker("ann", ("M",), shifts),), history=history)


def chain(*lags, **fields):
    """Three steps of 60 minutes, one after the other; the last has the lags."""
    return shop(step("a"), step("b", "N", after=("a",)), step("c", "O", after=("b",), lags=lags), **fields)


MUTUAL = {"A": ("B",), "B": ("A",)}
CLOSING = {"max_dirty_hold": 60, "major_clean": 500, "setup_crew": 1}
SUITE = {"room": "suite"}

NEVER = [
    (shop(step("a", "MN", size=5), capacity=4, other={"capacity": 2}), "size a", "'M' takes 4, 'N' takes 2"),
    (shop(step("a"), step("b", "NO", same_machine_as="a")), "same_machine_as b", "'a' on 'M', 'b' on 'N' or 'O'"),
    (
        shop(step("a", "MN", pinned_machine="M"), step("b", "MN", pinned_machine="N", same_machine_as="a")),
        "same_machine_as b",
        "none in common",
    ),
    (chain(Lag("a", max=59)), "lags c", "from the end of 'a' to the start of 'c' may be 59 minutes at most"),
    (chain(Lag("a", "start", "end", max=179)), "lags c", "need 180"),
    (chain(Lag("b", min=30), Lag("a", max=89)), "lags c", "need 90"),
    (chain(Lag("a", min=100), Lag("a", "start", "start", max=159)), "lags c", "need 160"),
    (
        shop(step("a", lags=(Lag("b", "start", "start"),)), step("b", "N", after=("a",))),
        "lags a",
        "from the start of 'b' to the start of 'a' must be 0 minutes at least, but the times, waits and lags of",
    ),
    (shop(step("a"), step("b", after=("a",), max_wait=9, lags=(Lag("a", min=10),))), "lags b", "9 minutes at most"),
    (shop(step("b", family="B"), last_family="A", banned=MUTUAL), "banned M", "'B' is banned on 'M' after all"),
    (shop(step("a"), step("b", family="B"), banned=MUTUAL), "banned M", "'A' and 'B' may not follow each other"),
    (shop(**service(earliest=450)), "maintenance oil", "window from minute 450 to minute 500 is too short"),
    (shop(closed=((50, 450),), **service()), "maintenance oil", "it could end at minute 510 at best"),
    (shop(shifts=((460, 900),), **service(crew=1)), "maintenance oil", "is not open with its crew for so long"),
    (shop(**service(crew=2, latest=-5)), "maintenance oil", "the only qualified workers are: ann"),
    (shop(step("a"), **CLOSING), "max_dirty_hold M", "closing clean of 500 minutes, but the machine is not resumable"),
    (shop(last_family="A", setup_in_one_shift=True, **CLOSING), "max_dirty_hold M", "the longest has 480"),
    (
        shop(step("a", pinned_start=0), step("b", "N", family="B", pinned_start=59), other=SUITE, **SUITE),
        "pinned_start b",
        "keeps family 'A' in room 'suite' until minute 60",
    ),
    (shop(step("a", pinned_start=0), step("b", pinned_start=5), capacity=2), "pinned_start b", "the pin of 'a'"),
]


@pytest.mark.parametrize(("problem", "subject", "words"), NEVER)
def test_a_limit_that_can_never_be_kept_is_refused_with_its_subject(problem, subject, words):
    assert mistakes(problem) == []
    (found,) = infeasibilities(remaining_work(problem))
    assert f"{found.rule} {found.subject}" == subject
    assert words in found.cause
    assert refusal(problem)


def test_a_step_is_refused_if_each_machine_has_another_obstacle():
    message = refusal(shop(step("a", "MN", 500, size=3), run_crew=1, other={"capacity": 2}))
    assert "longest open stretch" in message
    assert "its size is 3, but machine 'N' has a capacity of 2" in message


def test_each_lot_with_an_impossible_lag_is_named():
    jobs = [step(f"{n}{k}", after=(f"a{k}",), min_wait=9) if n == "b" else step(f"a{k}") for k in "12" for n in "ab"]
    jobs += [step(f"c{k}", after=(f"b{k}",), lags=(Lag(f"a{k}", max=5),)) for k in "12"]
    assert sorted((found.subject, found.other) for found in infeasibilities(shop(*jobs))) == [
        ("c1", "a1"),
        ("c2", "a2"),
    ]


TOGETHER = Lag("a", "start", "start", max=0), Lag("a", "end", "end", min=20)
DETOUR = step("a"), step("b", family="B"), step("c", "MN", family="C")
IN_THE_OVEN = step("a", pinned_start=0), step("b", pinned_start=0), step("c", "N", after=("a", "b"))
MIXED = at("a", "M", (0, 60))

POSSIBLE = {
    "one machine is large enough": shop(step("a", "MN", size=5), capacity=4),
    "a lag that is just kept": chain(Lag("a", max=60), Lag("a", "start", "end", 180, 180)),
    "two steps start together": shop(
        step("a", lags=(Lag("b", "start", "start"),)), step("b", "N", lags=(Lag("a", "start", "start"),))
    ),
    "a pause draws a run out": shop(step("a", "N"), step("b", lags=TOGETHER), resumable=True, closed=((10, 30),)),
    "a load draws a run out": shop(step("a", "N"), step("b", lags=TOGETHER), step("c", minutes=80), capacity=2),
    "a hold that the past has missed": chain(Lag("a", max=60), history=History(500, (MIXED,))),
    "a machine that is dirty for too long already": shop(last_family="A", last_used=-900, max_dirty_hold=60),
    "a third family in between": shop(*DETOUR, banned=MUTUAL),
    "a ban on one machine of two": shop(step("b", "MN", family="B"), last_family="A", banned=MUTUAL),
    "a ban in one direction": shop(*DETOUR[:2], banned={"A": ("B",)}),
    "maintenance that just fits": shop(closed=((50, 440),), **service()),
    "maintenance around a pause": shop(closed=((50, 450),), resumable=True, **service()),
    "overdue maintenance": shop(**service(latest=-100)),
    "maintenance whose window is nearly over": shop(**service(earliest=-900, latest=30)),
    "maintenance after a breakdown": shop(history=History(10), closed=((10, 900),), **service(earliest=100)),
    "a machine that may stay clean": shop(step("a", "MN"), **CLOSING),
    "one family in a room": shop(step("a", pinned_start=0), step("b", "N", pinned_start=9), other=SUITE, **SUITE),
    "two pins and two inputs in one load": shop(*IN_THE_OVEN, capacity=2, no_buffer=True),
    "one load needs no clean": shop(
        step("a"), step("b"), capacity=2, max_campaign=1, major_clean=500, setup_crew=1, setup_in_one_shift=True
    ),
}


@pytest.mark.parametrize("problem", POSSIBLE.values(), ids=POSSIBLE)
def test_what_some_plan_keeps_is_not_refused(problem):
    assert mistakes(problem) == []
    assert refusal(problem) is None


def test_lags_that_are_read_off_a_plan_are_never_refused_and_no_hold_in_them_is_missed():
    for seed in range(100):
        random = Random(seed)
        starts = {name: random.randint(0, 100) for name in "MNO"}

        def lag(own, other, starts=starts, random=random):
            since, until = random.choices(("start", "end"), k=2)
            minutes = starts[own] - starts[other] + 60 * ((until == "end") - (since == "end"))
            return Lag(other, since, until, minutes - random.choice((0, 5)), minutes + random.choice((0, 5)))

        problem = shop(
            *(step(own, own, lags=tuple(lag(own, name) for name in starts if name != own)) for own in starts)
        )
        plan = on_paper(problem, *(at(name, name, (start, start + 60)) for name, start in starts.items()))
        assert (plan.kpis.wait_overrun, refusal(problem)) == (0, None)
