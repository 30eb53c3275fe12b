"""Short ways to write plant tables to disk."""

import pytest
import xlsxwriter

from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import OrderRow
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.settings import UNKNOWN
from solvers.errors import InputError

PLANT = {
    "settings": "setting,value\nstart,2027-01-11 00:00\ntime_zone,Europe/Berlin\n",  # a Monday
    "machines": "machine,department\nmixer,make\npress1,make\n",
    "recipes": "product,step,machines,minutes\nA,mix,mixer,30\nA,press,press1,60\n",
    "orders": "order,product\n007,A\n",
}


def folder(path, more_settings="", **tables):
    """The small plant, with some tables replaced (text or bytes) or left out (None)."""
    path.mkdir(exist_ok=True)
    for name, content in {**PLANT, "settings": PLANT["settings"] + more_settings, **tables}.items():
        if content is not None:
            (path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, finish=lambda book: None, options=None, **tables):
    """A table is CSV text, or rows in which a cell may be (value, number format)."""
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(
                [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
            ):
                for index, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(at, index, value, book.add_format({"num_format": code}))
        finish(book)
    return path


def loaded(path, **tables):
    return load_source(folder(path, **tables))


def mistakes(path, orders=None):
    with pytest.raises(InputError) as caught:
        load_source(path, orders)
    return [mistake.removeprefix(f"{path}/") for mistake in caught.value.mistakes]


def steps(problem):
    return {operation.id: operation for _, operation in problem.operations()}


def read_table(path, content, row_type=OrderRow, settings=UNKNOWN):
    """The rows of a file with one table, and its warnings without the file's name. Raises InputError."""
    file = path / "export.xls"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    reader = Reader(Findings(), settings)
    rows = reader.table(file, row_type)
    reader.findings.raise_if_any()
    return rows, [line.removeprefix(str(file)) for line in reader.findings.warnings if "safer to save" not in line]
