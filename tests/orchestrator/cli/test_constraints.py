"""Materials and pins in the commands that build on a plan."""

from orchestrator.planning.options import Options
from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from orchestrator.workflows.scenarios.variant import problem_of
from tests.orchestrator.workflows.replan.helpers import replanned, solved, times
from tests.plant_files import folder

SCARCE = {
    "orders": "order,product,priority\n1,A,3\n2,A,2\n3,A,1\n",
    "stock": "material,quantity\napi,2\n",
    "bom": "product,material,quantity\nA,api,1\n",
}


def postponed(problem):
    return [entry.job.id for entry in problem.postponed]


def test_a_replan_takes_an_order_in_again_once_a_receipt_covers_it(tmp_path):
    plant, plan = folder(tmp_path / "plant", **SCARCE), tmp_path / "plan"
    assert postponed(solved(plant, plan).problem) == ["3"]
    assert postponed(replanned(plan, "2027-01-11 00:10").problem) == ["3"]
    folder(plant, "objectives,setup_time\n", **SCARCE, receipts="material,date,quantity\napi,2027-01-12,1\n")
    new = replanned(plan, "2027-01-11 00:20", plant=plant)
    assert (times(new)["3.mix"], new.problem.objectives) == (("mixer", 1440, 1470), ("setup_time",))
    assert [shortage.orders for shortage in new.shortages] == [("3",)]


def test_a_pin_of_the_tables_can_be_moved_out_of_a_breakdown(tmp_path):
    plan = tmp_path / "plan"
    solved(folder(tmp_path / "plant", pins="order,step,start\n007,press,2027-01-11 10:00\n"), plan)
    stop, pin = (
        "resource,from,to\npress1,2027-01-11 09:00,2027-01-11 12:00",
        "order,step,start\n007,press,2027-01-11 13:00",
    )
    assert times(replanned(plan, "2027-01-11 09:00", downtime=stop, pins=pin))["007.press"] == ("press1", 780, 840)


def test_each_scenario_hands_the_materials_out_afresh_and_keeps_the_objectives(tmp_path):
    folder(tmp_path / "plant", **SCARCE)
    (path := tmp_path / "night.toml").write_text(
        'base = "plant"\n[[scenario]]\nname = "fewer"\ndrop_orders = ["1"]\n'
        '[[scenario]]\nname = "more"\nadd_orders = { order = "4", like = "1" }\n'
    )
    night = read_scenario_file(path, Options(objectives=("makespan",))).scenario_set
    problems = [problem_of(night.base, scenario) for scenario in night.scenarios]
    assert list(map(postponed, problems)) == [["3"], [], ["2", "3"]]
    assert {problem.objectives for problem in problems} == {("makespan",)}
