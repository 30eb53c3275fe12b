"""A live plan as the base, and a scenario's plan as the next live plan."""

import csv

import pytest

from orchestrator import api
from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from orchestrator.workflows.scenarios.variant import problem_of
from solvers.model.intervals import gaps, without
from solvers.model.problem import Machine, Problem, Worker
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import replanned, solved, times
from tests.orchestrator.workflows.scenarios.conftest import EXAMPLE_PLANT
from tests.plant_files import folder

DAY = 1440
CHANGES = {
    "replace_orders": 'replace_orders = "export.csv"',
    "add_orders": 'add_orders = { order = "rush", like = "007203", quantity = 500, due = 2027-04-02 }',
    "scale_quantities": "scale_quantities = 1.5",
    "drop_orders": 'drop_orders = "007204"',
    "redate_orders": 'redate_orders = [{ order = "007202", by = "2 d" }, { order = "007204", priority = 7 }]',
    "scale_demand": "scale_demand = 3",
    "add_machines": 'add_machines = { machine = "press3", like = "press1", scale_times = 0.5 }',
    "add_workers": 'add_workers = { worker = "temp", machines = "packaging" }\n'
    'add_shifts = { resource = "temp|blister", days = "Tue-Wed", from = "14:00", to = "18:00" }',
    "remove_shifts": 'remove_shifts = { resource = "late", days = "Tue", from = "18:00", to = "22:00" }',
    "add_shifts": 'add_shifts = { resource = "early", from = "2027-03-26 06:00", to = "2027-03-26 14:00" }',
    "downtime": 'downtime = { resource = "press1|punch-oval", from = 0, to = 2027-03-24 }',
    "scale_times": "scale_times = { packaging = 1.33, press2 = 2 }",
    "scale_cleaning": "scale_cleaning = 3",
    "max_campaign": "max_campaign = 1",
    "remove_machines": 'remove_machines = "press2"',
    "remove_workers": 'remove_workers = "operator-late"',
    "objectives": 'objectives = "setup_time"',
}


def write_file(path, base, scenarios, *top):
    entries = (f"[[scenario]]\nname = '{name}'\n{keys}" for name, keys in scenarios.items())
    (path / "night.toml").write_text("\n".join([f"base = '{base}'", *top, *entries]))
    return path / "night.toml"


def night(path, broker, base, scenarios, *top, **options):
    file = write_file(path, base, scenarios, *top)
    ranking = api.scenarios(file, out=path / "night", broker=broker, **(options or {"strategy": "edd"}))
    assert [one.failure for one in ranking.scenarios if one.failure] == []
    return {one.name: one for one in ranking.scenarios}


@pytest.fixture(scope="module")
def every_change(tmp_path_factory, broker):
    """A plan of the example's tables, replanned on Monday at 11:00, with one scenario for each key."""
    path = tmp_path_factory.mktemp("live")
    (path / "export.csv").write_text((EXAMPLE_PLANT / "orders.csv").read_text() + "new,cardelix bulk\n")
    solved(EXAMPLE_PLANT, path / "live")
    downtime = "resource,from,to\nblister,2027-03-23 06:00,2027-03-23 08:00\n"
    live = replanned(path / "live", 300, downtime=downtime, pins="order,step,machine\n007103,compress,press1\n")
    return path, live, night(path, broker, "live", CHANGES)


def past(plan, now):
    def worked(segments):
        return [(one.start, min(one.end, now), one.workers) for one in segments if one.start < now]

    done = (run for run in plan.schedule.operations if run.start < now)
    return {run.id: (run.machine, run.setup, worked(run.segments)) for run in done}


def plant_from(problem, now):
    """What a problem says about the two weeks from `now`."""

    def hours(intervals):
        return without(intervals, [(0, now)], now + 14 * DAY)

    fixed = {run.id for run in problem.history.operations if run.start < now}
    steps = {op.id: op.times for _, op in problem.operations() if op.id not in fixed}
    used = {name for own in steps.values() for name in own}
    machines = {m.id: (hours(gaps(m.closed, 99 * DAY)), m.major_clean, m.max_campaign) for m in problem.machines}
    return (
        {name: machine for name, machine in machines.items() if name in used},
        {worker.id: hours(worker.shifts) for worker in problem.workers if hours(worker.shifts)},
        {job.id: (job.due, job.deadline, job.priority, job.quantity) for job in problem.jobs},
        steps,
        problem.tools,
        problem.objectives,
    )


def test_the_base_is_the_live_plan(every_change):
    _, live, results = every_change
    assert (times(api.load_plan(results["base"].folder)), results["base"].steps_moved) == (times(live), 0)


@pytest.mark.parametrize("key", CHANGES)
def test_each_change_keeps_the_past_and_outlasts_a_replan(key, every_change):
    _, live, results = every_change
    plan = api.load_plan(results[key].folder)
    assert past(plan, 300) == past(live, 300)
    assert plant_from(plan.problem, 300) != plant_from(live.problem, 300)
    assert times(plan)["007103.compress"][0] == "press1"
    later = replanned(results[key].folder, 301)
    assert plant_from(later.problem, 301) == plant_from(plan.problem, 301)
    assert [outage.resource for outage in later.changes.told.outages] == ["blister"]
    assert later.changes.moved == []


def test_the_results_count_the_moves(every_change):
    path, _, results = every_change
    with (path / "night" / "comparison.csv").open(encoding="utf-8-sig", newline="") as file:
        moved = {row["scenario"]: int(row["steps_moved"]) for row in csv.DictReader(file)}
    assert moved == {name: one.steps_moved for name, one in results.items()}
    assert moved["objectives"] == 0 < moved["downtime"]
    assert "Steps moved" in (path / "night" / "comparison.html").read_text()


ONE_LINE = {
    "calendars": "calendar,days,from,to\nday,Mon-Fri,06:00,14:00\n",
    "machines": "machine,department,calendar,resumable\nline,pack,day,yes\n",
    "recipes": "product,step,machines,minutes\nA,pack,line,44 h\n",
    "orders": "order,product,due\nL1,A,2027-01-16\n",
}
SATURDAY = {"sat": 'add_shifts = { resource = "day", from = "2027-01-16 06:00", to = "2027-01-16 14:00" }'}
SATURDAY_10 = 5 * DAY + 600


@pytest.mark.parametrize("base", ["plant", "live"])
def test_an_extra_saturday_is_adopted_and_replanned_with_a_new_export(base, tmp_path, broker):
    solved(folder(tmp_path / "plant", **ONE_LINE), tmp_path / "live")
    top = ["now = 2027-01-13"] if base == "live" else []
    adopted = night(tmp_path, broker, base, SATURDAY, *top)["sat"].folder
    plan = replanned(adopted, 3 * DAY, orders="order,product,due\nL1,A,2027-01-16\nL2,A,2027-01-30\n")
    assert (times(plan)["L1.pack"][2], times(plan)["L2.pack"][1]) == (SATURDAY_10, SATURDAY_10)
    broken = replanned(adopted, 4 * DAY, downtime="resource,from,to\nline,2027-01-16 06:00,2027-01-16 07:00\n")
    assert times(broken)["L1.pack"][2] == SATURDAY_10 + 60


def test_new_tables_replace_the_changes_with_a_warning(tmp_path, broker, capsys):
    adopted = night(tmp_path, broker, folder(tmp_path / "plant", **ONE_LINE), SATURDAY)["sat"].folder
    assert times(replanned(adopted, 0, plant=tmp_path / "plant"))["L1.pack"][2] == SATURDAY_10 + 2 * DAY
    assert "the changes of the scenario 'sat'" in capsys.readouterr().out


def test_a_scenario_lengthens_a_breakdown_and_a_report_corrects_a_scenarios(tmp_path, broker):
    solved(folder(tmp_path / "plant", **ONE_LINE), tmp_path / "live")
    replanned(tmp_path / "live", 420, downtime="resource,from,to\nline,420,480\n")
    stops = 'downtime = [{ resource = "line", from = 420, to = 540 }, { resource = "line", from = 600, to = 660 }]'
    adopted = night(tmp_path, broker, "live", {"slow": stops})["slow"].folder
    monday = SATURDAY_10 + 2 * DAY
    assert times(api.load_plan(adopted))["L1.pack"][2] == monday + 180
    assert times(replanned(adopted, 500, downtime="resource,from,to\nline,600,610\n"))["L1.pack"][2] == monday + 130


def test_moves_have_the_files_price(tmp_path, broker):
    jobs = lot("a", {"m": 300}, due=300), lot("b", {"m": 300}, due=595)
    solved(Problem((Machine("m"),), jobs), tmp_path / "live")
    second = {"second": 'add_machines = { machine = "n", like = "m" }'}
    for price, late_and_moved in (("'1 d'", (1, 0)), (60, (0, 1)), (0, (0, 1))):
        result = night(tmp_path, broker, "live", second, f"move_price = {price}", iterations=1)["second"]
        assert (result.kpis.late_jobs, result.steps_moved) == late_and_moved


def test_a_deadline_missed_in_the_past_and_a_crew_that_leaves_change_nothing_that_was(tmp_path, broker):
    workers = tuple(Worker(name, ("m",), ((0, 9000),)) for name in ("ann", "bob"))
    jobs = lot("missed", {"m": 100}, deadline=50), lot("running", {"m": 100}, due=500)
    solved(Problem((Machine("m", run_crew=1),), jobs, workers), tmp_path / "live")
    live = replanned(tmp_path / "live", 150)
    [name] = live.schedule.by_id()["running.0"].segments[0].workers
    results = night(tmp_path, broker, "live", {"gone": f"remove_workers = '{name}'"})
    plan = api.load_plan(results["gone"].folder)
    assert past(plan, 150) == past(live, 150)
    assert name not in plan.schedule.by_id()["running.0"].segments[-1].workers
    assert not any(one.misses for one in results.values())


@pytest.mark.parametrize(
    ("top", "keys", "mistake"),
    [
        ("now = 100", "", "now: is before 2027-03-22 11:00, when the plan was made"),
        ("move_price = 'dear'", "", "move_price: "),
        ("", 'drop_orders = "007101|007201|007202"', "drop_orders: work on '007101' has begun"),
        (
            "",
            'downtime = { resource = "booth", from = 0, to = 300 }',
            "to: is in the past, which ends at 2027-03-22 11:00",
        ),
    ],
)
def test_what_would_change_the_past_is_refused(top, keys, mistake, every_change, tmp_path):
    with pytest.raises(api.InputError, match=mistake):
        read_scenario_file(write_file(tmp_path, every_change[0] / "live", {"x": keys}, top))


def test_the_keys_of_a_live_plan_need_one_and_tables_beside_a_plan_are_tables(tmp_path):
    plant = folder(tmp_path / "plant", **ONE_LINE)
    solved(plant, plant)
    with pytest.raises(api.InputError, match="now: needs the folder of a plan"):
        read_scenario_file(write_file(tmp_path, plant, {}, "now = 60"))


def test_a_scenario_on_an_adopted_one_has_both_changes(tmp_path, broker):
    adopted = night(tmp_path, broker, folder(tmp_path / "plant", **ONE_LINE), SATURDAY)["sat"].folder
    more = {"twin": 'add_machines = { machine = "twin", like = "line" }'}
    read = read_scenario_file(write_file(tmp_path, adopted, more)).scenario_set
    line, twin = problem_of(read.base, read.scenarios[1], read.live).machines
    assert line.closed == twin.closed
    assert (5 * DAY + 360, 5 * DAY + 840) in gaps(twin.closed, 9 * DAY)


def test_the_live_plans_freeze_lasts_unless_the_file_lifts_it(tmp_path, broker):
    solved(Problem((Machine("m"),), (lot("a", {"m": 100}, due=500),)), tmp_path / "live")
    replanned(tmp_path / "live", 0, freeze=60)
    rush = {"rush": 'add_orders = { order = "rush", like = "a", deadline = 100 }'}
    for top, start in (("", 0), ("freeze = 0", 100)):
        plan = api.load_plan(night(tmp_path, broker, "live", rush, top)["rush"].folder)
        assert times(plan)["a.0"][1] == start
