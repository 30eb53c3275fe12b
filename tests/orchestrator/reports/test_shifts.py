"""What the terminal, the report and the workbook say about the chosen shifts."""

from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.reports.shifts import shift_tables, shifts_text, verdict
from solvers.model.problem import Choice, Option
from tests.builders import kpis_in, save
from tests.orchestrator.planning.test_shifts import DAY, planned, press_shop, relay


def test_the_terminal_says_what_to_order_and_what_it_buys():
    assert shifts_text(planned(press_shop(due=600), strategy="edd"), None).splitlines() == [
        "The chosen shifts cost 50. Against the best plan found that costs nothing, they bring the longest delay "
        "from 10 h to none and the late orders from 2 to 0.",
        "  evening 0: yes; minute 400 to minute 600; ann; cost 50",
        "",
        "minutes    shift cost  max tardiness  late jobs  total tardiness  makespan",
        "                    0            600          2            1,100     1,200",
        "this plan          50              0          0                0       600",
        "For another row, plan again with --max-shift-cost and its cost.",
    ]


def test_the_sheets_name_the_orders_that_are_worked_on_in_the_overtime():
    orders, points = shift_tables(planned(press_shop(due=600), strategy="edd"))
    assert orders.rows == [("evening 0", "yes", 400, 600, 50, None, "ann", "", "L4, L5")]
    assert [(*row[:2], row[-1]) for row in points.rows] == [
        (0, "--max-shift-cost 0", ""),
        (50, "this plan", "evening 0: yes"),
    ]


def test_plans_that_pay_nothing_or_have_no_cheaper_rival():
    on_time = planned(press_shop(due=2 * DAY), strategy="edd")
    assert (verdict(on_time), shift_tables(on_time)) == ("The plan needs no shifts that cost anything.", [])
    (on_call,) = relay(1).choices
    problem = replace(relay(1), choices=(Choice("M0", (Option("no"), replace(on_call.options[0], cost=9))),))
    assert verdict(planned(problem, strategy="edd")) == "The chosen shifts cost 9. No plan was found that costs less."


def test_a_written_plan_keeps_its_choices_and_is_explained_by_the_chosen_hours(tmp_path, broker):
    problem = press_shop(due=550)
    problem = replace(problem, choices=(replace(problem.choices[0], id="<b>late</b>"),))
    source = save(problem, tmp_path / "plant.json")
    for name, limit, cost in (("free", (), 50), ("capped", ("--max-shift-cost", "49"), 0)):
        words = "solve", source, "--out", tmp_path / name, "--strategy", "edd", "--broker", broker, *limit
        result = CliRunner().invoke(main, list(map(str, words)))
        assert (result.exit_code, kpis_in(tmp_path / name)["shift_cost"]) == (0, cost)
        assert ("<b>late</b>: yes" in result.output) == bool(cost)
    page = (tmp_path / "free/report.html").read_text()
    assert "Cost against lateness" in page
    assert "&lt;b&gt;late&lt;/b&gt;: yes" in page
    plan = api.load_plan(tmp_path / "free")
    assert plan.problem == problem
    assert not api.explain(plan, "L5").explanation.minutes["calendar"]
