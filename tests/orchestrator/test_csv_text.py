import codecs

import pytest

from orchestrator.csv_text import escape_formulas, input_csv, report_csv


@pytest.mark.parametrize(
    ("text", "safe"),
    [("+1", "'+1"), ("-1", "'-1"), (" =1", "' =1"), ("\t=1", "\t'=1"), ("a;=1", "a;'=1"), ("a-1", "a-1")],
)
def test_formulas_are_escaped(text, safe):
    assert escape_formulas(text) == safe


def test_a_report_escapes_text_but_not_numbers():
    assert report_csv([["-1", -1, None, "é,"]]) == codecs.BOM_UTF8 + '\'-1,-1,,"é,"\r\n'.encode()


def test_an_input_file_keeps_its_cells():
    assert input_csv([["-", "count|@input", "@input"]]) == b"-,count|@input,@input\n"
