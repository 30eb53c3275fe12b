import pytest

from orchestrator.planning.budget import share_used


@pytest.mark.parametrize(
    ("seconds", "time_limit", "work", "work_limit", "expected"),
    [
        (5, None, 5, None, 0),
        (5, 10, 9, None, 0.5),
        (5, 10, 3, 4, 0.75),
        (15, 10, 0, 4, 1),
        (0, 0, 0, None, 1),
        (0, None, 0, 0, 1),
    ],
)
def test_the_share_used_follows_the_limit_that_is_nearest(seconds, time_limit, work, work_limit, expected):
    assert share_used(seconds, time_limit, work, work_limit) == expected
