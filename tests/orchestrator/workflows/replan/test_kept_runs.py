"""What stays and what is planned again, worked out on paper."""

import pytest
from msgspec.structs import replace

from solvers.errors import InputError
from solvers.model.problem import Machine, Problem, Tool, Worker
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, solved, times, written
from tests.plans import at

HEAD = "operation,machine,start,end,status,remaining\n"
DOWN = "resource,from,to\n"
# a: mix 0-30, press 30-90. b: mix 30-60, press 90-150. c: mix 60-90, press 150-210.
LINE = Problem(
    (Machine("mix"), Machine("press", resumable=True), Machine("spare")),
    tuple(lot(name, {"mix": 30}, {"press": 60}, due=due) for name, due in zip("abc", (90, 150, 210), strict=True)),
)


@pytest.fixture
def line(tmp_path):
    solved(LINE, tmp_path)
    return tmp_path


def test_with_nothing_changed_nothing_moves(line):
    plan = replanned(line, 45)
    assert plan.changes.moves == []
    assert {run.id for run in plan.problem.history.operations} == {"a.0", "a.1", "b.0"}


def test_a_late_end_undoes_what_could_not_have_followed(line):
    plan = replanned(line, 70, actuals=HEAD + "a.0,,0,50")
    assert times(plan)["a.0"] == ("mix", 0, 50)
    assert [times(plan)[name][1] for name in ("a.1", "b.0", "c.0")] == [70, 70, 100]
    why = {move.operation: move.why for move in plan.changes.moves}
    assert why["a.1"] == "it follows a.0, which ends at minute 50"
    assert why["b.0"] == "mix is taken by a.0"
    assert "cannot have started as planned" in notices(plan)


def test_a_step_that_has_not_started_is_planned_from_now(line):
    plan = replanned(line, 100, actuals=HEAD + "b.1,,,,not started")
    assert (times(plan)["b.1"], times(plan)["c.1"]) == (("press", 100, 160), ("press", 160, 220))


@pytest.mark.parametrize(
    ("row", "end"), [("a.1,,40,", 100), ("a.1,,40,,,75", 155), ("a.1,,40,130", 130), ("a.1,,,,running", 90)]
)
def test_a_running_step_keeps_its_machine(line, row, end):
    plan = replanned(line, 80, actuals=HEAD + row)
    assert times(plan)["a.1"][2] == end == times(plan)["b.1"][1]


def test_a_run_that_is_overdue_is_taken_to_be_about_to_end(line):
    plan = replanned(line, 120, actuals=HEAD + "a.1,,30,")
    assert times(plan)["a.1"] == ("press", 30, 121)
    assert "give 'remaining'" in notices(plan)


def test_actuals_that_broke_rules_are_history_in_every_later_replan(line):
    # On a machine that the recipe lacks, before its own first step, and two lots at once.
    first = replanned(line, 40, actuals=HEAD + "c.1,spare,5,20\na.0,,0,30\nb.0,,10,35")
    assert times(first)["c.1"] == ("spare", 5, 20)
    for words in ("started before c.0, which stays planned", "before mix could have been free"):
        assert words in notices(first)
    second = replanned(line, 55)
    assert times(second) == times(first)
    with pytest.raises(InputError, match="before minute 55"):
        replanned(line, 50)


def test_what_an_earlier_replan_only_assumed_still_yields_to_actuals(line):
    replanned(line, 45, actuals=HEAD + "b.0,,30,")
    plan = replanned(line, 50, actuals=HEAD + "a.0,,0,40")
    assert (times(plan)["a.1"][1], times(plan)["b.0"][1]) == (50, 30)


def test_a_breakdown_pauses_a_run_that_can_pause_and_a_correction_shortens_it(line):
    plan = replanned(line, 60, downtime=DOWN + "press,50,200")
    assert [(one.start, one.end) for one in plan.schedule.by_id()["a.1"].segments] == [(30, 50), (200, 240)]
    assert times(plan)["b.1"][1] == 240
    assert breaks_no_rule(plan)
    sooner = replanned(line, 100, downtime=DOWN + "press,50,100")
    assert [(one.start, one.end) for one in sooner.schedule.by_id()["a.1"].segments] == [(30, 50), (100, 140)]


def test_a_run_that_cannot_pause_is_made_again_before_any_other_lot(tmp_path):
    oven = Machine("oven", minor_clean=5, major_clean=20, last_family="B")
    jobs = lot("a", {"oven": 60}, family="A", due=500), lot("b", {"oven": 10}, family="B", due=130, release=100)
    cleans = {"setup": "major", "clean": [(0, 20)]}, {"setup": "major", "clean": [(80, 100)]}
    runs_on_paper = at("a.0", "oven", (20, 80), **cleans[0]), at("b.0", "oven", (100, 110), **cleans[1])
    written(tmp_path, Problem((oven,), jobs), *runs_on_paper)
    # The oven holds lot a, so b must not slip in with a minor clean.
    for plan in (replanned(tmp_path, 50, downtime=DOWN + "oven,40,100"), replanned(tmp_path, 60)):
        assert (times(plan)["a.0"], times(plan)["b.0"]) == (("oven", 100, 160), ("oven", 180, 190))
        assert breaks_no_rule(plan)


def test_a_clean_that_has_begun_and_an_open_campaign_carry_over(tmp_path):
    machine = Machine("m", minor_clean=10, major_clean=50, max_campaign=2, last_family="X")
    solved(Problem((machine,), tuple(lot(n, {"m": 20}, family="A", due=ord(n)) for n in "abc")), tmp_path)
    plan = replanned(tmp_path, 75)  # clean 0-50, a 50-70, clean 70-80, b 80-100, clean 100-150, c 150-170
    assert [(own.id, own.setup.segments[0].start) for own in plan.problem.history.setups] == [("b.0", 70)]
    assert (plan.schedule.by_id()["c.0"].setup.kind, times(plan)["c.0"][1]) == ("major", 150)
    late = replanned(tmp_path, 78, actuals=HEAD + "a.0,,50,76")
    assert (late.problem.history.setups, times(late)["b.0"][1]) == ((), 88)


def test_a_machine_that_was_cleaned_for_next_week_is_free_for_an_urgent_order(tmp_path):
    problem = Problem((Machine("m", major_clean=30, last_family="X"),), (lot("a", {"m": 20}, family="A", release=900),))
    solved(problem, tmp_path)
    assert [own.id for own in replanned(tmp_path, 50).problem.history.setups] == ["a.0"]
    urgent = replace(problem, jobs=(*problem.jobs, lot("u", {"m": 20}, family="U", deadline=200)))
    plan = replanned(tmp_path, 100, plant=save(urgent, tmp_path / "urgent.json"))
    assert times(plan) == {"u.0": ("m", 100, 120), "a.0": ("m", 900, 920)}
    assert "taken to be cleaned as planned: m." in notices(plan)
    assert breaks_no_rule(plan)


def test_a_clean_is_moved_if_its_run_could_still_start_as_planned(tmp_path):
    jobs = lot("a", {"m": 20}, family="A"), lot("b", {"m": 20}, family="B", release=100)
    solved(Problem((Machine("m", major_clean=30),), jobs), tmp_path)
    plan = replanned(tmp_path, 110, actuals=HEAD + "a.0,,25,45")
    assert (plan.schedule.by_id()["b.0"].setup.segments[0].start, times(plan)["b.0"][1]) == (45, 100)
    assert breaks_no_rule(plan)


@pytest.mark.parametrize("shared", ["worker", "tool"])
def test_a_run_that_has_shifted_keeps_its_crew_and_its_tool(tmp_path, shared):
    crew, tools = (1, ()) if shared == "worker" else (0, ("die",))
    machines = Machine("m", run_crew=crew), Machine("n", run_crew=crew)
    jobs = lot("a", {"m": 60}, due=60, tools=tools), lot("b", {"n": 60}, due=120, tools=tools)
    solved(Problem(machines, jobs, (Worker("w", ("m", "n"), ((0, 999),)),), (Tool("die"),)), tmp_path)
    plan = replanned(tmp_path, 70, actuals=HEAD + "a.0,,30,")
    assert times(plan) == {"a.0": ("m", 30, 90), "b.0": ("n", 90, 150)}
    assert breaks_no_rule(plan)


@pytest.mark.parametrize(("freeze", "start"), [(0, 90), ("1h", 150)])
def test_a_freeze_holds_the_near_future_against_an_urgent_order(line, freeze, start):
    urgent = lot("u", {"press": 10}, deadline=100)
    plant = save(replace(LINE, jobs=(*LINE.jobs, urgent)), line / "urgent.json")
    assert times(replanned(line, 45, freeze, plant=plant))["u.0"][1] == start


def test_frozen_work_that_would_break_a_rule_slides(line):
    jobs = (*LINE.jobs[:2], replace(LINE.jobs[2], release=75))
    plan = replanned(line, 45, "1d", plant=save(replace(LINE, jobs=jobs), line / "later.json"))
    assert [(move.operation, move.shift) for move in plan.changes.moves] == [("c.0", 15)]
    assert "in their order, but up to 15 min later: c.0." in notices(plan)


def test_pins_outrank_the_freeze_and_last_until_they_are_lifted(tmp_path):
    jobs = tuple(lot(name, {"m": 10, "n": 50}, release=20) for name in "ab")
    solved(Problem((Machine("m"), Machine("n")), jobs), tmp_path)
    pins = "order,step,machine,start\n"
    assert times(replanned(tmp_path, 5, "1d", pins=pins + "b,0,n,100"))["b.0"] == ("n", 100, 150)
    assert times(replanned(tmp_path, 6))["b.0"] == ("n", 100, 150)
    assert times(replanned(tmp_path, 7, pins=pins + "b,0,,"))["b.0"][0] == "m"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"actuals": HEAD + "a.9,,0,5"}, "row 2, column operation: unknown operation 'a.9'"),
        ({"actuals": HEAD + "a.0,mixx,0,5"}, "unknown machine 'mixx'; did you mean 'mix'"),
        ({"actuals": HEAD + "a.0,,9,5"}, "column end: is before the start"),
        ({"actuals": HEAD + "a.0,,60,"}, "is after --now"),
        ({"actuals": HEAD + "a.0,,0,60,done"}, "is after --now, but the status is 'done'"),
        ({"actuals": HEAD + "a.0,,0,,not started"}, "but the row has a time"),
        ({"actuals": HEAD + "a.0,,0,5\na.0,,6,9"}, "in row 2 already"),
        ({"actuals": HEAD + "c.1,,,,running"}, "its row needs a start"),
        ({"actuals": HEAD + "a.0,,2027-01-01 10:00,"}, "this plan has no dates"),
        ({"actuals": "operation,Beginn,Schluss\na.0,0,5"}, "has none of the columns start, end"),
        ({"pins": "operation,machine\nc.0,press"}, "cannot run on 'press', only on mix"),
        ({"pins": "operation,start\nc.0,10"}, "which has passed"),
        ({"downtime": DOWN + "pres,50,60"}, "did you mean 'press'"),
        ({"orders": "order,product\n"}, "--orders needs a plan that was made from plant tables"),
    ],
)
def test_mistakes_are_named(line, files, message):
    with pytest.raises(InputError) as caught:
        replanned(line, 45, **files)
    assert message in str(caught.value)


def test_a_stop_lengthens_a_run_that_started_on_time(line):
    assert times(replanned(line, 80, actuals="operation,start,stopped\na.1,30,25"))["a.1"] == ("press", 30, 115)


def test_an_edited_problem_file_brings_its_objectives(tmp_path):
    solved(replace(LINE, objectives=("makespan",)), tmp_path)
    edited = save(replace(LINE, objectives=("setup_time",)), tmp_path / "edited.json")
    assert replanned(tmp_path, 10, plant=edited).problem.objectives == ("setup_time",)


@pytest.mark.parametrize(("now", "status"), [(80, "running"), (115, "done")])
def test_a_stop_lengthens_a_run_that_started_on_time_once(line, now, status):
    for _ in range(2):
        plan = replanned(line, now, actuals=f"operation,start,status,stopped\na.1,30,{status},20")
        assert times(plan)["a.1"] == ("press", 30, 110)


@pytest.mark.parametrize(
    "machines", [("spare", "spare", "spare"), ("press", "spare", "spare"), ("spare", "spare", "press")]
)
def test_a_growing_stop_counts_once_also_on_a_machine_outside_the_recipe(line, machines):
    for machine, stopped in zip(machines, (20, 35, 35), strict=True):
        plan = replanned(line, 80, actuals=f"operation,machine,start,stopped\na.1,{machine},30,{stopped}")
        assert times(plan)["a.1"] == (machine, 30, 90 + stopped)


def test_a_problem_file_that_names_objectives_replaces_the_old_ones(tmp_path):
    solved(replace(LINE, objectives=("makespan",)), plan := tmp_path / "plan")
    for given, kept in (((), ("makespan",)), (("late_jobs",), ("late_jobs",))):
        edited = save(replace(LINE, objectives=given), tmp_path / "new.json")
        assert replanned(plan, 10, plant=edited).problem.objectives == kept
