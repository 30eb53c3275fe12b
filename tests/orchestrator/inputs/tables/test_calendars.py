"""Calendars in local time, and how far they reach."""

import pytest

from orchestrator.example import example_plant
from orchestrator.inputs.tables import calendar_length as horizon
from orchestrator.inputs.tables.build import build_linked
from orchestrator.inputs.tables.findings import Findings
from solvers.model.limits import MAX_MINUTES
from tests.builders import listed, run
from tests.plant_files import folder, loaded, mistakes

DAY, WEEK = 1440, 10080
ONE_STEP = "product,step,machines,minutes\nA,press,press1,{}"


def calendar(hours, cleans="0,0"):
    return {
        "machines": f"machine,department,calendar,minor_clean,major_clean\npress1,make,c,{cleans}",
        "calendars": f"calendar,days,from,to\nc,{hours}",
    }


def known_until(problem):
    return min(machine.closed[-1][0] for machine in problem.machines if machine.closed[-1][1] == MAX_MINUTES)


@pytest.mark.parametrize(
    ("start", "zone", "hours", "first_night"),
    [
        ("2027-03-27 21:00", "Europe/Berlin", "21:00,05:00", 420),
        ("2027-10-30 21:00", "Europe/Berlin", "21:00,05:00", 540),
        ("2027-03-13 21:00", "America/Chicago", "21:00,05:00", 420),
        ("2027-03-27 21:00", "Europe/Berlin", "21:00,02:30", 300),  # 02:30 is skipped
        ("2027-03-28 04:00", "Europe/Berlin", "21:00,05:00", 60),  # the night began before the plan
    ],
)
def test_nights_across_a_clock_change(tmp_path, start, zone, hours, first_night):
    settings = f"setting,value\nstart,{start}\ntime_zone,{zone}"
    source = loaded(tmp_path, settings=settings, recipes=ONE_STEP.format(5), **calendar(f"Sat,{hours}"))
    assert source.problem.machines[0].closed[0][0] == first_night


def test_downtime_of_each_kind_of_resource(tmp_path):
    problem = loaded(
        tmp_path,
        machines="machine,department,calendar\nmixer,mixing,\npress1,pressing,all",
        calendars="calendar,days,from,to\nall,Mon-Sun,00:00,00:00",
        workers="worker,machines,calendar\nana,mixer,all\nbo,mixer,",
        downtime="resource,from,to\nmixer,2027-01-01,2027-01-11\npressing,2027-01-12 06:00,2027-01-12 08:00\n"
        "all,2027-01-13,2027-01-13\nbo,2027-01-14,9999-12-31",
    ).problem
    (mixer, press), (ana, bo) = problem.machines, problem.workers
    end = press.closed[-1][0]
    assert mixer.closed == ((0, DAY),)
    assert press.closed == ((DAY + 360, DAY + 480), (2 * DAY, 3 * DAY), (end, MAX_MINUTES))
    assert (ana.shifts, bo.shifts) == (((0, 2 * DAY), (3 * DAY, end)), ((0, 3 * DAY),))


@pytest.mark.parametrize("most_timed", [10, 1000])
@pytest.mark.parametrize(
    ("tables", "makespan"),
    [
        ({}, 59 * WEEK + 360 + 300),  # one lot in each week's only window
        ({"downtime": "resource,from,to\npress1,2027-01-11,2028-01-09"}, 111 * WEEK + 360 + 300),
    ],
)
def test_calendars_reach_as_far_as_the_plan_needs(tmp_path, monkeypatch, most_timed, tables, makespan):
    monkeypatch.setattr(horizon, "MOST_TIMED", most_timed)
    problem = loaded(
        tmp_path,
        settings="setting,value\nstart,2027-01-11\ntime_zone,UTC",
        orders="order,product\n" + "".join(f"{number},A\n" for number in range(60)),
        recipes=ONE_STEP.format(300),
        **calendar("Mon,06:00,14:00"),
        **tables,
    ).problem
    assert listed(problem).kpis.makespan == makespan
    assert known_until(problem) >= 1.8 * makespan


def test_one_worker_for_many_machines(tmp_path):
    names = "|".join(f"m{number}" for number in range(20))
    problem = loaded(
        tmp_path,
        machines="machine,department,run_crew\n" + "".join(f"{name},make,1\n" for name in names.split("|")),
        workers=f"worker,machines,calendar\nana,{names},c",
        calendars="calendar,days,from,to\nc,Mon,06:00,14:00",
        recipes=f"product,step,machines,minutes\nA,press,{names},480",
        orders="order,product\n" + "".join(f"{number},A\n" for number in range(40)),
    ).problem
    assert 39 * WEEK < listed(problem).kpis.makespan < problem.workers[0].shifts[-1][1] / 1.9


@pytest.mark.parametrize("rule", ["edd", "spt", "mjs", "delta", "manufacture"])
def test_every_list_rule_has_room_on_the_example(rule):
    problem = example_plant(lots=60, basic=True)
    assert listed(problem, rule).kpis.makespan < problem.machines[0].closed[-1][0] / 1.5


def test_a_late_release_and_a_minimum_horizon(tmp_path):
    orders = "order,product,release\n1,A,2030-01-07"
    source = loaded(tmp_path, orders=orders, recipes=ONE_STEP.format(60), **calendar("Mon,06:00,14:00"))
    assert listed(source.problem).kpis.makespan == 156 * WEEK + 420
    assert known_until(build_linked(source.tables, Findings(), min_horizon=900 * WEEK)) > 899 * WEEK


def test_a_run_that_fits_no_shift_is_refused(tmp_path):
    (mistake,) = mistakes(folder(tmp_path, recipes=ONE_STEP.format(481), **calendar("Mon,06:00,14:00")))
    assert mistake.startswith("recipes.csv, row 2, column machines: '007.press' can never run: it takes 481 minutes")


def test_a_crew_that_does_not_exist_is_refused(tmp_path):
    (mistake,) = mistakes(folder(tmp_path, machines="machine,department,run_crew\nmixer,make,2\npress1,make,"))
    assert "'mixer' needs a crew of 2, and the workers table has 0 qualified" in mistake


def test_no_plan_runs_in_unknown_time(tmp_path):
    tables = calendar("Mon,06:00,14:00", cleans="500,500")
    plant = folder(tmp_path / "plant", recipes=ONE_STEP.format(5), orders="order,product\n1,A\n2,A", **tables)
    result = run("solve", plant, "--out", tmp_path / "plan", "--strategy", "edd")
    assert (result.returncode, (tmp_path / "plan").exists()) == (2, False)
    assert "a clean of 500 minutes never fits" in result.stderr
    assert "machine 'press1' is never open for long enough" in result.stderr


def test_hold_times_that_cannot_be_met_leave_room_to_try(tmp_path):
    problem = loaded(
        tmp_path,
        machines="machine,department,run_crew\nmixer,make,1\npress1,make,1",
        workers="worker,machines,calendar\nana,mixer,mon\nbo,press1,thu",
        calendars="calendar,days,from,to\nmon,Mon,06:00,14:00\nthu,Thu,06:00,14:00",
        recipes="product,step,machines,minutes,max_wait\nA,mix,mixer,480,\nA,press,press1,480,60",
    ).problem
    assert listed(problem).kpis.wait_overrun == 3 * DAY - 480 - 60
    assert problem.workers[0].shifts[-1][1] > 13 * WEEK


@pytest.mark.parametrize(
    "shifts", [["00:00,23:59"], ["06:00,13:59", "14:00,21:59", "22:00,05:59"], ["00:01,12:00", "12:01,24:00"]]
)
def test_the_last_minute_of_a_shift_leaves_no_gap(tmp_path, shifts):
    source = loaded(
        tmp_path,
        calendars="calendar,days,from,to\n" + "".join(f"c,Mon-Sun,{hours}\n" for hours in shifts),
        machines="machine,department,calendar\nmixer,make,c\npress1,make,",
        downtime="resource,from,to\nmixer,2027-01-12 00:00,2027-01-12 23:59",
    )
    assert source.problem.machines[0].closed[:-1] == ((1440, 2880),)
