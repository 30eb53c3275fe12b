"""Orders that are scrapped, cancelled, on hold or short of a material."""

import pytest
from msgspec.structs import replace

from orchestrator.workflows.promise.question import read_question
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Material, Operation, Problem, Receipt
from solvers.preprocessing.postponed import standing
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, solved, times
from tests.plant_files import folder

HEAD = "order,step,status,start,end\n"
# From Monday 2027-01-11 00:00. B is mixed 0-30 and pressed 30-130. P is counted 0-10 and packed 130-150.
TABLES = {
    "machines": "machine,department,resumable,minor_clean,major_clean\n"
    "mixer,make,no,0,0\npress,make,yes,5,40\ncounter,pack,no,0,0\nline,pack,no,0,0\n",
    "recipes": "product,step,machines,minutes,after\n"
    "bulk,mix,mixer,30,\nbulk,press,press,100,\nother,press,press,10,\n"
    "box,count,counter,10,\nbox,pack,line,20,count|@input\n",
}
ORDERS = "order,product,due,needs\nB,bulk,2027-01-11 00:05,\nP,box,2027-01-11 02:30,B\n"


@pytest.fixture
def plan(tmp_path):
    solved(folder(tmp_path / "plant", orders=ORDERS, **TABLES), tmp_path / "plan")
    return tmp_path / "plan"


def reasons(plan):
    return {entry.job.id: entry.reason for entry in plan.problem.postponed}


@pytest.mark.parametrize("status", ["scrapped", "cancelled"])
@pytest.mark.parametrize(("end", "stop"), [("", 60), (45, 45), (70, 70)])
def test_a_dropped_order_stops_and_what_needs_it_waits_in_every_later_replan(plan, status, end, stop):
    rows = HEAD + f"B,press,,30,\nB,,{status},,{end}"
    first = replanned(plan, 60, actuals=rows)
    assert "Postponed, as they need B: P." in notices(first)
    assert first.changes.slips == []
    for new in (first, replanned(plan, 200, actuals=rows), replanned(plan, 300, orders="order,product,needs\nP,box,B")):
        assert times(new) == {"B.mix": ("mixer", 0, 30), "B.press": ("press", 30, stop), "P.count": ("counter", 0, 10)}
        assert reasons(new) == {"P": f"needs B, which is {status}"}
        assert standing(new.problem) == {"B": status, "P": "postponed"}
        assert new.schedule.kpis.late_jobs == 0
        assert breaks_no_rule(new)


@pytest.mark.parametrize(("scrapped_at", "clean"), [(20, "none"), (35, "major")])
def test_only_what_has_run_changes_the_family_of_a_machine(plan, scrapped_at, clean):
    new = replanned(plan, 500, actuals=HEAD + f"B,,scrapped,,{scrapped_at}", orders=ORDERS + "N,other,,\n")
    assert new.schedule.by_id()["N.press"].setup.kind == clean
    assert "P.pack" not in times(new)
    assert breaks_no_rule(new)


def test_a_pack_goes_on_with_another_lot(plan):
    replanned(plan, 20, actuals="order,status\nB,scrapped")
    new = replanned(plan, 25, orders="order,product,needs\nR,bulk,\nP,box,R\n")
    assert (times(new)["P.count"], times(new)["P.pack"]) == (("counter", 0, 10), ("line", 155, 175))
    assert standing(new.problem) == {"B": "scrapped"}


def test_a_lot_that_is_scrapped_when_finished_is_not_packed(plan):
    new = replanned(plan, 200, actuals=HEAD + "B,,scrapped,,130")
    assert (times(new)["B.press"][2], "P.pack" in times(new)) == (130, False)


def test_a_pack_that_was_made_from_a_scrapped_lot_is_named(plan):
    assert "Already made from B, or under way: P." in notices(replanned(plan, 200, actuals=HEAD + "B,,scrapped,,"))


def test_the_floor_is_taken_to_have_gone_past_a_cancelled_order(tmp_path):
    solved(Problem((Machine("m"),), tuple(lot(name, {"m": 10}, due=ord(name)) for name in "abc")), tmp_path)
    new = replanned(tmp_path, 100, actuals=HEAD + "b,,cancelled,,5")
    assert times(new) == {"a.0": ("m", 0, 10), "c.0": ("m", 20, 30)}
    assert [(move.operation, move.change, move.why) for move in new.changes.moves] == [
        ("b.0", "removed", "b is cancelled")
    ]
    again = replanned(tmp_path, 110, actuals=HEAD + "b,,released,,")
    assert times(again) == times(new)
    assert "for good, so not planned: b." in notices(again)


def test_an_order_that_has_left_the_export_can_be_cancelled_as_the_output_says(plan):
    export = "order,product\nB,bulk\n"
    assert "no step, and the status 'cancelled'" in notices(replanned(plan, 20, orders=export))
    new = replanned(plan, 20, orders=export, actuals="order,step,status\nP,,cancelled")
    assert sorted(times(new)) == ["B.mix", "B.press", "P.count"]
    assert "planned to the end" not in notices(new)


def test_a_hold_with_no_end_lasts_until_it_is_released(plan):
    held = HEAD + "B,,on hold,,\n"
    for new in (replanned(plan, 20, "1d", actuals=held), replanned(plan, 200), replanned(plan, 300, actuals=held)):
        assert times(new) == {"B.mix": ("mixer", 0, 30), "P.count": ("counter", 0, 10)}
        assert reasons(new) == {"B": "it is on hold", "P": "needs B, which is on hold"}
    both = held + "B,,released,,\n"
    for new in (replanned(plan, 400, actuals=both), replanned(plan, 450, actuals=both)):
        assert (times(new)["B.press"], times(new)["P.pack"][1]) == (("press", 400, 500), 500)
        assert new.schedule.kpis.late_jobs == 2


@pytest.mark.parametrize("from_tables", [True, False])
def test_a_hold_with_an_end_delays_the_lot_and_can_be_lifted_sooner(plan, from_tables):
    if not from_tables:
        (plan / "tables.json").unlink()
    for new in (replanned(plan, 20, actuals=HEAD + "B,,on hold,,600"), replanned(plan, 100)):
        assert (times(new)["B.press"][1], reasons(new)) == (600, {})
    assert times(replanned(plan, 200, actuals=HEAD + "B,,released,,"))["B.press"][1] == 200


@pytest.mark.parametrize(("end", "packed"), [("", None), (600, 600)])
def test_nothing_takes_a_finished_lot_while_it_is_on_hold(plan, end, packed):
    new = replanned(plan, 140, actuals=HEAD + f"B,,on hold,130,{end}")
    assert times(new).get("P.pack", (None, None))[1] == packed
    assert times(replanned(plan, 200, actuals=HEAD + "B,,released,,"))["P.pack"][1] == 200


def test_rows_with_times_count_in_the_order_of_time(plan):
    new = replanned(plan, 20, actuals=HEAD + "B,,on hold,15,\nB,,released,10,\nB,,on hold,5,")
    assert standing(new.problem)["B"] == "on hold"


def test_the_checker_refuses_work_on_a_lot_that_is_withheld(tmp_path):
    taker = Job("p", (Operation("p.0", {"m": 5}, ("b.0",)),))
    plan = solved(Problem((Machine("m"),), (lot("b", {"m": 10}), taker)), tmp_path)
    held = replace(plan.problem, jobs=(replace(plan.problem.jobs[0], status="on hold"), taker))
    assert check(held, plan.schedule) == [f"{name} on m: starts while b is on hold" for name in ("b.0", "p.0")]
    assert standing(solved(held, tmp_path).problem) == {"b": "on hold", "p": "postponed"}


@pytest.mark.parametrize("now", [None, "90"])
@pytest.mark.parametrize("status", ["scrapped", "on hold"])
def test_a_promise_keeps_what_is_withheld(plan, tmp_path, status, now):
    new = replanned(plan, 20, actuals=HEAD + f"B,,{status},,")
    (orders := tmp_path / "new.csv").write_text("order,product,needs\nU,other,\n")
    question = read_question(plan, orders, now, print)
    assert {op.id for _, op in question.problem.operations()} == {*times(new), "U.press"}
    assert standing(question.problem) == standing(new.problem)
    orders.write_text("order,product,needs\nU,box,B\n")
    with pytest.raises(InputError, match=f"'U' needs 'B', which is {status}"):
        read_question(plan, orders, now, print)


def test_a_lot_that_waits_outside_the_plan_has_its_hold_time_named(tmp_path):
    solved(Problem((Machine("m"),), (lot("a", {"m": 10}, {"m": 10}, max_wait=50),)), tmp_path)
    new = replanned(tmp_path, 5, actuals=HEAD + "a,,on hold,,")
    assert "a.1 is postponed, and its hold time ends at minute 60." in notices(new)
    assert replanned(tmp_path, 100, actuals=HEAD + "a,,released,,").schedule.kpis.wait_overrun == 40


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,,scrapped,,", "row 2, column order: unknown order 'X'"),
        (",,cancelled,,", "column order: the status 'cancelled' needs an order"),
        ("B,mix,on hold,,", "speaks for a whole order; leave the step empty"),
        ("B,,done,,", "column step: the status 'done' needs a step"),
        ("B,,,0,5", "column step: this cell must be filled in"),
        ("B,,on hold,30,", "column start: is after --now"),
        ("B,,on hold,10,5", "column end: is before the start"),
        ("B,,lost,,", "for an order, 'scrapped', 'cancelled', 'on hold' or 'released'"),
    ],
)
def test_mistakes_are_named(plan, row, message):
    with pytest.raises(InputError, match=message):
        replanned(plan, 20, actuals=HEAD + row)


def packs(*receipts):
    """Each pack is counted for 5 minutes, and packed from minute 100 with one foil. There is one in stock."""

    def pack(name, due):
        packing = Operation(f"{name}.pack", {"line": 10}, (f"{name}.count",), release=100, materials={"foil": 1})
        return Job(name, (Operation(f"{name}.count", {"counter": 5}), packing), due=due)

    foil = Material("foil", 1, tuple(Receipt(at, 1) for at in receipts))
    return Problem((Machine("counter"), Machine("line")), (pack("a", 110), pack("b", 120)), materials=(foil,))


@pytest.mark.parametrize("now", [50, 500])
def test_when_a_delivery_fails_the_rest_of_a_begun_order_waits_for_the_next(tmp_path, now):
    solved(packs(110), tmp_path)
    new = replanned(tmp_path, now, plant=save(packs(), tmp_path / "none.json"))
    assert sorted(times(new)) == ["a.count", "a.pack", "b.count"]
    assert reasons(new) == {"b": "there is not enough foil"}
    assert breaks_no_rule(new)
    later = replanned(tmp_path, 600, plant=save(packs(900), tmp_path / "later.json"))
    assert (times(later)["b.count"], times(later)["b.pack"][1]) == (times(new)["b.count"], 900)


def test_a_step_is_not_assumed_to_have_run_before_its_material_came_unless_it_is_reported(tmp_path):
    solved(packs(110), tmp_path)
    late = save(packs(900), tmp_path / "late.json")
    new = replanned(tmp_path, 500, plant=late)
    assert [(move.operation, move.new.start, move.why) for move in new.changes.moves] == [
        ("b.pack", 900, "there was not enough foil at minute 110")
    ]
    assert times(replanned(tmp_path, 500, actuals="operation,start,end\nb.pack,110,120"))["b.pack"][1] == 110
