"""The tables on the page of cleaning limits make a plant, which does what the page says."""

from orchestrator.inputs.load import load_source
from tests.docs.pages import DOCS, code_blocks
from tests.plant_files import folder

TABLES = ("machines", "campaign_limits", "products", "changeover_rules", "lags", "steps", "maintenance", "yields")
RECIPES = """
alvorin,granulate,granulator1,60,,,
alvorin,compress,granulator1,600,,,
alvorin,inspect,granulator1,60,,,
alvorin pack,pack,granulator1,60,,,
cardelix,granulate,granulator1,60,,,
dolmira,granulate,granulator1,60,,,
estrafen,granulate,granulator1,60,,,
"""


def test_the_tables_do_what_the_page_says(tmp_path):
    blocks = list(code_blocks(DOCS / "how-to" / "cleaning-rules.md"))
    tables = dict(zip(TABLES, (text for language, text in blocks if language == "csv"), strict=True))
    tables["recipes"] = tables.pop("steps").replace("calendar\n", "calendar" + RECIPES)
    tables["calendars"] = "calendar,days,from,to\nlaboratory,Mon-Fri,08:00,17:00"
    tables["workers"] = "worker,machines\nana,granulator1"
    yields = tables.pop("yields")

    orders = "order,product\n1,alvorin\n2,cardelix\n3,dolmira"
    granulator = load_source(folder(tmp_path, orders=orders, **tables)).problem.machines[0]
    assert (granulator.changeovers["cardelix"]["alvorin"], granulator.changeovers["alvorin"]["cardelix"]) == (460, 240)
    assert granulator.banned == {"cardelix": ("dolmira",)}

    orders = "order,product,quantity,needs\nB1,alvorin,900000,\nP1,alvorin pack,30000,B1"
    tables |= {"products": yields, "changeover_rules": "machine,attribute,from,to,minutes", "orders": orders}
    (shown,) = (text.strip() for language, text in blocks if language == "text")
    assert any(warning.endswith(shown) for warning in load_source(folder(tmp_path, **tables)).warnings)
