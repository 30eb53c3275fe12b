"""What an xlsx file shows its user and calamine leaves out.

calamine gives an error cell, and a formula that was never calculated, as empty. It also drops number formats, which
hold an id's leading zeros, a duration's unit, and whether a date shows a time.
"""

import re
from datetime import date, datetime, time
from functools import cache, cached_property
from itertools import islice
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from orchestrator.inputs.tables.cells import Cell, FormattedNumber, raised, text_of, tidy
from orchestrator.inputs.tables.sheet_size import require_compact, require_few_rows, require_small_part, split_stream
from solvers.errors import InputError

NOT_CALCULATED = "#NOT_CALCULATED!"
_DATE_AND_TIME = "22"  # a built-in format
_LITERAL = r'(?:"[^"]*"|\\.|[_*].|\[[^]]*]|[^\x00-\x7f]|[ ()$/+\'-])*'
_NUMBER_FORMAT = re.compile(
    rf"({_LITERAL})((?i:General)|[#?]+ [#?]+/[#?\d]+|[#,?]*0[0-]*|[#,?]*[#?]|(?=\.))(\.[0#?]*)?({_LITERAL})"
)
# In a literal: text, an escaped character and a currency's text are shown; padding, colours and conditions are not.
_SHOWN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|[_*].|\[[^]]*]')
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]+)")
_FORMULA = rb"\s*<(?:\w+:)?f\b"
_FILLED = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_FAR = re.compile(rb"""r=["'](?:[A-Z]{3}\d|[A-Z]{2}\d{4}|[A-Z]\d{6})""")
_NO_WORKSHEET = re.compile(r"/(?:chart|dialog|macro)sheets/|^xl/$")
_SUPERSCRIPT = "{*}rPr/{*}vertAlign[@val='superscript']"
_STRINGS = "xl/sharedStrings.xml"
_STRING_CELL = re.compile(
    rb"""<(?:\w+:)?c\b([^>]*\bt=["'](?:s|inlineStr)["'][^>]*)(?<!/)>(.*?)</(?:\w+:)?c>""", re.DOTALL
)
_LEAST_ROW_BYTES = 20


class XlsxDetails:
    """The error cells and number formats of an xlsx file, read from its XML."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = self._part("xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in self._part("xl/_rels/workbook.xml.rels")}
        self._paths = {
            sheet.get("name"): target[1:] if target.startswith("/") else f"xl/{target}"
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for target in [targets[value] for key, value in sheet.items() if key.endswith("}id")]
        }
        self.names = [name for name, path in self._paths.items() if name and not _NO_WORKSHEET.search(path)]
        self.hidden = {
            sheet.get("name", "")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            if sheet.get("state", "visible") != "visible"
        }
        # Programs that cannot calculate store 0 for each formula, and ask for a calculation on opening.
        self._stale = any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.iterfind("{*}calcPr"))
        self._formats = self._meaningful_formats() if "xl/styles.xml" in archive.namelist() else {}

    def _part(self, path: str) -> Element:
        require_small_part(self._archive.getinfo(path).file_size)
        return fromstring(self._archive.read(path))

    def _meaningful_formats(self) -> dict[bytes, str]:
        """The number formats that add meaning to a cell, by style number."""
        styles = self._part("xl/styles.xml")
        codes = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes.setdefault(_DATE_AND_TIME, "d h")
        used = (codes.get(one.get("numFmtId"), "").partition(";")[0] for one in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(index).encode(): code for index, code in enumerate(used) if _adds_meaning(code)}

    def require_small(self, name: str, most_rows: int) -> None:
        """Refuse a sheet with too many filled rows, having unpacked no more of it than those."""
        part = self._archive.getinfo(self._paths[name])
        require_small_part(part.file_size)
        if part.file_size > most_rows * _LEAST_ROW_BYTES:
            with self._archive.open(part) as stream:
                filled = (row for row in split_stream(stream, b"row>") if b"v>" in row or b"is>" in row)
                count = sum(1 for _ in islice(filled, most_rows + 1))
            require_few_rows(count, most_rows, name)

    def markup(self, name: str) -> bytes:
        """A sheet's XML.

        Refuses a sheet that calamine would run out of memory on: it lays out every cell up to the last.
        """
        markup = self._archive.read(self._paths[name])
        if _FAR.search(markup):
            lowest = rightmost = (0, 0)
            count = 0
            for found in _FILLED.finditer(markup):
                at = int(found[2]) - 1, _column(found[1])
                lowest = max(lowest, at)
                rightmost = at if at[1] > rightmost[1] else rightmost
                count += 1
            require_compact(name, lowest, rightmost, count)
        return markup

    def amend(self, rows: list[list[Cell]], markup: bytes) -> None:
        """Put the sheet's errors and formatted values into the rows that calamine read."""
        self._mark_footnotes(rows, markup)
        styles = b"|".join(self._formats) or b"none"
        of_interest = rb"""[^>]*?\b(?:t=["']e|s=["'](?:%s))["']|[^>]*>%s""" % (styles, _FORMULA)
        for attributes, content in re.findall(
            rb"<(?:\w+:)?c\b(?=%s)([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>" % of_interest, markup, re.DOTALL
        ):
            error = self._error(attributes, content)
            if not (address := _ADDRESS.search(attributes)):
                if error:
                    raise InputError(f"a cell holds {error}; open the workbook, mend the cell and save it")
                continue
            row = int(address[2]) - 1
            column = _column(address[1])
            if error:
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = error
            elif (style := _STYLE.search(attributes)) and row < len(rows) and column < len(rows[row]):
                rows[row][column] = _as_shown(rows[row][column], self._formats.get(style[1], ""))

    def _mark_footnotes(self, rows: list[list[Cell]], markup: bytes) -> None:
        """Raise the digits that a cell shows as a superscript. calamine gives 120 with a footnote 1 as 1201."""
        if not self._with_superscripts and b"superscript" not in markup:
            return
        for attributes, content in _STRING_CELL.findall(markup):
            if b"superscript" in content:
                text = _with_raised(fromstring(b"<c>%s</c>" % re.sub(rb"(</?)\w+:", rb"\1", content))[0])
            else:
                text = self._with_superscripts.get(found[1], "") if (found := _VALUE.search(content)) else ""
            if text and (address := _ADDRESS.search(attributes)):
                rows[int(address[2]) - 1][_column(address[1])] = text

    @cached_property
    def _with_superscripts(self) -> dict[bytes, str]:
        """The shared strings that have a superscript, by number."""
        if _STRINGS not in self._archive.namelist() or b"superscript" not in self._archive.read(_STRINGS):
            return {}
        return {
            str(number).encode(): _with_raised(string)
            for number, string in enumerate(self._part(_STRINGS))
            if string.find("{*}r/" + _SUPERSCRIPT) is not None
        }

    def _error(self, attributes: bytes, content: bytes) -> str | None:
        kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
        if kind != b"e" and not re.match(_FORMULA, content):
            return None
        value = found[1] if (found := _VALUE.search(content)) else b""
        if kind == b"e":
            return value.decode() or "#N/A"
        return NOT_CALCULATED if kind == b"n" and (not value or (self._stale and value == b"0")) else None


@cache
def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _with_raised(string: Element) -> str:
    runs = ((run.findtext("{*}t", ""), run.find(_SUPERSCRIPT) is not None) for run in string.iterfind("{*}r"))
    return tidy(string.findtext("{*}t", "") + "".join(raised(text) if is_raised else text for text, is_raised in runs))


def _shows_time(code: str) -> bool:
    letters = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", code).lower()
    return "d" in letters and "h" in letters


def _adds_meaning(code: str) -> bool:
    return _shows_time(code) or bool(_NUMBER_FORMAT.fullmatch(code) and re.search(r'^00|["\\]|\[\$[^-]|[^ -~]', code))


def as_shown(cell: Cell, code: str) -> Cell:
    """A cell with what its number format adds to it."""
    code = code.partition(";")[0]
    return _as_shown(cell, code) if _adds_meaning(code) else cell


def _as_shown(cell: Cell, code: str) -> Cell:
    if isinstance(cell, date) and not isinstance(cell, datetime) and code:
        return datetime.combine(cell, time())
    if isinstance(cell, float) and (found := _NUMBER_FORMAT.fullmatch(code)):
        before, after = (_SHOWN.sub(r"\1\2\3", literal) for literal in (found[1], found[4]))
        digits = text_of(cell)
        if cell.is_integer() and found[2].startswith("0"):
            digits = digits.zfill(found[2].count("0"))
            for dash in re.finditer("-", found[2]):
                digits = f"{digits[: dash.start()]}-{digits[dash.start() :]}"
        return FormattedNumber(cell, f"{before}{digits}{after}".strip())
    return cell
