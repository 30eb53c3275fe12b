"""The API reference is complete, and its example runs."""

import inspect
import re

import pytest

import pharmsched
from tests.docs.pages import DOCS, code_blocks, prose

REFERENCE = DOCS / "reference" / "api.md"
FUNCTIONS = [name for name in pharmsched.__all__ if inspect.isfunction(getattr(pharmsched, name))]


def search_arguments():
    """Those that the signatures abbreviate as three dots."""
    section = prose(REFERENCE).partition("### Search arguments")[2].partition("\n## ")[0]
    first_cells = re.findall(r"^\| ([^|]+) \|", section, re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_every_exported_name_is_in_it():
    named = set(re.findall(r"`(\w+)[`(]", prose(REFERENCE)))
    assert set(pharmsched.__all__) - named == set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_shown_with_its_arguments(name):
    [signature] = re.findall(rf"^\| `{name}\((.*?)\)`", prose(REFERENCE), re.MULTILINE)
    shown = set(re.findall(r"\w+", signature))
    if signature.endswith("..."):
        shown |= search_arguments()
    assert shown == set(inspect.signature(getattr(pharmsched, name)).parameters)


def test_the_example_writes_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [(_, source)] = code_blocks(REFERENCE)
    exec(source, {})
    assert (tmp_path / "plan" / "report.html").exists()
