"""Writes sheets of text cells in each format that systems export."""

import io
import quopri
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter


class Merged(str):
    """A cell that also covers those below it and to its right. They are given as COVERED."""

    def __new__(cls, text, height=1, width=1):
        cell = super().__new__(cls, text)
        cell.height, cell.width = height, width
        return cell


COVERED = Merged("")


def _span(cell):
    return (cell.height, cell.width) if isinstance(cell, Merged) else (1, 1)


def delimited(separator):
    return lambda sheets, hidden=(): "".join(separator.join(row) + "\n" for row in _only(sheets)).encode()


def framed(sheets, hidden=()):
    lines = (
        "|" + "|".join(cell.ljust(12) for cell in row) + "|" if len(row) > 1 else "".join(row) for row in _only(sheets)
    )
    return "\r\n".join(lines).encode()


def _only(sheets):
    (rows,) = sheets.values()
    return rows


def xlsx(sheets, hidden=()):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.hide() if name in hidden else sheet.activate()
            for at, row in enumerate(rows):
                for index, cell in enumerate(row):
                    height, width = _span(cell)
                    if height * width > 1:
                        sheet.merge_range(at, index, at + height - 1, index + width - 1, "")
                    if cell:
                        sheet.write_string(at, index, str(cell))
    return output.getvalue()


def ods_cell(cell):
    if cell is COVERED:
        return "<table:covered-table-cell/>"
    if not cell:
        return "<table:table-cell/>"
    height, width = _span(cell)
    span = f' table:number-columns-spanned="{width}" table:number-rows-spanned="{height}"' * (height * width > 1)
    return f'<table:table-cell office:value-type="string"{span}><text:p>{escape(cell)}</text:p></table:table-cell>'


def ods(sheets, hidden=(), last_rows=""):
    """As LibreOffice does, it fills each row and each sheet up with repeated empty cells."""
    rest = '<table:table-cell table:number-columns-repeated="1000"/>'
    tables = "".join(
        f'<table:table table:name="{escape(name)}" table:style-name="{"hidden" if name in hidden else "shown"}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, row))}{rest}</table:table-row>" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1000000">{rest}</table:table-row>{last_rows}</table:table>'
        for name, rows in sheets.items()
    )
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table"><style:table-properties table:display="{shown}"/>'
        "</style:style>"
        for name, shown in (("hidden", "false"), ("shown", "true"))
    )
    content = (
        f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles><office:body>"
        f"<office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


def zipped(parts):
    output = io.BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def html(sheets, hidden=()):
    def tag(cell):
        return "" if cell is COVERED else '<td rowspan="{}" colspan="{}">{}</td>'.format(*_span(cell), escape(cell))

    rows = "".join(f"<tr>{''.join(map(tag, row))}</tr>\n" for row in _only(sheets))
    return f"<html><body><table>{rows}</table></body></html>".encode()


def mhtml(sheets, hidden=()):
    index = "".join(
        f'<x:ExcelWorksheet><x:Name>{name}</x:Name><x:WorksheetSource HRef="book_files/sheet{at}.htm"/>'
        for at, name in enumerate(sheets)
    )
    pages = {"book.htm": f"<html><head><!--[if gte mso 9]><xml>{index}</xml><![endif]--></head></html>".encode()}
    pages |= {f"book_files/sheet{at}.htm": html({name: sheets[name]}) for at, name in enumerate(sheets)}
    parts = "".join(
        f"--part\nContent-Location: file:///C:/{file}\nContent-Transfer-Encoding: quoted-printable\n"
        f'Content-Type: text/html; charset="utf-8"\n\n{quopri.encodestring(page).decode()}\n'
        for file, page in pages.items()
    )
    text = f'MIME-Version: 1.0\nContent-Type: multipart/related;\n\tboundary="part"\n\n{parts}--part--\n'
    return text.replace("\n", "\r\n").encode()


def xml_workbook(body):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'.encode()


def xml(sheets, hidden=()):
    def tag(index, cell):
        height, width = _span(cell)
        place = f'ss:Index="{index}" ss:MergeDown="{height - 1}" ss:MergeAcross="{width - 1}"'
        return f'<Cell {place}><Data ss:Type="String">{escape(cell)}</Data></Cell>' if cell else ""

    return xml_workbook(
        "".join(
            f'<Worksheet ss:Name="{name}"><Table>'
            + "".join(f"<Row>{''.join(tag(*one) for one in enumerate(row, 1))}</Row>\n" for row in rows)
            + f"</Table><WorksheetOptions>{'<Visible>SheetHidden</Visible>' * (name in hidden)}</WorksheetOptions>"
            "</Worksheet>"
            for name, rows in sheets.items()
        )
    )


CAN_HIDE = {"xlsx": xlsx, "ods": ods, "xml": xml}
WORKBOOKS = {**CAN_HIDE, "html": html, "mhtml": mhtml}
FORMATS = {"commas": delimited(","), "tabs": delimited("\t"), "framed": framed, **WORKBOOKS}


def cells(text):
    """The rows of CSV text with no quotes."""
    return [line.split(",") for line in text.splitlines()]
