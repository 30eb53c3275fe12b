"""Dates and durations in flags."""

import pytest

from orchestrator.inputs.actuals import ShopFloorReader
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.times import horizon_minute
from solvers.errors import InputError
from tests.plant_files import loaded


@pytest.mark.parametrize("text", ["2 Tage", "2 días", "12 janv. 2027", "12.01.27"])
def test_a_horizon_in_another_language(tmp_path, text):
    assert horizon_minute(text, loaded(tmp_path).problem) == 2880


@pytest.mark.parametrize(("text", "words"), [("27.01.29", "year of two digits"), ("2027-01-12 06:00-10:00", "span")])
def test_a_doubtful_date_is_refused_as_no_warning_would_be_seen(tmp_path, text, words):
    source = loaded(tmp_path)
    with pytest.raises(InputError, match=words):
        horizon_minute(text, source.problem)
    with pytest.raises(InputError, match=words):
        ShopFloorReader(source.problem, source.tables, Findings()).time("--now", text)
