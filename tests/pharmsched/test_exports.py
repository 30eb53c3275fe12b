import inspect
import re

import pytest

import pharmsched
from orchestrator import api
from tests.pharmsched.walk import OPAQUE, fields_of, records_of

EXPORTED = [getattr(pharmsched, name) for name in pharmsched.__all__]
FUNCTIONS = [one for one in EXPORTED if inspect.isfunction(one)]
RECORDS = records_of(FUNCTIONS)


def test_both_packages_export_the_same():
    assert [getattr(api, name) for name in api.__all__] == EXPORTED


def test_each_command_that_works_on_plans_has_a_function():
    commands = {"solve", "replan", "promise", "explain", "scenarios", "tune", "adherence", "check", "resume"}
    assert commands | {"load_problem", "load_plan", "write_plan"} <= {function.__name__ for function in FUNCTIONS}


def test_the_exported_classes_are_the_errors_and_all_that_the_functions_take_or_return():
    errors = {pharmsched.PharmschedError, pharmsched.InputError, pharmsched.SystemFailure}
    assert {one for one in EXPORTED if inspect.isclass(one)} == {*RECORDS, *errors}
    assert {pharmsched.Params, pharmsched.Segment, pharmsched.ProgressReport, pharmsched.Shortage} <= set(RECORDS)


@pytest.mark.parametrize("one", EXPORTED, ids=pharmsched.__all__)
def test_each_name_has_a_docstring_of_its_own(one):
    assert one.__doc__
    assert not one.__doc__.startswith(f"{one.__name__}(")  # as dataclasses and named tuples make them up


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.__name__)
def test_each_field_is_documented(record):
    _, _, attributes = (record.__doc__ or "").partition("Attributes:")
    heads = re.findall(r"^\s+([\w, ]+):", attributes, re.MULTILINE)
    documented = {name for head in heads for name in head.split(", ")}
    assert [
        name for name in fields_of(record) if name not in documented and (record.__name__, name) not in OPAQUE
    ] == []
