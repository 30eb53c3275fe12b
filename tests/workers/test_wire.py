import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import msgpack

from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.tasks import BuildList
from workers import wire


def test_a_problem_keeps_the_order_of_its_machine_options():
    problem = Problem((Machine("a"), Machine("b", closed=((1, 2),))), (Job("j", (Operation("o", {"b": 1, "a": 2}),)),))
    read = wire.read_problem(wire.pack(problem))
    assert read == problem
    assert list(read.jobs[0].operations[0].times) == ["b", "a"]


def test_a_task_keeps_its_kind():
    task = wire.read_task(wire.pack(wire.TaskMessage("hash", BuildList("edd"))))
    assert task.request == BuildList("edd")
    assert wire.kind_of(task.request) == "list"


def test_numpy_scalars_travel_as_plain_numbers():
    assert wire.read_outcome(wire.pack(wire.ProblemMissing(np.int64(3)))) == wire.ProblemMissing(3)


def test_another_version_is_named():
    with pytest.raises(wire.WireError, match="wire format 99"):
        wire.read_outcome(msgpack.encode((99, {"anything": 1})))


@pytest.mark.parametrize(
    "data", [b"", pickle.dumps(wire.Failed(1, "")), msgpack.encode((wire.VERSION, {"type": "done", "serial": "1"}))]
)
def test_malformed_messages(data):
    with pytest.raises(wire.WireError, match="malformed"):
        wire.read_outcome(data)


@given(st.data())
def test_a_truncated_message_is_refused(data):
    whole = wire.pack(wire.Failed(1, "cause"))
    with pytest.raises(wire.WireError):
        wire.read_outcome(whole[: data.draw(st.integers(0, len(whole) - 1))])
