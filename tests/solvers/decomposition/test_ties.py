"""Rooms, lags and shared vessels hold departments together."""

from msgspec.structs import replace

from solvers.decomposition.bottleneck import effort
from solvers.decomposition.departments import stages
from solvers.executor import prepare
from solvers.model.problem import Job, Lag, Machine, Operation, Problem
from tests.builders import lot

PRESS, PACK = Machine("press", "making"), Machine("pack", "packing")


def names(problem):
    return [[unit.name for unit in stage] for stage in stages(problem)]


def test_departments_with_a_room_in_common_are_one_unit():
    jobs = (lot("a", {"press": 1}), lot("b", {"pack": 1}))
    assert names(Problem((replace(PRESS, room="1"), replace(PACK, room="2")), jobs)) == [["making", "packing"]]
    assert names(Problem((replace(PRESS, room="1"), replace(PACK, room="1")), jobs)) == [["making + packing"]]


def test_a_lag_ties_two_departments():
    steps = Operation("press", {"press": 90}), Operation("pack", {"pack": 90}, lags=(Lag("press", "start", min=30),))
    assert names(Problem((PRESS, PACK), (Job("a", steps),))) == [["making + packing"]]


def test_steps_with_no_machine_ask_for_no_search():
    def efforts(*later_steps):
        release = Machine("(release)", "making", stands_for="release")
        whole = prepare(Problem((PRESS, release), (lot("a", {"press": 60}, *later_steps),)))
        return [effort(whole, unit) for stage in stages(whole.problem) for unit in stage]

    assert efforts({"(release)": 7200}) == efforts()
