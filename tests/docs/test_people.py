"""The tables on the page of crews and overtime make a plant with the choices that it names."""

from orchestrator.inputs.load import load_source
from tests.docs.pages import DOCS, code_blocks, prose
from tests.plant_files import folder

PAGE = DOCS / "how-to" / "people.md"
PLANT = {
    "machines": "machine,department,calendar,run_crew,setup_crew\npress1,make,open,1,1\npress2,make,open,1,1",
    "recipes": "product,step,machines,minutes\nA,press,press1|press2,60",
    "calendars": "calendar,days,from,to\nearly,Mon-Fri,6:00,14:00\nlate,Mon-Fri,14:00,22:00\nopen,Mon-Fri,6:00,22:00",
}


def test_the_tables_do_what_the_page_says(tmp_path):
    names = ("workers", "qualifications", "overtime", "shift_choices")
    tables = dict(zip(names, (text for _, text in code_blocks(PAGE)), strict=True))
    source = load_source(folder(tmp_path, "min_rest,11 h", **PLANT, **tables))
    assert source.warnings == ()
    named = {word for word in prose(PAGE).split("`")[1::2] if "2027" in word or "#" in word}
    assert len(named) == 4
    assert named <= {one.id for one in (*source.problem.choices, *source.problem.workers)}
