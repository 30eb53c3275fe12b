"""The limits on the size of a table."""

import struct

import pytest

from orchestrator.inputs.tables import sheet_size
from solvers.errors import InputError
from tests.export_files import FORMATS, cells, xlsx, zipped
from tests.plant_files import PLANT, mistakes, read_table

HEADER = "order,product\n"


@pytest.fixture
def ten_rows(monkeypatch):
    monkeypatch.setattr(sheet_size, "MAX_OPERATIONS", 8)
    monkeypatch.setattr(sheet_size, "_TITLES_AND_TOTALS", 2)


@pytest.mark.parametrize("form", FORMATS)
def test_the_limit_on_rows(tmp_path, ten_rows, form):
    assert len(read_table(tmp_path, FORMATS[form]({"list": cells(HEADER + "1,A\n" * 9)}))[0]) == 9
    with pytest.raises(InputError, match="more rows than the limit of 10, as a plan has at most 8 steps"):
        read_table(tmp_path, FORMATS[form]({"list": cells(HEADER + "1,A\n" * 10)}))


def test_blank_rows_and_line_breaks_in_cells_do_not_count(tmp_path, ten_rows):
    assert len(read_table(tmp_path, HEADER + '1,"A\n\nB\nC"\n' * 9 + ",\n" * 20)[0]) == 9


def test_the_limit_in_a_plants_workbook_is_that_of_each_table(tmp_path, ten_rows):
    sheets = {name: cells(text + text.splitlines(keepends=True)[1] * 20) for name, text in PLANT.items()}
    (tmp_path / "plant.xlsx").write_bytes(xlsx(sheets))
    (mistake,) = mistakes(tmp_path / "plant.xlsx")
    assert "sheet orders has more rows than the limit" in mistake


def test_a_line_without_end(tmp_path):
    with pytest.raises(InputError, match="line 2: has more than 1,000,000 characters"):
        read_table(tmp_path, HEADER + "1," * 600_000)


def test_a_stray_cell_in_an_xlsb_file(tmp_path):
    span = b"\x81\x01\x00\x94\x01\x10" + struct.pack("<4I", 0, 99_999, 0, 701)
    with pytest.raises(InputError, match="as far as ZZ100000; delete its stray cells"):
        read_table(tmp_path, zipped({"xl/workbook.bin": "", "xl/worksheets/sheet1.bin": span}))
