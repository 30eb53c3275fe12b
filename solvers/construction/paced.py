"""The paced list: each job is spread evenly over the time until its date, and the steps are listed as they fall due.

These are the operation due dates of Kanet and Hayya (1982). Unlike a dispatching rule, the list lets a machine wait
for a step that is due sooner, which matters most where the jobs are long and have little slack.
"""

import numpy as np

from solvers.construction.manufacture import forward_phase
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.state import rewind
from solvers.model.precedence import pulled_forward


def build(evaluator: Evaluator) -> None:
    """Put the paced list into the evaluator's state."""
    arrays = evaluator.arrays
    earliest_start = arrays.earliest_end - arrays.shortest
    chain_end = earliest_start + arrays.work_ahead
    options = np.diff(arrays.option_from)
    loads = np.bincount(arrays.option_machine, arrays.option_minutes / np.repeat(options, options))
    horizon = max(loads.max(initial=0), chain_end.max(initial=0))
    dates = np.where(arrays.end_promised == NEVER, horizon, arrays.end_promised + arrays.work_ahead - arrays.shortest)
    dates = dates + (chain_end - dates).max(initial=0)  # if some job must be late, all get as much longer
    middle = earliest_start + arrays.shortest / 2
    share_done = (middle - arrays.release) / np.maximum(1, chain_end - arrays.release)
    due = middle + share_done * (dates - chain_end)
    rewind(evaluator.state, 0)
    evaluator.state.order[:] = pulled_forward(evaluator.before, np.argsort(due, kind="stable").tolist())
    forward_phase(arrays, evaluator.state)
