import json

import pytest

from orchestrator.inputs.schedule_file import encode_schedule, parse_schedule, read_schedule_file
from solvers.errors import InputError
from solvers.model.schedule import NOT_STATED, Kpis, Placement, Schedule, Segment, Setup

PLAIN = Placement(id="a", machine="M", segments=(Segment(0, 5),))
CREWED = Placement(id="b", machine="M", setup=Setup("major", (Segment(5, 7, ("ann",)),)), segments=(Segment(7, 9),))
SCHEDULE = Schedule(Kpis(0, 0, 0, 9, 0, 0, 2), (PLAIN, CREWED))


def test_a_round_trip_with_one_operation_a_line(tmp_path):
    path = tmp_path / "schedule.json"
    path.write_bytes(encode_schedule(SCHEDULE, {"seed": 3}))
    assert read_schedule_file(path) == SCHEDULE
    assert json.loads(path.read_text())["seed"] == 3
    assert [line.count('"machine"') for line in path.read_text().splitlines() if '"id"' in line] == [1, 1]


def test_extra_keys_cannot_replace_the_schedule():
    with pytest.raises(ValueError, match="kpis"):
        encode_schedule(SCHEDULE, {"kpis": {}})


@pytest.mark.parametrize("setup", [{}, {"setup": None}, {"setup": {}}])
@pytest.mark.parametrize("kpis", [{}, {"kpis": None}, {"kpis": {"makespan": 5, "gap": 0.5}}])
def test_another_tools_schedule_is_read(setup, kpis):
    operation = {"id": "a", "machine": "M", "note": 1, "segments": [{"start": 0, "end": 5.0}], **setup}
    schedule = parse_schedule(json.dumps({"solver": "other", "operations": [operation], **kpis}))
    assert schedule.operations == (PLAIN,)
    assert schedule.kpis.late_jobs == NOT_STATED


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"major"', '"deep"', r"operations\[1\] \(b\).setup.kind: expected"),
        ('"end": 9', '"end": 1e30', "far too large"),
        ("schedule/1", "problem/1", "this is a problem file"),
    ],
)
def test_a_malformed_schedule_is_refused(old, new, words):
    with pytest.raises(InputError, match=words):
        parse_schedule(encode_schedule(SCHEDULE).decode().replace(old, new))
