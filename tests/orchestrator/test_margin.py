"""The margin and the further KPIs, from the options to the plan's files."""

import dataclasses
import json

import pytest
from msgspec.structs import replace

from orchestrator import api
from orchestrator.metrics.families import of_results
from orchestrator.metrics.records import COMMANDS, LatestResults, RunHistory, figures_of
from orchestrator.reports.orders import order_results
from orchestrator.reports.summary_tables import kpi_table
from orchestrator.reports.terminal import bound_line, further_table
from solvers.errors import InputError
from solvers.model.objectives import FURTHER_OBJECTIVES
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import replanned, solved

LINE = (Machine("M", "making"), Machine("N", "packing", closed=((0, 300),)))
PLAIN = Problem(LINE, (lot("a", {"M": 20}, {"N": 30}, due=400), lot("b", {"M": 20}, {"N": 30}, due=600)))
FULL = replace(PLAIN, jobs=(PLAIN.jobs[0], replace(PLAIN.jobs[1], priority=3)), margin=100, objectives=("flow_time",))


def metric_names(plan):
    latest = dict.fromkeys(COMMANDS, LatestResults(plan=figures_of(plan.open_kpis, plan.summary)))
    return " ".join(metric.name for metric in of_results(RunHistory([], {}, latest)))


def test_a_plain_plant_shows_no_further_kpi(tmp_path):
    plan = solved(PLAIN, tmp_path)
    texts = (tmp_path / "schedule.json").read_text(), metric_names(plan), further_table(plan)
    assert not any(name in text for name in FURTHER_OBJECTIVES for text in texts)
    assert "Margin shortfall" not in (tmp_path / "report.html").read_text()


def test_those_that_apply_are_stated_and_shown(tmp_path):
    plan = solved(FULL, tmp_path)
    stated = json.loads((tmp_path / "schedule.json").read_text())["kpis"]
    assert list(stated.items())[7:] == [("margin_shortfall", 30), ("weighted_tardiness", 0), ("flow_time", 100)]
    assert "margin shortfall 30 30" in " ".join(further_table(plan).split())
    assert "plan_flow_time_seconds" in metric_names(plan)
    assert "earliness" not in metric_names(plan)
    ranks = {row[1]: row[-1] for row in kpi_table(plan).rows if row[0] == "Whole plant"}
    assert (ranks["flow time"], ranks["margin shortfall"]) == (2, 4)
    assert "Margin shortfall" in (tmp_path / "report.html").read_text()
    assert bound_line(plan) == "This plan is proven best."
    unproven = dataclasses.replace(plan, further_bounds={"flow_time": 90})
    assert bound_line(unproven) == "No plan can have flow time under 90 or makespan under 360."


def test_a_stored_schedule_that_leaves_them_out_is_valid_and_gets_them(tmp_path):
    solved(FULL, tmp_path)
    stored = json.loads((tmp_path / "schedule.json").read_text())
    stored["kpis"] = dict(list(stored["kpis"].items())[:7])
    (tmp_path / "schedule.json").write_text(json.dumps(stored))
    assert api.load_plan(tmp_path).open_kpis.margin_shortfall == 30


@pytest.mark.parametrize(("margin", "at_risk"), [(0, {"a", "b"}), (70, set()), (71, {"a"})])
def test_the_margin_decides_who_is_at_risk(tmp_path, margin, at_risk):
    plan = solved(replace(PLAIN, margin=margin), tmp_path)
    assert {
        order.job.id for order in order_results(plan.problem, plan.schedule) if order.status == "at risk"
    } == at_risk


def test_a_replan_keeps_the_margin_and_the_delays(tmp_path):
    before = solved(FULL, tmp_path)
    after = replanned(tmp_path, 10)
    assert (after.problem.margin, after.schedule.operations) == (100, before.schedule.operations)


def test_a_replan_with_no_price_of_moves_ranks_by_them_too(tmp_path):
    solved(FULL, tmp_path)
    after = replanned(tmp_path, 10, move_price=0, downtime="resource,from,to\nN,300,340\n")
    assert (after.schedule.kpis.flow_time, after.schedule.kpis.margin_shortfall) == (100, 70)


def test_a_margin_that_is_no_duration_is_refused():
    with pytest.raises(InputError, match="--margin"):
        api.solve(PLAIN, strategy="edd", margin="soon")


def test_a_search_on_workers_ends_orders_as_their_margins_begin(broker):
    plan = api.solve(PLAIN, iterations=2, margin="1h", objectives="max_tardiness, earliness", broker=broker)
    assert [order.finish for order in order_results(plan.problem, plan.schedule)] == [340, 540]
    assert (plan.schedule.kpis.earliness, plan.schedule.kpis.margin_shortfall) == (120, 0)
