"""Quotes in delimited text, as the standard has them and as exports do."""

import csv
import io

import pytest

from solvers.errors import InputError
from tests.plant_files import read_table


def notes(tmp_path, text):
    rows, warnings = read_table(tmp_path, text)
    return [row.notes["note"] for row in rows], [warning for warning in warnings if "quote" in warning]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("columns", [("order", "product", "note"), ("note", "order", "product")])
def test_standard_quotes_give_no_warning(tmp_path, separator, columns):
    texts = ['a 5" tube', "call Ann,\nthen Bob, Carl, or Dora", "one\n\ntwo", "a,b;c|d", '"']
    output = io.StringIO()
    writer = csv.DictWriter(output, columns, delimiter=separator)
    writer.writeheader()
    writer.writerows({"order": at, "product": "A", "note": text} for at, text in enumerate(texts))
    assert notes(tmp_path, output.getvalue()) == (texts, [])


@pytest.mark.parametrize("separator", ",;\t|")
def test_text_that_begins_with_a_quoted_word(tmp_path, separator):
    text = 'order,product,note\n1,A,"Moon" Ltd\n2,A,"Sun"\n'.replace(",", separator)
    assert notes(tmp_path, text) == (['"Moon" Ltd', "Sun"], [])


def test_stray_quotes_do_not_join_rows(tmp_path):
    text = 'order,product,note\n1,A,"rush\n2,A,x\n3,A,tube 5"\n'
    texts, (warning,) = notes(tmp_path, text.replace(",", "\t"))
    assert texts == ['"rush', "x", 'tube 5"']
    assert warning.startswith(", row 2: a quote is read as text")
    with pytest.raises(InputError, match="row 2: a quote opens a cell that takes in the rows up to 4"):
        notes(tmp_path, text)


def test_a_framed_list_has_bars_and_quotes_in_its_text(tmp_path):
    text = '|order|product|note  |\n|1    |A      |"a    |\n|2    |A      |b | c"|\n|3|A|"d|e"|\n'
    assert notes(tmp_path, text) == (['"a', 'b | c"', "d|e"], [])
