"""Rows of downtime that name a tool."""

import io
import zipfile

import pytest

from orchestrator.inputs.load import load_problem
from solvers.model.problem import Tool, ToolDowntime
from tests.builders import listed
from tests.orchestrator.workflows.replan.helpers import solved
from tests.plant_files import folder, loaded, mistakes

DAY = 1440
PLANT = {
    "recipes": "product,step,machines,minutes,tools\nA,press,press1,60,<punch>",
    "tools": "tool,copies\n<punch>,2",
}


def test_some_or_all_copies_are_away_in_the_plans_files(tmp_path):
    downtime = "resource,from,to,copies\n<Punch>,2027-01-01,2027-01-11,\n<punch>,2027-01-12,2027-01-13,1"
    plan = solved(folder(tmp_path / "plant", **PLANT, downtime=downtime), tmp_path / "plan")
    tools = (Tool("<punch>", 2, (ToolDowntime(0, DAY), ToolDowntime(DAY, 3 * DAY, 1))),)
    assert load_problem(tmp_path / "plan" / "problem.json").tools == tools
    assert plan.schedule.operations[0].start == DAY
    page = (tmp_path / "plan" / "report.html").read_text()
    assert "<h2>Tool downtime</h2>" in page and '<th scope="row">&lt;punch&gt;</th>' in page and "1 of 2" in page
    book = zipfile.ZipFile(io.BytesIO((tmp_path / "plan" / "schedule.xlsx").read_bytes()))
    assert b'name="Tool downtime"' in book.read("xl/workbook.xml")


def test_the_calendars_reach_past_a_long_absence(tmp_path):
    source = loaded(
        tmp_path,
        **PLANT,
        machines="machine,department,calendar\npress1,make,day",
        calendars="calendar,days,from,to\nday,Mon-Fri,00:00,08:00",
        downtime="resource,from,to\n<punch>,2027-01-11,2029-01-07",
    )
    assert listed(source.problem).kpis.makespan == 728 * DAY + 60


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("<punch>,2027-01-12,2027-01-13,3", "row 2, column copies: is more than the 2 that there are of '<punch>'"),
        ("<pinch>,2027-01-12,2027-01-13,1", "did you mean '<punch>'?"),
        ("mixer,2027-01-12,2027-01-13,1", "row 2, column copies: counts the copies of a tool, and 'mixer' is none"),
        ("<punch>,2027-01-11 00:30,9999-12-31,", "tool '<punch>' is away for good from 2027-01-11 00:30"),
    ],
)
def test_rows_that_cannot_work(tmp_path, row, cause):
    (mistake,) = mistakes(folder(tmp_path, **PLANT, downtime=f"resource,from,to,copies\n{row}"))
    assert cause in mistake
