"""The stretches in which a setup that must stay within one shift can be done."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from solvers.model.intervals import gaps, merged
from solvers.model.problem import Interval, Machine, Problem


def single_shifts(problem: Problem, machine: Machine, until: int) -> list[Interval]:
    """The machine's open times, cut wherever a worker who may set it up goes off shift."""
    rosters = {worker.shifts for worker in problem.workers if machine.id in worker.skills(cleaning=True)}
    ends = sorted({end for shifts in rosters for _, end in merged(shifts)})
    return [
        piece
        for opens, closes in gaps(machine.closed, until)
        for piece in pairwise([opens, *ends[bisect_right(ends, opens) : bisect_left(ends, closes)], closes])
    ]
