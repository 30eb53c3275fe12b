import pytest

from solvers.suggest import Suggester


@pytest.mark.parametrize(
    ("word", "meant"),
    [("Dead Line", "deadline"), ("relase", "release"), ("due_date", "due"), ("colour", None), ("", None)],
)
def test_the_nearest_name(word, meant):
    assert Suggester(["due", "deadline", "release"]).nearest(word) == meant


@pytest.mark.parametrize("word", ["Xot1234.press", "lot1234.prxss"])
def test_a_typo_at_either_end_is_found_among_many_names(word):
    names = [f"lot{number}.{step}" for number in range(5000) for step in ("blend", "press")]
    assert Suggester(names).nearest(word) == "lot1234.press"
