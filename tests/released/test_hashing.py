"""Records that could be keys of a dict at the release still can, whatever fields they have gained."""

import pytest
from msgspec.structs import replace

from pharmsched import History, Kpis, Schedule, Segment, Worker

WORK = {"oil": (Segment(0, 5),)}


@pytest.mark.parametrize(
    ("record", "fields"),
    [
        (Worker("ann", ("press",), ((0, 480),)), {"runs_during": {"press": ((0, 9),)}}),
        (History(10), {"maintenance": WORK}),
        (Schedule(Kpis(0, 0, 0, 0, 0, 0, 0), ()), {"maintenance": WORK, "chosen": {"saturday": "yes"}}),
    ],
)
def test_equal_records_are_one_key_and_others_are_two(record, fields):
    assert len({record, replace(record)}) == 1
    assert len({record, replace(record, **fields), replace(record, **fields)}) == 2
