"""No fast path skips a constraint silently: each field of the model is classified for each, and truly so."""

from collections import Counter

import pytest
from msgspec import NODEFAULT
from msgspec.structs import fields

from solvers.errors import InputError
from solvers.model.problem import Lag, Operation, Record
from solvers.validation.fields import validate
from tests.solvers.fast_paths.samples import MODEL_FIELDS, SAMPLES, pressing, sample
from tests.solvers.fast_paths.table import FAST_PATHS

each_path = pytest.mark.parametrize("path", FAST_PATHS.values(), ids=FAST_PATHS)


def fields_set(value):
    """The fields, at any depth, that differ from their defaults."""
    if isinstance(value, tuple):
        for item in value:
            yield from fields_set(item)
    elif isinstance(value, dict):
        yield from fields_set(tuple(value.values()))
    elif isinstance(value, Record):
        for field in fields(value):
            default = field.default if field.default_factory is NODEFAULT else field.default_factory()
            if getattr(value, field.name) != default:
                yield f"{type(value).__name__}.{field.name}"
                yield from fields_set(getattr(value, field.name))


def test_every_field_has_a_valid_sample_that_sets_it():
    assert SAMPLES.keys() == MODEL_FIELDS, "give each field of the model a sample in samples.py"
    for field, problem in SAMPLES.items():
        validate(problem)
        assert field in fields_set(problem)


@each_path
def test_every_field_is_classified_once(path):
    listed = Counter(path.off.split() + path.on.split())
    assert listed == Counter(MODEL_FIELDS), "list each field of the model under `off` or `on` in table.py"


@each_path
def test_the_guard_is_as_the_table_says(path):
    assert [field for field in path.off.split() if path.applies(SAMPLES[field])] == []
    assert [field for field in path.on.split() if not path.applies(SAMPLES[field])] == []


@each_path
def test_a_path_that_stays_on_agrees_with_the_general_code(path):
    for field in path.on.split():
        try:
            path.verify(SAMPLES[field])
        except AssertionError as error:
            error.add_note(f"in the sample of {field}")
            raise


WRONG_VALUES = {
    "held_since": {"bulk": 10**12},
    "id": " ",
    "times": {"press0": -1},
    "after": ("unknown",),
    "min_wait": -1,
    "max_wait": -1,
    "tools": ("unknown",),
    "release": 10**12,
    "materials": {"unknown": 1},
    "pinned_machine": "unknown",
    "pinned_start": -1,
    "share": 2,
    "size": -1,
    "lags": (Lag("unknown"),),
    "same_machine_as": "unknown",
    "crew": -1,
}
ALWAYS_RIGHT = {"family", "part_of"}


@pytest.mark.parametrize("name", [field.name for field in fields(Operation) if field.name not in ALWAYS_RIGHT])
def test_the_one_look_check_lets_no_wrong_value_through(name):
    with pytest.raises(InputError):
        validate(sample(pressing(**{name: WRONG_VALUES[name]})))
