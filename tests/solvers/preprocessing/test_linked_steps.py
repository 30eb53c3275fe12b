"""Lags and shared machines when steps are left out, split, or timed at their best."""

from msgspec.structs import replace

from solvers.model.problem import Job, Lag, Machine, Material, Operation, Problem, Receipt
from solvers.model.schedule import Placement, Segment
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.parts import as_new, whole_steps, with_lags_from_parts, with_part
from solvers.preprocessing.postponed import postpone, take_in
from solvers.preprocessing.withheld import withheld

MACHINES = (Machine("press", closed=((0, 100),), resumable=True), Machine("pack"))
PRESS = Operation("press", {"press": 300})
OVERLAP = (Lag("press", "start", min=60), Lag("press", "end", "end", 20))
PACK = Operation("pack", {"pack": 50}, lags=OVERLAP)


def two_orders(second, **fields):
    return Problem(MACHINES, (Job("bulk", (PRESS,), **fields), Job("packs", (second,))))


def test_an_order_is_postponed_with_the_one_that_it_is_tied_to_and_comes_back_whole():
    for second in (PACK, Operation("again", {"press": 5}, same_machine_as="press")):
        problem = two_orders(second)
        waiting = postpone(problem, {"bulk": "no room"})
        assert [entry.reason for entry in waiting.postponed] == ["no room", "needs bulk, which is postponed"]
        assert take_in(waiting) == problem


def test_a_lag_from_a_cancelled_order_postpones_its_taker():
    (entry,) = withheld(two_orders(PACK, status="cancelled")).postponed
    assert (entry.job.id, entry.reason) == ("packs", "needs bulk, which is cancelled")


def test_the_earliest_end_counts_lags_from_the_first_working_minute():
    assert earliest_finishes(two_orders(replace(PACK, lags=OVERLAP[:1])))["packs"] == 100 + 60 + 50
    assert earliest_finishes(two_orders(PACK))["packs"] == 400 + 20


def test_lags_in_a_circle_still_give_a_lower_bound():
    first = replace(PRESS, lags=(Lag("pack", "start", min=-500),))
    for steps in ((first, PACK), (PACK, first)):
        assert 400 <= earliest_finishes(Problem(MACHINES, (Job("a", steps),)))["a"] <= 420


def test_a_step_that_misses_the_old_stock_waits_for_the_next_receipt():
    api = Material("api", receipts=(Receipt(0, 5, expires=70), Receipt(900, 5)))
    step = Operation("pack", {"pack": 50}, materials={"api": 5})
    ends = [earliest_finishes(Problem(MACHINES, (Job("a", (step,), release=r),), materials=(api,))) for r in (69, 70)]
    assert ends == [{"a": 119}, {"a": 950}]


def test_lags_of_starts_go_with_the_first_part_and_come_back_in_a_copy():
    job = Job("a", (PRESS, PACK))
    split = job
    for name in ("press", "pack"):
        run = Placement(id=f"{name} 1", machine=name, segments=(Segment(0, 25),))
        split = with_part(split, name, run, 0.5)
    (split,) = with_lags_from_parts(Problem(MACHINES, (split,))).jobs
    assert {op.id: op.lags for op in split.operations if op.lags} == {
        "pack 1": (replace(OVERLAP[0], after="press 1"),),
        "pack": OVERLAP[1:],
    }
    assert as_new(split, whole_steps([split])) == job
