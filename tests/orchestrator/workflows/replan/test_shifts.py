"""A replan keeps the shifts that have been announced, and changes others only where that pays."""

import shutil

import pytest
from msgspec.structs import replace

from orchestrator.reports.moves import headline
from solvers.model.problem import Choice, Machine, Option, Problem, Worker
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times, written
from tests.plans import at
from tests.plant_files import folder

DAY = 24 * 60
SATURDAY = 5 * DAY, 5 * DAY + 480
OVERTIME = Choice("Saturday", (Option("none"), Option("worked", 100, {"ana": (SATURDAY,)}, {"m": (SATURDAY,)})))
WEEKDAYS = tuple((day * DAY, day * DAY + 480) for day in range(40) if day % 7 < 5)
CANCELLED = "order,status\na,cancelled\n"


def plant(release, choices=(OVERTIME,)):
    """One shift's work that is due on Sunday."""
    machine = Machine("m", run_crew=1, closed=((5 * DAY, 7 * DAY),))
    jobs = lot("a", {"m": 480}, release=release, due=6 * DAY), lot("z", {"m": 10}, release=30 * DAY)
    return Problem((machine,), jobs, (Worker("ana", ("m",), WEEKDAYS),), choices=choices)


@pytest.fixture
def with_saturday(tmp_path):
    assert solved(plant(4 * DAY + 100), tmp_path).schedule.chosen == {"Saturday": "worked"}
    return tmp_path


@pytest.fixture
def without_saturday(tmp_path):
    assert solved(plant(4 * DAY), tmp_path).schedule.chosen == {"Saturday": "none"}
    return tmp_path


@pytest.mark.parametrize("options", [{}, {"move_price": 0}, {"freeze": "6d", "announce": "0"}, {"only": "plant"}])
def test_announced_overtime_stays_although_its_work_has_gone(with_saturday, options):
    new = replanned(with_saturday, DAY, actuals=CANCELLED, **options)
    assert new.schedule.chosen == new.problem.history.chosen == {"Saturday": "worked"}
    assert new.problem.choices == (OVERTIME,)


@pytest.mark.parametrize("move_price", [None, 0])
def test_overtime_that_is_not_announced_stays_only_while_it_is_needed(with_saturday, move_price):
    kept = replanned(with_saturday, DAY, announce="2d", move_price=move_price)
    assert (kept.schedule.chosen, kept.problem.history.chosen) == ({"Saturday": "worked"}, {})
    assert headline(kept.changes) == "Nothing has moved."
    new = replanned(with_saturday, DAY, announce="2d", move_price=move_price, actuals=CANCELLED)
    assert "Other shifts: Saturday (worked becomes none)." in headline(new.changes)


def test_a_breakdown_can_order_overtime_until_it_begins(without_saturday):
    down = f"resource,from,to\nm,{4 * DAY},{4 * DAY + 200}\n"
    assert times(replanned(without_saturday, 4 * DAY, downtime=down))["a.0"][1] == 5 * DAY


def test_overtime_that_was_not_ordered_is_settled_once_it_has_begun(without_saturday):
    new = replanned(without_saturday, 5 * DAY + 1, announce="0")
    assert new.problem.history.chosen == {"Saturday": "none"}


def test_work_in_overtime_is_taken_to_have_run(with_saturday):
    new = replanned(with_saturday, 5 * DAY + 100, announce="0")
    assert (new.schedule.by_id()["a.0"].segments[0].workers, new.changes.moves) == (("ana",), [])


@pytest.mark.parametrize("resource", ["ana", "m", "plant"])
def test_downtime_applies_to_offered_hours_and_can_be_corrected(with_saturday, resource):
    row = f"resource,from,to\n{resource},{4 * DAY + 600},"
    assert times(replanned(with_saturday, DAY, downtime=f"{row}{6 * DAY}\n"))["a.0"][1] == 7 * DAY
    assert times(replanned(with_saturday, DAY, downtime=f"{row}{5 * DAY}\n"))["a.0"][1] == 5 * DAY


def test_an_announced_shift_that_is_no_longer_on_offer_is_named(with_saturday):
    new = replanned(with_saturday, DAY, plant=save(plant(4 * DAY + 100, ()), with_saturday / "plant.json"))
    assert "no longer on offer, so tell the people: Saturday (worked)." in notices(new)
    assert times(new)["a.0"][1] == 7 * DAY


def test_an_option_that_costs_the_same_and_gains_nothing_is_not_taken(tmp_path):
    options = Option("early", 0, {"ana": ((20 * DAY, 21 * DAY),)}), Option("late", 0, {"ana": ((21 * DAY, 22 * DAY),)})
    solved(plant(0, (Choice("week", options),)), tmp_path)
    turned = save(plant(0, (Choice("week", options[::-1]),)), tmp_path / "plant.json")
    for move_price in (None, 0):
        assert replanned(tmp_path, 100, plant=turned, move_price=move_price).schedule.chosen == {"week": "early"}


def test_a_new_exclusion_gives_way_to_what_is_announced(with_saturday):
    rest = Option("work", excludes={"Saturday": ("worked",)}), Option("free", 5)
    changed = save(plant(4 * DAY + 100, (Choice("Sunday", rest), OVERTIME)), with_saturday / "plant.json")
    new = replanned(with_saturday, DAY, plant=changed, freeze="2d")
    assert new.schedule.chosen == {"Sunday": "free", "Saturday": "worked"}


def test_choices_leave_with_the_archived_past(with_saturday):
    for day in (7, 20):
        new = replanned(with_saturday, day * DAY)
    assert (new.problem.choices, new.schedule.chosen, new.problem.history.chosen) == ((), {}, {})


def test_the_tables_offers_keep_their_options_from_replan_to_replan(tmp_path):
    tables = {
        "machines": "machine,department,calendar,run_crew\nmixer,make,day,1\npress1,make,day,0\n",
        "calendars": "calendar,days,from,to\nday,Mon-Fri,06:00,14:00\n",
        "workers": "worker,machines,calendar,head_count\nmakers,mixer,day,2\n",
        "overtime": "offer,resource,days,from,to,cost\nSaturday,day,Sat,06:00,14:00,100\n",
        "orders": "order,product,release,due\n1,A,2027-01-15 15:00,2027-01-17\n2,A,2027-03-01,\n",
    }

    def worked(plan):
        return [name for name, option in plan.schedule.chosen.items() if option == "worked"]

    plan = tmp_path / "plan"
    assert worked(solved(folder(tmp_path / "plant", **tables), plan)) == ["Saturday 2027-01-16"]
    one_away = replanned(plan, DAY, downtime="resource,from,to,copies\nmakers,2027-01-16,2027-01-16,1\n")
    assert times(one_away)["1.mix"][1] // DAY == 5
    assert [worked(replanned(plan, day * DAY)) for day in (6, 21, 22)] == [["Saturday 2027-01-16"], [], []]


def crews(plan, name):
    run = plan.schedule.by_id()[name]
    return [[(one.start, one.end, *one.workers) for one in part] for part in (run.setup.segments, run.segments)]


ALWAYS = ((0, 9000),)
MIXER = Machine("m", major_clean=100, run_crew=1, setup_crew=1, last_family="x", resumable=True)
OPERATOR = Worker("op", ("m",), ALWAYS, cleans=())
CLEANER = Worker("cleaner", (), ALWAYS, cleans=("m",))
LOT = lot("a", {"m": 100})


def test_a_clean_goes_on_while_the_operator_is_away(tmp_path):
    solved(Problem((MIXER,), (LOT,), (OPERATOR, CLEANER)), tmp_path)
    new = replanned(tmp_path, 50, downtime="resource,from,to\nop,20,150\n")
    assert crews(new, "a.0") == [[(0, 100, "cleaner")], [(150, 250, "op")]]


def test_only_the_qualified_take_over_a_run_that_overruns(tmp_path):
    ends = replace(OPERATOR, runs_during={"m": ((0, 220),)})
    begins = Worker("new", ("m",), ALWAYS, cleans=(), runs_during={"m": ((210, 9000),)})
    solved(Problem((MIXER,), (LOT,), (CLEANER, ends, begins)), tmp_path)
    new = replanned(tmp_path, 150, actuals="operation,start,end\na.0,100,260\n")
    assert crews(new, "a.0")[1] == [(100, 220, "op"), (220, 260, "new")]


def test_a_run_with_a_crew_of_its_own_pauses_when_one_of_them_is_away(tmp_path):
    two = replace(LOT, operations=(replace(LOT.operations[0], crew=2),))
    solved(Problem((MIXER,), (two,), (CLEANER, OPERATOR, replace(OPERATOR, id="op2"))), tmp_path)
    new = replanned(tmp_path, 160, downtime="resource,from,to\nop2,150,300\n")
    assert crews(new, "a.0")[1] == [(100, 150, "op", "op2"), (300, 350, "op", "op2")]


def test_a_faster_clean_stands_with_its_larger_crew(tmp_path):
    workers = OPERATOR, CLEANER, replace(CLEANER, id="helper")
    problem = Problem((replace(MIXER, setup_percent_by_crew={"2": 60}),), (LOT,), workers)
    written(tmp_path, problem, at("a.0", "m", (60, 160, "op"), setup="major", clean=[(0, 60, "cleaner", "helper")]))
    late = replanned(tmp_path, 30, actuals="operation,status\na.0,not started\n")
    assert crews(late, "a.0") == [[(0, 60, "cleaner", "helper")], [(60, 160, "op")]]
    short = replanned(tmp_path, 30, downtime="resource,from,to\nhelper,30,500\n")
    assert crews(short, "a.0")[0] == [(30, 130, "cleaner")]


def test_an_absence_in_a_head_count_changes_no_crew_while_enough_are_left(tmp_path):
    places = (Worker(f"team {number}", ("m",), ALWAYS, stands_for="team") for number in (1, 2))
    solved(Problem((MIXER,), (LOT,), tuple(places)), tmp_path / "plan")
    for row in ("team 1,0,300,", "team,0,300,1"):
        shutil.copytree(tmp_path / "plan", copy := tmp_path / row[:5])
        assert replanned(copy, 0, downtime=f"resource,from,to,copies\n{row}\n").changes.moves == []
    new = replanned(tmp_path / "plan", 0, downtime="resource,from,to\nteam,0,950\n")
    assert crews(new, "a.0")[0][0][0] == 950
