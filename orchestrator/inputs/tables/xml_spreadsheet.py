"""Reads XML Spreadsheet 2003, which many systems export under the name .xls.

A document type is refused, so no entity is expanded and nothing is fetched.
"""

from datetime import datetime, time, timedelta
from xml.parsers import expat

from orchestrator.inputs.tables.cells import Cell, raised, tidy
from orchestrator.inputs.tables.grid import SparseGrid
from orchestrator.inputs.tables.sheet_size import require_few_rows
from orchestrator.inputs.tables.xlsx_details import NOT_CALCULATED, as_shown
from orchestrator.inputs.text import decode_markup
from solvers.errors import InputError

_DAY_ZERO = datetime(1899, 12, 31)  # A time or a duration is written as a date that counts from here.
_NAMED_FORMATS = {"General Date": "d h", "Short Date": "d"}


def xml_sheets(data: bytes, most_rows: int, code_page: str | None) -> dict[str, SparseGrid]:
    """The worksheets of the file, by name."""
    require_few_rows(data.count(b"</Row>") + data.count(b":Row>"), most_rows)
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_document_type
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    try:
        parser.Parse(decode_markup(data, code_page).lstrip(), True)
    except expat.ExpatError as error:
        cause = f"this XML file is damaged or cut short ({expat.ErrorString(error.code)})"
        raise InputError(f"line {error.lineno}: {cause}; export it again") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"line {parser.CurrentLineNumber}: this XML file is damaged ({error})") from None
    return reader.sheets


def _refuse_document_type(*_: object) -> None:
    raise InputError("XML with a DOCTYPE is not read; open it in a spreadsheet and save it as .xlsx")


def _count(attributes: dict[str, str], name: str, default: int = 0) -> int:
    if (count := int(attributes.get(name, default))) < 0:
        raise ValueError(f"{name} is {count}")
    return count


def _index(attributes: dict[str, str], following: int) -> int:
    """The number of a row or a column, from 0. It is given only where some are skipped."""
    if (index := _count(attributes, "Index", following + 1) - 1) < following:
        raise ValueError(f"Index goes back to {index + 1}")
    return index


class _Reader:
    """Gathers the cells as the parser meets them. Prefixes such as `ss:` are ignored."""

    def __init__(self) -> None:
        self.sheets: dict[str, SparseGrid] = {}
        self._grid = SparseGrid()
        self._open: list[tuple[str, dict[str, str]]] = []
        self._formats: dict[str, str] = {}  # by style
        self._column_styles: list[tuple[range, str]] = []
        self._row = self._column = 0
        self._texts: list[str] | None = None
        self._value: Cell | None = None

    def start(self, tag: str, prefixed: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value for name, value in prefixed.items()}
        if not self._open and tag != "Workbook":
            raise InputError(f"this is XML that begins with <{tag}>, not a spreadsheet; export it as .xlsx or CSV")
        parent, outer = self._open[-1] if self._open else ("", {})
        self._open.append((tag, attributes))
        if tag == "Cell":
            self._column = _index(attributes, self._column)
            self._value = None
        elif (tag == "Data" and parent == "Cell") or tag == "Visible":  # A comment has Data too.
            self._texts = []
        elif tag == "Row" and parent == "Table":
            self._row = _index(attributes, self._row)
            self._column = 0
        elif tag == "Column" and parent == "Table":
            first = _index(attributes, self._column)
            self._column = first + 1 + _count(attributes, "Span")
            self._column_styles.append((range(first, self._column), attributes.get("StyleID", "")))
        elif tag == "Worksheet":
            name = attributes.get("Name", f"Sheet{len(self.sheets) + 1}")
            if name in self.sheets:
                raise InputError(f"two sheets are named {name!r}; rename one")
            self._grid = self.sheets[name] = SparseGrid()
            self._row = self._column = 0
            self._column_styles = []
        elif tag == "Style":
            self._formats[attributes.get("ID", "")] = self._formats.get(attributes.get("Parent", ""), "")
        elif tag == "NumberFormat":
            code = attributes.get("Format", "")
            self._formats[outer.get("ID", "")] = _NAMED_FORMATS.get(code, code)

    def text(self, text: str) -> None:
        if self._texts is not None:
            self._texts.append(raised(text) if any(tag == "Sup" for tag, _ in self._open) else text)

    def end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        if tag == "Cell":
            self._end_cell(attributes)
        elif tag in ("Data", "Visible") and self._texts is not None:
            text = tidy("".join(self._texts))
            self._texts = None
            if tag == "Data":
                self._value = _typed(text, attributes.get("Type", ""))
            else:
                self._grid.hidden = "Hidden" in text
        elif tag == "Row" and self._open[-1][0] == "Table":
            self._row += 1 + _count(attributes, "Span")

    def _end_cell(self, attributes: dict[str, str]) -> None:
        value = self._value
        if value is None:
            value = NOT_CALCULATED if "Formula" in attributes else ""
        if not isinstance(value, str):
            of_column = next((style for columns, style in self._column_styles if self._column in columns), "")
            style = attributes.get("StyleID") or self._open[-1][1].get("StyleID") or of_column
            value = as_shown(value, self._formats.get(style, ""))
        width = 1 + _count(attributes, "MergeAcross")
        self._grid.put((self._row, self._column), value, 1 + _count(attributes, "MergeDown"), width)
        self._column += width


def _typed(text: str, kind: str) -> Cell:
    """The value of a cell. One that does not fit its type stays text, for its column to judge."""
    try:
        if kind == "Number":
            return float(text) if text[-1:].isdigit() else text
        if kind == "DateTime" and not (moment := datetime.fromisoformat(text)).tzinfo:
            return _date_or_time(moment)
    except (ValueError, OverflowError):
        return text
    if kind == "Boolean":
        return {"1": "TRUE", "0": "FALSE"}.get(text, text)
    return text


def _date_or_time(moment: datetime) -> Cell:
    moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    elapsed = moment - _DAY_ZERO
    if moment.time() == time():
        return elapsed if 0 <= elapsed.days <= 1 else moment.date()
    return elapsed if 0 <= elapsed.days < 60 else moment
