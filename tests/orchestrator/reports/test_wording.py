import pytest

from orchestrator.clock import clock_of
from orchestrator.reports.wording import duration, sentences, wait_text
from solvers.analysis.explain import CAUSES, Explainer, Holder, Step
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.plans import at, on_paper


def said(start=None, **dates):
    problem = Problem((Machine("M"),), (lot("a", {"M": 90}), lot("x", {"M": 60}, **dates)), start=start)
    schedule = on_paper(problem, at("a.0", "M", (0, 90)), at("x.0", "M", (90, 150), setup="minor"))
    return sentences(Explainer(problem, schedule).explain("x"), clock_of(problem))


@pytest.mark.parametrize(("minutes", "text"), [(0, "0 min"), (60, "1 h"), (1441, "1 d 1 min"), (-90, "-1 h 30 min")])
def test_duration(minutes, text):
    assert duration(minutes) == text


def test_a_late_order_in_dates():
    assert said("2027-01-14T06:00+00:00", due=120) == [
        "Order x is late. It finishes at 2027-01-14 08:30, 30 min after its due date (2027-01-14 08:00).",
        "It lost the most time waiting for a machine: 1 h 30 min in the queue for M, behind a.",
    ]


def test_an_order_on_time_in_minutes():
    assert said(due=150)[0] == "Order x is on time. It finishes at minute 150, exactly at its due date (minute 150)."


def test_an_empty_plant_is_mentioned_only_for_the_date_that_it_rules_out():
    assert "could not have been on time even in an empty plant" in said(due=59)[1]
    assert "could not have met its deadline even in an empty plant" in said(due=200, deadline=59)[1]
    assert "empty plant" not in " ".join(said(due=60))


def test_each_cause_has_its_own_words():
    holders = Holder("crew", "ann", "a", 5), Holder("tool", "punch", "b", 5)
    step = Step("x.0", "x", "M", None, 0, 0, 0, dict.fromkeys(CAUSES, 5), holders, "x.1")
    assert len({wait_text(step, cause) for cause in CAUSES}) == len(CAUSES)
    assert wait_text(step, "crew") == "5 min for a free crew at M, with ann busy on a"
    assert wait_text(step, "idle").endswith("hold time before x.1")
