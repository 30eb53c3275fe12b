"""Hidden sheets and merged cells in each kind of workbook, and the HTML and XML that is named .xls."""

from datetime import datetime

import pytest
from msgspec import structs

from orchestrator.inputs.load import load_problem, load_source
from orchestrator.inputs.tables.model import RecipeRow
from orchestrator.inputs.tables.settings import UNKNOWN
from solvers.errors import InputError
from tests.export_files import CAN_HIDE, COVERED, WORKBOOKS, Merged, cells, html, ods, xml, xml_workbook, zipped
from tests.plant_files import PLANT, folder, loaded, read_table

OLD, NEW = cells("order,product\nold,A"), cells("order,product\nnew,A")
PAGE = html({"": NEW})
XML_HEADER = "<Row>{}</Row>".format(
    "".join(f'<Cell><Data ss:Type="String">{name}</Data></Cell>' for name in ("order", "product", "due"))
)


@pytest.mark.parametrize("form", CAN_HIDE)
@pytest.mark.parametrize(
    ("sheets", "hidden", "words"),
    [
        ({"Orders": OLD, "May": NEW}, ["Orders"], ": only the sheet 'May' is read, and not 'Orders' (hidden)"),
        ({"orders": NEW, "More": OLD}, [], ": only the sheet 'orders' is read, and not 'More'"),
        ({"Blank": [], "Data": NEW}, ["Data"], ", sheet Data: is hidden, but is read"),
        ({"Data": NEW, "Blank": []}, [], None),
    ],
)
def test_the_visible_sheet_is_read_and_the_others_are_named(tmp_path, form, sheets, hidden, words):
    (row,), warnings = read_table(tmp_path, CAN_HIDE[form](sheets, hidden))
    assert (row.order, warnings) == ("new", [words] if words else [])


@pytest.mark.parametrize("form", CAN_HIDE)
def test_hidden_sheets_of_a_plant(tmp_path, form):
    sheets = {name: cells(text) for name, text in PLANT.items()} | {"orders": OLD, "Order": NEW}
    (tmp_path / "plant.xls").write_bytes(CAN_HIDE[form](sheets, ["orders", "machines"]))
    source = load_source(tmp_path / "plant.xls")
    assert [job.id for job in source.problem.jobs] == ["new"]
    assert "sheet machines: is hidden, but is read" in "".join(source.warnings)
    assert "sheet orders: is not read, as it is hidden" in "".join(source.warnings)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_merged_cells(tmp_path, form):
    table = [
        ["order", "product", "release", "due"],
        ["1", Merged("A", height=2), "", Merged("2027-02-01", height=2)],
        ["2", COVERED, "2027-01-20", COVERED],
        ["3", "B", Merged("2027-01-21", width=2), COVERED],
    ]
    rows, (warning,) = read_table(tmp_path, WORKBOOKS[form]({"list": table}))
    due = datetime(2027, 2, 2)
    assert [(row.product, row.due) for row in rows] == [("A", due), ("A", due), ("B", None)]
    assert rows[1].release == datetime(2027, 1, 20)
    assert "row 4, column due: is read as empty, as it is merged with '2027-01-21'" in warning


@pytest.mark.parametrize("form", ["ods", "xml", "mhtml"])
def test_a_whole_plant(tmp_path, form):
    (tmp_path / "plant.xls").write_bytes(WORKBOOKS[form]({name: cells(text) for name, text in PLANT.items()}))
    assert load_problem(tmp_path / "plant.xls") == loaded(tmp_path / "plant").problem


def test_tables_of_a_folder_with_other_endings(tmp_path):
    folder(tmp_path, orders=None)
    (tmp_path / "orders.htm").write_bytes(PAGE)
    (tmp_path / "report.html").write_bytes(PAGE)
    (tmp_path / "downtime.numbers").write_bytes(b"")
    source = load_source(tmp_path)
    (warning,) = source.warnings
    assert source.problem.jobs[0].id == "new"
    assert "downtime.numbers: has the name of a table, but is not read" in warning


def test_an_untidy_web_page(tmp_path):
    page = """<meta http-equiv=Content-Type content="text/html; charset=windows-1250"><style>td {}</style>
        <TABLE><TR><TD><TABLE><TR><TH>order<TH>product<TH>quantity
        <TR><TD><nobr>007&nbsp;</nobr><comment>a<br>b</comment><a class=msocomanch>[1]</a><TD>Łódź &amp;
            <b>Co</b><script>write("<td>")</script><TD x:num="1250.125">1,250.13</TABLE>
        <table><tr><td>order<td>product<td>quantity<tr><td>8<td><table><tr><td>A</table><td>2</table></TABLE>"""
    rows, warnings = read_table(tmp_path, page.encode("cp1250"))
    assert [(row.order, row.product, row.quantity) for row in rows] == [("007", "Łódź & Co", 1250.125), ("8", "A", 2)]
    assert warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("write", [html, xml])
def test_markup_in_any_unicode(tmp_path, write, encoding):
    text = write({"list": cells("order,product\nÖ1,A")}).decode()
    assert read_table(tmp_path, f"\n{text}".encode(encoding))[0][0].order == "Ö1"


def test_typed_cells_of_an_xml_spreadsheet(tmp_path):
    def sheet(rows):
        styles = '<Styles><Style ss:ID="id"><NumberFormat ss:Format="0000"/></Style></Styles>'
        return xml_workbook(f'{styles}<Worksheet ss:Name="list"><Table>{rows}</Table></Worksheet>')

    def cell(kind, value, more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data><Comment><Data>seen</Data></Comment></Cell>'

    order = cell("Number", 7, 'ss:StyleID="id"') + cell("String", "<B>A</B>1")
    (row,), _ = read_table(
        tmp_path, sheet(f'{XML_HEADER}<Row ss:Index="5">{order}{cell("DateTime", "2027-02-01T00:00:00.000")}</Row>')
    )
    assert (row.row, row.order, row.product, row.due) == (5, "0007", "A1", datetime(2027, 2, 2))
    with pytest.raises(InputError, match="row 2, column due: the cell holds the spreadsheet error #N/A"):
        read_table(tmp_path, sheet(f"{XML_HEADER}<Row>{order}{cell('Error', '#N/A')}</Row>"))
    header = "".join(cell("String", name) for name in ("product", "step", "machines", "minutes"))
    step = cell("String", "A") * 3 + cell("DateTime", "1900-01-01T01:30:00.000")
    assert read_table(tmp_path, sheet(f"<Row>{header}</Row><Row>{step}</Row>"), RecipeRow)[0][0].minutes == 1530


STRAY = '<table:table-row><table:table-cell table:number-columns-repeated="701"/>{}</table:table-row>'.format(
    '<table:table-cell office:value-type="float" office:value="1"/>'
)
NOT_READ = {
    "with no table in it": b"<!DOCTYPE html><html><body>Please log in</body></html>",
    "ends inside a table, so it is cut short": PAGE[:-30],
    "damaged or cut short": xml({"list": NEW})[:-30],
    "XML that begins with <orders>, not a spreadsheet": b'<?xml version="1.0"?><orders/>',
    "DOCTYPE is not read": b'<?xml version="1.0"?><!DOCTYPE Workbook [<!ENTITY a "b">]><Workbook>&a;</Workbook>',
    "a zip archive or another document, with 'orders.csv'": zipped({"orders.csv": PLANT["orders"]}),
    "has a password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
    "an RTF document": rb"{\rtf1 order}",
    "as far as ZZ1000003; delete its stray cells": ods({"list": NEW}, last_rows=STRAY),
}


@pytest.mark.parametrize("words", NOT_READ)
def test_what_is_not_read_is_named_for_what_it_is(tmp_path, words):
    with pytest.raises(InputError, match=words):
        read_table(tmp_path, NOT_READ[words])


@pytest.mark.parametrize(("named", "written", "text"), [("shift_jis", "cp932", "①髙"), ("euc_kr", "cp949", "똠")])
def test_a_code_page_includes_what_windows_adds_to_it(tmp_path, named, written, text):
    settings = structs.replace(UNKNOWN, encoding=named)
    assert read_table(tmp_path, f"order,product\n1,{text}".encode(written), settings=settings)[0][0].product == text
    with pytest.raises(InputError, match=f"line 2: a letter here is not in the code page {named}"):
        read_table(tmp_path, b"order,product\n1,\x81 ", settings=settings)
