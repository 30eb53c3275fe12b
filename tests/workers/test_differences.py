"""Tasks and replies, with their arrays written as differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from solvers.model.tasks import Reply, RolloutStep, Scored, SearchSlice, SearchState, Solution
from workers import wire
from workers.differences import Difference, split


def as_bytes(numbers):
    return np.array(numbers, "<i4").tobytes()


ANY_NUMBERS = st.lists(st.integers(-(2**31), 2**31 - 1), min_size=6, max_size=6)
ARRAYS = st.one_of(st.just([]), st.permutations(range(6)), ANY_NUMBERS, st.lists(st.integers(0, 5))).map(as_bytes)
SOLUTIONS = st.builds(Solution, ARRAYS, ARRAYS, ARRAYS, ARRAYS)
MEMORIES = st.lists(st.floats(allow_nan=False), max_size=3).map(tuple)
STATES = st.builds(SearchState, SOLUTIONS, SOLUTIONS, st.none() | SOLUTIONS, MEMORIES)

SIZE = 8000
ORDER = np.random.default_rng(1).permutation(SIZE)
LARGE = Solution(as_bytes(ORDER), as_bytes(3 * np.arange(SIZE) + ORDER % 3), b"", b"")


def search(state):
    return SearchSlice("annealing", state, seed=1)


@given(STATES.map(search) | st.builds(RolloutStep, SOLUTIONS, st.just(0)), st.none() | STATES, SOLUTIONS)
def test_any_arrays_arrive_as_they_were_sent(task, state, best):
    assert wire.read_task(wire.pack_task("hash", task)) == wire.TaskMessage("hash", task)
    reply = Reply(Scored(best, (1, 2)), 3, 4, state)
    assert wire.reply_in(wire.read_outcome(wire.pack_done(1, task, reply, 0.5)), task) == reply


def test_a_task_takes_under_three_bytes_an_operation_for_solutions_that_are_alike():
    moved = replace(LARGE, order=as_bytes(np.roll(ORDER, 100)))
    assert len(wire.pack_task("hash", search(SearchState(LARGE, moved, anchor=LARGE)))) < 3 * SIZE


def test_whole_numbers_in_the_memory_take_under_three_bytes_each():
    empty = Solution(b"", b"", b"", b"")
    state = SearchState(empty, empty, memory=tuple(map(float, ORDER)))
    assert len(wire.pack_task("hash", search(state))) < 3 * SIZE


def test_a_reply_does_not_repeat_its_request():
    state = SearchState(LARGE, LARGE, memory=tuple(map(float, ORDER)))
    assert len(wire.pack_done(1, search(state), Reply(Scored(LARGE, (0,)), 1, 1, state), 0.5)) < 400


@pytest.mark.parametrize(
    "first",
    [
        (),
        (Difference(SIZE, 0, ()),),
        (Difference(SIZE, None, (b"\xff",)),),
        (Difference(SIZE, None, split(LARGE)[1][0].planes * 2),),
        (Difference(SIZE - 1, None, split(LARGE)[1][0].planes),),
        (Difference(1 << 40, None, ()),),
    ],
)
def test_differences_that_do_not_fit_are_refused(first):
    emptied, arrays = split(RolloutStep(LARGE, 0))
    with pytest.raises(wire.WireError, match="malformed"):
        wire.read_task(wire.pack(wire.TaskMessage("hash", emptied, first + arrays[1:])))
