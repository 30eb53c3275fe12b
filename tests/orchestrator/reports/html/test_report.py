"""What the report says, with no browser."""

import html
import re

import pytest
from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.planning.progress import Milestone
from orchestrator.planning.steadiness import MovePricing
from orchestrator.reports.folder import write_plan
from orchestrator.reports.html import report
from orchestrator.reports.html.chart import chart_data
from orchestrator.reports.html.curves import progress_curves
from orchestrator.reports.html.figures import plant_figures
from orchestrator.reports.html.utilisation import utilisations
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.reports.gmp_plan import gmp_plan
from tests.orchestrator.reports.html.plans import planned, small_plant


@pytest.fixture
def text_of(tmp_path):
    def text(plan, section):
        write_plan(plan, tmp_path)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        markup = re.search(f'<section id="{section}".*?</section>', page, re.DOTALL)[0]
        return " ".join(html.unescape(re.sub("<.*?>", "", re.sub("</t[dh]>", " ", markup))).split())

    return text


def test_it_opens_on_late_orders_and_those_at_risk(text_of):
    plan = planned(small_plant())
    assert "1 of 2 orders is late The worst is slow, by 3 h. 1 order is on time but at risk." in text_of(plan, "answer")
    orders = text_of(plan, "orders")
    assert "slow late 3 h late Brenazol 5 mg 2027-03-28 05:40 2027-03-28 08:40 Waiting for a machine" in orders
    assert "rush at risk 50 min to spare" in orders


def test_a_late_order_has_its_time_split_up(text_of):
    why = text_of(planned(small_plant()), "why")
    parts = ["Processing 11 h 40 min", "machine 5 h", "behind rush", "cleaning 1 h", "hours 2 h", "In all 19 h 40 min"]
    assert [part for part in parts if part not in why] == []


def test_the_page_says_when_it_leaves_explanations_out(text_of, monkeypatch):
    monkeypatch.setattr(report, "MOST_EXPLAINED", 2)
    plan = planned(Problem((Machine("m"),), tuple(lot(f"L{n}", {"m": 10}, due=0) for n in range(3))))
    why = text_of(plan, "why")
    assert "These are the worst 2;" in why
    assert why.count("In all") == 2
    assert "3 orders would be late even in an empty plant" in text_of(plan, "answer")


@pytest.mark.parametrize(
    ("least", "said"),
    [
        (180, "No plan has a smaller max tardiness"),
        (60, "at least 1 h late, so a longer search could gain 2 h at most"),
        (0, "does not rule out a plan with no late order"),
    ],
)
def test_the_bound_tells_an_overloaded_plant_from_a_short_search(text_of, least, said):
    answer = text_of(planned(small_plant(), bound=(0, least, 1000, 0, 0, 0)), "answer")
    assert said in answer
    assert "Makespan 19 h 40 min no change list schedule: 19 h 40 min lower bound: 16 h 40 min" in answer


def test_no_bound_and_no_list_schedule_are_made_up(text_of):
    answer = text_of(planned(small_plant(), bound=(), list_summary=None), "answer")
    assert "lower bound" not in answer
    assert "list schedule:" not in answer
    assert "There is no list schedule" in answer


def test_figures_say_better_or_worse_in_words(text_of):
    plan = planned(small_plant())
    listed = replace(plan.summary, plant=replace(plan.summary.plant, max_tardiness=720, setup_time=0))
    answer = text_of(planned(small_plant(), list_summary=listed), "answer")
    assert "Max tardiness 3 h ▼ 75% better list schedule: 12 h" in answer
    assert "Cleaning time 1 h ▲ 1 h worse list schedule: 0 min" in answer


@pytest.mark.parametrize(("price", "change"), [(60, "1 h more, to stay steady"), (0, "▲ 1 h worse")])
def test_a_steady_plan_is_not_called_worse_in_what_it_leaves_alone(text_of, price, change):
    plan = planned(small_plant())
    listed = replace(plan.summary, plant=replace(plan.summary.plant, max_tardiness=90, setup_time=0))
    answer = text_of(planned(small_plant(), list_summary=listed, pricing=MovePricing(price, 0, 0)), "answer")
    assert f"Cleaning time 1 h {change}" in answer
    assert "Max tardiness 3 h ▲ 100% worse" in answer


def test_the_rules_of_cleaning_and_equipment_have_their_sections(text_of, tmp_path):
    plan = gmp_plan()
    answer = text_of(plan, "answer")
    assert "3 orders on 3 machines" in answer
    assert "The worst is calibration on press, by 1 h 30 min." in answer
    assert "Dirty hold: press stands dirty 40 min too long after b.0 (the limit is 1 h 40 min). Main cause:" in answer
    assert "1 lot of material expires unused." in answer
    assert "press making 2 h 20 min over the limit of 1 h 40 min" in text_of(plan, "cleaning")
    assert "press closing clean minute 600 minute 660 1 h ann" in text_of(plan, "upkeep")
    assert "QC release quality 2 10 h 2" in text_of(plan, "machines")
    assert "a.2 (QC release, no machine): ready" in text_of(plan, "why")
    assert "record-" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_missed_deadlines_and_hold_times_stand_at_the_top(text_of):
    held = lot("held", {"a": 10}, {"a": 50}, {"a": 10}, max_wait=5)
    *before, last = held.operations
    held = replace(held, operations=(*before, replace(last, after=("held.0", "held.1"))))
    answer = text_of(
        planned(Problem((Machine("a"), Machine("b")), (held, lot("firm", {"b": 10}, deadline=4)))), "answer"
    )
    assert "1 order misses its deadline" in answer
    assert "held waits 45 min too long between held.0 and held.2" in answer


def test_utilisation_counts_only_the_time_that_a_machine_is_open_and_staffed():
    plan = planned(small_plant())
    press, pack = utilisations(plan.problem, plan.schedule)
    assert (press.running, press.cleaning, press.available, press.major_cleans) == (900, 60, 600 + 380, 1)
    assert (press.share, press.cleaning_share) == (960 / 980, 60 / 960)
    assert (pack.running, pack.cleaning, pack.available, pack.major_cleans) == (200, 0, 1180, 0)


def test_the_chart_gets_the_minute_of_a_clock_change():
    plan = planned(small_plant())
    chart = chart_data(plan.problem, plan.schedule, clock_of(plan.problem))
    (_, winter), (change, summer) = chart["clock"]
    assert (change, summer - winter, winter % 1440) == (840, 60, 720)


def test_a_plan_that_outlasts_the_calendar_is_told_in_minutes(text_of):
    problem = Problem((Machine("m"),), (lot("L", {"m": 50_000_000}),), start="9990-01-01T00:00+00:00")
    assert "from minute 0 to minute 50000000" in text_of(planned(problem), "answer")


def test_a_curve_steps_down_towards_the_bound():
    history = (Milestone(0, "first plan", (0, 380, 1180, 1, 0, 0)), Milestone(1, "search", (0, 180, 1180, 1, 0, 0)))
    plan = planned(small_plant(), history=history, seconds=4, bound=(0, 130, 0, 0, 0, 0))
    tardiness, _, late = progress_curves(plan, plant_figures(plan))
    assert (tardiness.path, tardiness.bound_at) == ("M0 0.0H0.0V0.0H25.0V80.0H100", 100)
    assert (late.high, late.low, late.bound_at) == (1, 1, None)
