"""Lower bounds on the margin shortfall, the weighted tardiness and the flow time."""

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays


def least_shortfall(arrays: ProblemArrays, alone: Ints, into_margin: int, late_jobs: int) -> int:
    """`alone` is each job's earliest end. In every plan, some job ends `into_margin` after its margin has begun."""
    each = np.clip(alone - arrays.promised + arrays.margin, 0, arrays.margin)
    return max(int(each.sum()), min(into_margin, arrays.margin), late_jobs * arrays.margin)


def least_weighted_tardiness(arrays: ProblemArrays, late_alone: Ints, total_tardiness: int) -> int:
    """Each job is as late as it would be alone, and the rest of the tardiness has the least priority."""
    least = int(arrays.priority[arrays.promised != NEVER].min(initial=NEVER))
    if least < 0:
        return -NEVER
    own = sum(weight * late for weight, late in zip(arrays.priority.tolist(), late_alone.tolist(), strict=True))
    return min(NEVER, int(own) + least * max(0, total_tardiness - int(late_alone.sum())))


def least_flow_time(arrays: ProblemArrays, order: Ints, alone: Ints) -> int:
    """Each job takes its longest chain of steps at least. One that has begun ends no sooner than it would alone."""
    chain = arrays.shortest.tolist()
    for op in order.tolist():
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            earlier = arrays.before.item(link)
            if arrays.job[earlier] == arrays.job[op]:
                chain[op] = max(chain[op], chain[earlier] + arrays.link_wait.item(link) + arrays.shortest.item(op))
    return int(np.maximum(np.maximum.reduceat(chain, arrays.job_from[:-1]), alone - arrays.job_began).sum())
