"""The minutes by which each timed operation passes the hold times of its lot."""

import numpy as np

from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import ScheduleState


def wait_overruns(arrays: ProblemArrays, state: ScheduleState) -> Ints:
    """For each operation, the minutes past its `max_wait`."""
    taker = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.before_from))
    waited = state.start[taker] - state.end[arrays.before] + arrays.ended_before[arrays.before]
    is_input = np.arange(len(taker)) < arrays.inputs_end[taker]
    over = zeros(arrays.n_ops)
    np.add.at(over, taker, is_input * (waited - arrays.max_wait[taker]).clip(0))
    return over


def lag_overruns(arrays: ProblemArrays, state: ScheduleState) -> Ints:
    """For each operation, the minutes past the `max` of its lags."""
    source, target = arrays.lag_source, arrays.lag_target
    since = np.where(arrays.counts_from_end, state.end[source], state.start[source])
    until = np.where(arrays.counts_to_end, state.end[target], state.start[target])
    over = zeros(arrays.n_ops)
    np.add.at(over, target, (until - since - arrays.lag_max).clip(0))
    return over
