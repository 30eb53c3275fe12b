"""Each change, on tables and on a problem file."""

import pytest

from solvers.errors import InputError
from solvers.model.intervals import gaps
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, ToolDowntime, Worker
from tests.builders import listed, lot, save
from tests.plant_files import folder

DAY = 1440
SHOP = Problem(
    (
        Machine("mill", "making", minor_clean=5, major_clean=10, changeovers={"A": {"B": 30}}, last_family="A"),
        Machine("line", "packing", run_crew=1, max_campaign=2),
    ),
    (
        lot("bulk", {"mill": 100}),
        Job("pack", (Operation("pack.0", {"line": 15}, ("bulk.0",)),), due=500, deadline=900),
        lot("other", {"mill": 70, "line": 70}, due=300),
    ),
    (Worker("ann", ("line",), ((0, 480), (DAY, DAY + 480))),),
)


def by_id(items):
    return {item.id: item for item in items}


def times(problem):
    return {step.id: step.times for _, step in problem.operations()}


def is_open(problem, name, minute):
    if machine := by_id(problem.machines).get(name):
        return not any(start <= minute < end for start, end in machine.closed)
    return any(start <= minute < end for start, end in by_id(problem.workers)[name].shifts)


def test_downtime_in_minutes_hits_machines_departments_and_workers(changed):
    problem = changed(
        'downtime = [{ resource = "making", from = 1440, to = 4320 }, { resource = "ann", from = 60, to = 90 }]', SHOP
    )
    assert [machine.closed for machine in problem.machines] == [((1440, 4320),), ()]
    assert problem.workers[0].shifts == ((0, 60), (90, 480), (DAY, DAY + 480))


@pytest.mark.parametrize(
    "period",
    [
        "from = 1440, to = 2520",
        'from = "2027-03-23 06:00", to = "2027-03-23"',
        "from = 2027-03-23T06:00:00, to = 2027-03-23",
        'from = 2027-03-23T05:00:00Z, to = "24.3.2027 0:00"',
    ],
)
def test_downtime_on_tables_in_any_notation(changed, period):
    problem = changed(f'downtime = [{{ resource = "Press1", {period} }}]')
    assert gaps(by_id(problem.machines)["press1"].closed, 3 * DAY) == [(0, 960), (2 * DAY, 2 * DAY + 960)]


def test_calendars_reach_past_a_long_downtime(changed):
    problem = changed('downtime = { resource = "early", from = 0, to = 2028-03-01 }')
    assert not is_open(problem, "weigher", 0)
    assert 345 * DAY < listed(problem).kpis.makespan < 360 * DAY


def test_times_and_cleans_are_scaled_and_rounded_up_once(changed):
    assert times(changed("scale_times = 1.1", SHOP)) == {
        "bulk.0": {"mill": 110},
        "pack.0": {"line": 17},
        "other.0": {"mill": 77, "line": 77},
    }
    problem = changed('scale_times = { packing = "200%", line = 0.5 }\nscale_cleaning = { mill = 0.5 }', SHOP)
    mill = problem.machines[0]
    assert times(problem) == times(SHOP)
    assert (mill.minor_clean, mill.major_clean, mill.changeovers) == (3, 5, {"A": {"B": 15}})


def test_campaigns_and_objectives(changed):
    problem = changed('max_campaign = { mill = 7, packing = "none" }\nobjectives = "late_jobs"', SHOP)
    assert [machine.max_campaign for machine in problem.machines] == [7, None]
    assert problem.objectives == ("late_jobs",)


def test_a_new_machine_is_clean_staffed_and_free_of_its_models_maintenance(changed):
    problem = changed('add_machines = [{ machine = "press3", like = "press2", scale_times = 0.5 }]')
    assert times(problem)["007101.compress"] == {"press1": 420, "press2": 510, "press3": 255}
    assert "press3" in by_id(problem.workers)["operator-late"].machines
    assert [is_open(problem, name, 2 * DAY + 60) for name in ("press2", "press3")] == [False, True]
    assert not is_open(problem, "press3", 4 * DAY + 60)  # Easter
    assert changed('add_machines = { machine = "mill2", like = "mill" }', SHOP).machines[2].last_family is None


def test_a_machine_and_a_worker_are_replaced(changed):
    problem = changed(
        """add_machines = { machine = "line2", like = "line" }
        remove_machines = "line"
        add_workers = { worker = "bob", machines = "packing" }
        add_shifts = { resource = "bob", from = 100, to = 400 }
        remove_workers = ["ann"]""",
        SHOP,
    )
    assert problem.workers == (Worker("bob", ("line2",), ((100, 400),)),)
    assert times(problem)["pack.0"] == {"line2": 15}


def test_weekly_shifts_follow_the_wall_clock_and_keep_holidays(changed):
    problem = changed(
        """add_shifts = { resource = "early", days = "Sat", from = "06:00", to = 12:00:00 }
        remove_shifts = { resource = "late", days = ["Mon", "Tue"], from = "18:00", to = "22:00" }
        add_workers = { worker = "temp", like = "packer", calendar = "late" }"""
    )
    saturday = 12 * DAY - 60  # the clocks have gone forward
    for name in ("blister", "packer"):
        assert [is_open(problem, name, saturday + at) for at in (-1, 0, 359, 360)] == [False, True, True, False]
        assert not is_open(problem, name, 5 * DAY)  # Easter
    assert by_id(problem.workers)["temp"].shifts[:3] == ((480, 720), (DAY + 480, DAY + 720), (3360, 3840))


def test_weekly_hours_can_be_taken_from_a_plant_that_never_closes(changed):
    always = Problem((Machine("m"),), (lot("a", {"m": 60}, release=400 * DAY),), start="2027-03-22T00:00+00:00")
    problem = changed('remove_shifts = { resource = "m", days = "daily", from = "00:00", to = "08:00" }', always)
    assert listed(problem).kpis.makespan == 400 * DAY + 540
    assert problem.machines[0].closed[-1][1] < MAX_MINUTES


def test_orders_are_added_dropped_and_redated_on_tables(changed, tmp_path):
    (tmp_path / "more.csv").write_text("order;product;quantity;needs\n9;dolmira 30s;1000;007101\n")
    problem = changed(
        """add_orders = ["more.csv", { order = "8", like = "007203", quantity = 4000, due = 2027-03-23 }]
        drop_orders = ["007103", "007204"]
        scale_quantities = 2
        redate_orders = [{ order = "007203", by = "-1 d" }, { order = "007202", due = 9999-12-31, priority = 5 }]"""
    )
    jobs = by_id(problem.jobs)
    assert set(jobs) == {"007101", "007102", "007201", "007202", "007203", "8", "9"}
    assert (times(problem)["9.pack"], times(problem)["8.pack"]) == ({"blister": 50}, {"blister": 120})
    assert (jobs["8"].due, jobs["8"].operations[0].after) == (2520, ("007102.compress",))
    assert (jobs["007203"].due, jobs["007203"].deadline) == (2 * DAY + 480, jobs["8"].deadline - DAY)
    assert (jobs["007202"].due, jobs["007202"].priority) == (None, 5)


def test_orders_come_from_another_file(changed, tmp_path):
    (tmp_path / "next.csv").write_text("order,product\n1,cardelix bulk\n")
    save(Problem(SHOP.machines, (lot("new", {"mill": 5}),)), tmp_path / "next.json")
    assert list(by_id(changed('replace_orders = "next.csv"').jobs)) == ["1"]
    assert list(by_id(changed('replace_orders = "next.json"', SHOP).jobs)) == ["new"]
    jobs = by_id(changed('add_orders = ["next.json", { order = "rush", like = "pack", due = 60 }]', SHOP).jobs)
    assert list(jobs) == ["bulk", "pack", "other", "new", "rush"]
    assert (jobs["rush"].due, jobs["rush"].operations) == (60, (Operation("rush.0", {"line": 15}, ("bulk.0",)),))


def test_demand_is_scaled_in_whole_lots_with_the_orders_that_they_feed(changed):
    doubled = by_id(changed("scale_demand = 2", SHOP).jobs)
    assert len(doubled) == 6
    assert doubled["pack+1"].operations[0].after == ("bulk+1.0",)
    many = Problem((Machine("m"),), tuple(lot(f"L{n}", {"m": 1}, due=n) for n in range(10)))
    assert [job.due for job in changed("scale_demand = 0.8", many).jobs] == [0, 1, 3, 4, 5, 6, 8, 9]
    assert len(changed("scale_demand = 1.3", many).jobs) == 13


def test_copies_of_a_tool_are_away(changed):
    keys = 'downtime = { resource = "punch-round", from = 60, to = 120, copies = 1 }'
    shop = Problem((Machine("m"),), (lot("a", {"m": 5}),), tools=(Tool("punch-round", 2),))
    for problem in (changed(keys), changed(keys, shop)):
        assert by_id(problem.tools)["punch-round"].downtime == (ToolDowntime(60, 120, 1),)
    with pytest.raises(InputError, match="'copies' is only for tools"):
        changed(keys.replace("punch-round", "press1"))
    with pytest.raises(InputError, match="a tool has no hours"):
        changed('add_shifts = { resource = "punch-round", from = 60, to = 120 }')


def test_a_calendars_hours_change_on_a_rota_in_the_weeks_that_take_it(changed, tmp_path):
    plant = folder(
        tmp_path / "plant",
        calendars="calendar,days,from,to\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00\n",
        rotas="rota,calendars,start\nturns,early|late,2027-01-11\n",
        workers="worker,machines,calendar\nann,mixer,turns\n",
    )
    problem = changed(
        """add_shifts = { resource = "early", days = "Sat", from = "06:00", to = "10:00" }
        remove_shifts = { resource = "late", days = "Mon", from = "00:00", to = "24:00" }""",
        plant,
    )
    moments = 420, 5 * DAY + 420, 7 * DAY + 900, 8 * DAY + 900, 12 * DAY + 420
    assert [is_open(problem, "ann", minute) for minute in moments] == [True, True, False, True, False]


def test_a_machine_that_only_a_product_with_no_orders_needs_is_closed_for_good(changed, tmp_path):
    recipes = "product,step,machines,minutes\nA,mix,mixer|press1,30\nB,mix,mixer,30\nB,press,press1,60\n"
    problem = changed('remove_machines = "press1"', folder(tmp_path / "plant", recipes=recipes))
    assert (times(problem), by_id(problem.machines)["press1"].closed) == (
        {"007.mix": {"mixer": 30}},
        ((0, MAX_MINUTES),),
    )
