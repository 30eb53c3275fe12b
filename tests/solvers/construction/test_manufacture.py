"""The backward phase of Algorithm Manufacture."""

from random import Random

from solvers.construction.manufacture import backward_phase, new_backward
from solvers.executor import prepare
from solvers.model.problem import Machine, Problem
from tests.builders import lot


def rough_plan(dues):
    jobs = tuple(lot(f"lot {number}", {"m": 1}, due=due) for number, due in enumerate(dues))
    arrays = prepare(Problem((Machine("m"),), jobs)).arrays
    return arrays, new_backward(arrays)


def test_the_operation_that_may_end_latest_goes_last():
    dues = Random(1).sample(range(10, 1000), 300)
    arrays, rough = rough_plan(dues)
    backward_phase(arrays, rough, 0)
    assert [dues[op] for op in rough.sigma] == sorted(dues)


def test_fixed_operations_stay_at_the_end():
    arrays, rough = rough_plan([50, 10, 40, 20, 30])
    rough.sigma[-2:] = [4, 1]
    backward_phase(arrays, rough, 2)
    assert rough.sigma.tolist() == [3, 2, 0, 4, 1]
