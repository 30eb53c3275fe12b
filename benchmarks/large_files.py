"""Input files above the size limits. They are written piece by piece, as a library would take minutes."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

ROWS = 1_000_000
BYTES = 190_000_000
_CSV = "order,product,quantity,due\n", "#,dolmira bulk,12000,2027-03-25\n", ""
_HTML = "<html><table>", "<tr><td>#<td>dolmira bulk<td>12000\n", "</table></html>"
_JOB = '{"id": "#", "operations": [{"id": "#.1", "times": {"m": 5}}]},\n'
_ODS_CELL = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
_TEXTS = {
    "orders.csv": _CSV,
    "page.xls": _HTML,
    "xml.xls": (
        '<?xml version="1.0"?><Workbook><Worksheet><Table>',
        "<Row><Cell><Data>#</Data></Cell></Row>\n",
        "</Table></Worksheet></Workbook>",
    ),
    "jobs.json": ('{"format": "pharmsched-problem/1", "machines": [], "jobs": [', _JOB, "{}]}"),
    "lists.json": ('{"format": "pharmsched-problem/1", "jobs": [', "[#],", "[]]}"),
    "shop.txt": ("2 2\n", "0 # 1 5\n", ""),
}


def large_files(folder: Path) -> Iterator[tuple[str, Path, bool]]:
    """Each file's label and path, and whether it is a table of orders. It is written when it is asked for."""
    yield "a million orders, CSV", _text(folder / "orders.csv", _repeated(*_CSV)), True
    yield "a million orders, HTML", _text(folder / "orders.xls", _repeated(*_HTML)), True
    yield "a million orders, xlsx", _xlsx(folder / "orders.xlsx"), True
    yield "a million orders, ods", _ods(folder / "orders.ods"), True
    for name, (head, row, foot) in _TEXTS.items():
        path = _text(folder / name, _repeated(head, row, foot, BYTES // (len(row) + 7 * row.count("#"))))
        yield f"190 MB, {name}", path, name.endswith((".csv", ".xls"))
    with ZipFile(_xlsx(folder / "pictures.xlsx", 1), "a") as archive:
        archive.writestr("xl/media/image1.bmp", bytes(BYTES))
    yield "190 MB, pictures.xlsx", folder / "pictures.xlsx", True


def _repeated(head: str, row: str, foot: str, count: int = ROWS) -> Iterator[bytes]:
    """A text with many rows, in each of which # becomes a number of eight digits."""
    yield head.encode()
    for first in range(10_000_000, 10_000_000 + count, 10_000):
        yield "".join(row.replace("#", str(number)) for number in range(first, first + 10_000)).encode()
    yield foot.encode()


def _text(path: Path, pieces: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(pieces)
    return path


def _zipped(path: Path, parts: dict[str, Iterable[bytes]]) -> Path:
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                part.writelines(pieces)
    return path


def _xlsx(path: Path, count: int = ROWS) -> Path:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.add_worksheet("orders").write_row(0, 0, ["order", "product", "quantity"])
    with ZipFile(output) as small:
        parts: dict[str, Iterable[bytes]] = {name: [small.read(name)] for name in small.namelist()}
        head, end, foot = small.read("xl/worksheets/sheet1.xml").decode().partition("</sheetData>")
    row = '<row><c><v>#</v></c><c t="inlineStr"><is><t>dolmira bulk</t></is></c><c><v>12000</v></c></row>'
    return _zipped(path, parts | {"xl/worksheets/sheet1.xml": _repeated(head, row, end + foot, count)})


def _ods(path: Path) -> Path:
    row = f"<table:table-row>{_ODS_CELL.format('#')}{_ODS_CELL.format('dolmira bulk')}</table:table-row>"
    content = _repeated('<table:table table:name="orders">', row, "</table:table>")
    return _zipped(path, {"mimetype": [b"application/vnd.oasis.opendocument.spreadsheet"], "content.xml": content})
