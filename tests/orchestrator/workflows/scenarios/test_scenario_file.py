"""The scenario file: grids, names, and mistakes."""

from datetime import UTC, datetime

import pytest

from orchestrator.clock import Clock
from orchestrator.planning.options import Options
from orchestrator.workflows.scenarios.budget import Limit, TimeAllocator, read_limit, wave_size
from orchestrator.workflows.scenarios.folders import folder_name, require_room
from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from orchestrator.workflows.scenarios.values import TimeReader
from orchestrator.workflows.scenarios.variant import problem_of
from solvers.errors import InputError
from solvers.model.problem import Machine, Problem
from tests.builders import lot

SMALL = Problem((Machine("m"),), (lot("a", {"m": 100}),))


def mistakes(path):
    with pytest.raises(InputError) as caught:
        read_scenario_file(path)
    return [mistake.removeprefix(f"{path}: ") for mistake in caught.value.mistakes]


def test_a_grid_crosses_values_and_named_scenarios(scenario_file):
    text = """
    [[scenario]]
    name = "slow"
    scale_times = 2
    [[grid]]
    name = "g"
    scenarios = ["base", "slow"]
    scale_times = [1.1, 1.5]
    downtime = { up = [], down = [{ resource = "m", from = 0, to = 9 }] }
    """
    scenario_set = read_scenario_file(scenario_file(text, SMALL)).scenario_set
    problems = {scenario.name: problem_of(scenario_set.base, scenario) for scenario in scenario_set.scenarios}
    assert len(problems) == 10
    for name, minutes, closed in (("g+times=1.1+up", 110, ()), ("g+slow+times=1.5+down", 300, ((0, 9),))):
        assert problems[name].jobs[0].operations[0].times == {"m": minutes}
        assert problems[name].machines[0].closed == closed


def test_all_mistakes_come_at_once_with_scenario_and_key(scenario_file):
    text = """
    [[scenario]]
    name = "one"
    scale_time = 1.1
    downtime = [{ resource = "pres1", from = 0, to = 60 }, { resource = "booth", from = "soon", to = 5 }]
    objectives = ["late jobs"]
    [[scenario]]
    name = "two"
    remove_machines = ["blister"]
    drop_orders = ["007101"]
    [[scenario]]
    name = "three"
    remove_workers = "packer"
    [[grid]]
    name = "g"
    scale_cleaning = [1, 0]
    max_campaign = [{ prss1 = 2 }]
    scale_times = [1, 1.1]
    [risk]
    time_spread = 15
    """
    expected = [
        ("scenario 'one': unknown key 'scale_time'", "did you mean 'scale_times'?"),
        ("scenario 'one', downtime, entry 2, from: 'soon' is not a date", ""),
        ("scenario 'one', objectives: unknown objective", "did you mean 'late_jobs'?"),
        ("scenario 'one', downtime: unknown machine, worker", "did you mean 'press1'?"),
        ("scenario 'two', drop_orders: '007201', '007202' cannot be made", ""),
        ("scenario 'two', remove_machines: no other machine can do '007201.pack'", ""),
        *[("scenario 'three', remove_workers: ", "the workers table has 0 qualified for it")] * 2,
        ("grid 'g', scale_cleaning: 0 is not a factor", ""),
        ("grid 'g', max_campaign: unknown machine or department 'prss1'", "did you mean 'press1'?"),
        ("risk, time_spread: 15 is more than 1", ""),
    ]
    for found, (start, end) in zip(mistakes(scenario_file(text)), expected, strict=True):
        assert found.startswith(start)
        assert found.endswith(end)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('downtime = { resource = "m", from = 2027-01-01, to = 2027-01-02 }', "the base has no start date"),
        ('downtime = { resource = "m", from = 9, to = 9 }', "must be later"),
        ('downtime = "m"', "expected { resource = ..., from = ..., to = ... }"),
        ('add_shifts = { resource = "m", days = "Sat", from = "6:00", to = "9:00" }', "no weekdays"),
        ('add_orders = { order = "b", product = "p" }', "no recipes"),
        ('add_orders = { order = "a", like = "a" }', "exists already"),
        ('add_orders = "more.csv"', "no recipes"),
        ('add_workers = { worker = "w", machines = "m" }', "has no hours"),
        ('add_machines = { machine = "n", like = "m", calendar = "day" }', "no calendars"),
        ('redate_orders = { order = "a", by = 5 }', "no due date"),
        ("scale_quantities = 2", "use scale_demand"),
        ("scale_times = nan", "expected a number"),
        ("scale_times = true", "expected a number"),
        ('scale_times = "+10%"', "write the whole factor"),
    ],
)
def test_what_cannot_be_done_is_refused(scenario_file, keys, cause):
    found = mistakes(scenario_file(f"[[scenario]]\nname = 'x'\n{keys}", SMALL))
    assert found[0].startswith(f"scenario 'x', {keys.split()[0]}")
    assert cause in found[0]


def test_a_missing_base_does_not_hide_the_files_own_mistakes(scenario_file):
    found = mistakes(scenario_file("[[scenario]]\nscale_times = -1", "nowhere.xlsx"))
    assert [mistake.partition(":")[0] for mistake in found] == ["base", "scenario 1", "scenario 1, scale_times"]


def test_changes_with_no_effect_get_a_warning(scenario_file):
    text = """
    scenario = [
      { name = "sunday", downtime = { resource = "booth", from = 2027-04-04, to = 2027-04-04 } },
      { name = "alone", add_shifts = { resource = "blister", days = "Sun", from = "6:00", to = "9:00" } },
      { name = "fewer", drop_orders = "007204" },
    ]"""
    assert [
        warning for warning in read_scenario_file(scenario_file(text)).warnings if warning.startswith("scenario")
    ] == [
        "scenario 'sunday': it changes nothing",
        "scenario 'alone': add_shifts: nobody is on shift in the new hours to run blister",
    ]


@pytest.mark.parametrize("name", ["Base", "..", " ", "RUN.json", "run.d", "comparison.csv", "A/B", "a_b"])
def test_names_that_cannot_have_a_folder_of_their_own(scenario_file, name):
    found = mistakes(scenario_file(f"scenario = [{{ name = 'a:b' }}, {{ name = '{name}' }}]", SMALL))
    assert len(found) == 1
    assert found[0].startswith(f"scenario {name!r}, name: ")


def test_folder_names():
    names = ["press1-down", "Früh +10%", "../up", "/etc", ".hidden", "a\nb.", "nul"]
    assert list(map(folder_name, names)) == ["press1-down", "Früh +10%", "_._up", "_etc", "_hidden", "a_b_", "_nul"]
    one, other = folder_name("é" * 300), folder_name("é" * 301)
    assert one != other
    assert len(one.encode()) <= 120


def test_no_plan_is_written_among_the_inputs(scenario_file, tmp_path):
    read = read_scenario_file(scenario_file(f"[[scenario]]\nname = '{tmp_path.name}'", SMALL))
    with pytest.raises(InputError, match="holds an input"):
        require_room(tmp_path.parent, read.scenario_set, read.files)


def test_until_is_the_next_such_time():
    for hour, day in ((5, 22), (6, 23), (18, 23)):
        until = read_limit("06:00", None, datetime(2027, 3, 22, hour)).until
        assert until.replace(tzinfo=None) == datetime(2027, 3, day, 6)
    assert read_limit(None, "1h30min").total_seconds == 5400
    for wrong in (("25:00", None), (None, "8"), (None, "0s"), (None, "1e3"), ("06:00", "8h")):
        with pytest.raises(InputError):
            read_limit(*wrong)


@pytest.mark.parametrize(("plans", "slots"), [(3, 2), (201, 2), (201, 64), (5, 64)])
def test_waves_fill_the_slots_and_share_the_time_evenly(monkeypatch, plans, slots):
    now, waiting, shares = 0.0, plans, set()
    monkeypatch.setattr("time.monotonic", lambda: now)
    allocator = TimeAllocator(Options(), Limit(total_seconds=1000), started=0)
    while waiting:
        wave = wave_size(waiting, slots)
        seconds = allocator.turn(wave, slots, waiting, rounds=1).seconds_left
        assert min(plans, slots) <= wave < 2 * slots
        shares.add(round(seconds * slots / wave, 6))
        now, waiting = now + seconds, waiting - wave
    assert (len(shares), round(now)) == (1, 1000)


def test_a_grid_does_not_take_a_machine_for_a_label(scenario_file):
    (found,) = mistakes(scenario_file('[[grid]]\nname = "g"\nscale_times = { m = 0.9 }', SMALL))
    assert "scale_times = [{ m = ... }]" in found


def test_eight_digits_are_a_date_where_the_plant_has_dates():
    reader = TimeReader(Clock(datetime(2027, 1, 30, tzinfo=UTC), "UTC"))
    assert (reader.start(20270131), reader.start(9000)) == (1440, 9000)


@pytest.mark.parametrize("due", ["20270324", "'20270324'"])
def test_eight_digits_are_a_date(changed, due):
    problem = changed(f"redate_orders = {{ order = '007201', due = {due} }}")
    assert next(job.due for job in problem.jobs if job.id == "007201") == (3 * 24 - 6) * 60


@pytest.mark.parametrize(
    ("key", "label"), [("scale_times", "packaging"), ("scale_cleaning", "PRESS1"), ("max_campaign", "press3")]
)
def test_a_grid_does_not_take_a_machine_or_department_for_a_label(scenario_file, key, label):
    grid = f"[[grid]]\nname = 'g'\nadd_machines = [{{ machine = 'press3', like = 'press1' }}]\n{key} = "
    with pytest.raises(InputError) as refusal:
        read_scenario_file(scenario_file(f"{grid}{{ {label} = 2 }}"))
    assert f"write {key} = [{{ {label} = ... }}]" in str(refusal.value)
    for right in (f"[{{ {label} = 2 }}]", f"{{ {label} = {{ {label} = 2 }} }}", "{ double = 2 }"):
        assert len(read_scenario_file(scenario_file(grid + right)).scenario_set.scenarios) == 2
