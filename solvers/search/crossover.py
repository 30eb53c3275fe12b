"""How far apart two solutions are, and solutions between them."""

from random import Random

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.encoding import Choices, pack, positions, unpack
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.model.precedence import pulled_forward
from solvers.model.tasks import Solution


def _arrays(solution: Solution) -> tuple[Ints, Ints]:
    order, option = (np.frombuffer(field, "<i4").astype(np.int64) for field in (solution.order, solution.option))
    return positions(order), option


def distance(one: Solution, other: Solution) -> float:
    """How far apart two solutions are.

    Operations count by how far they moved in the list; another machine counts as a tenth of its length.
    """
    place, option = _arrays(one)
    other_place, other_option = _arrays(other)
    return float(np.abs(place - other_place).mean() / len(place) + (option != other_option).mean() / 10)


def blend(one: Solution, other: Solution, random: Random) -> Solution:
    """A solution in which each operation lies between its two places. Two in the same order in both stay so."""
    place, option = _arrays(one)
    other_place, other_option = _arrays(other)
    share = random.uniform(0.35, 0.65)
    order = np.argsort(share * place + (1 - share) * other_place, kind="stable")
    mixed = np.where(np.random.default_rng(random.getrandbits(64)).random(len(option)) < share, option, other_option)
    return pack(Choices(order, mixed, zeros(len(order)), zeros(len(order))))


def shuffled(evaluator: Evaluator, solution: Solution, random: Random) -> Solution:
    """The solution with each job moved at random, by up to a quarter of the list either way."""
    place, option = _arrays(solution)
    arrays = evaluator.arrays
    shifts = np.random.default_rng(random.getrandbits(64)).random(arrays.n_jobs) * arrays.n_ops / 2
    order = pulled_forward(evaluator.before, np.argsort(place + shifts[arrays.job], kind="stable").tolist())
    return pack(Choices(np.array(order), option, zeros(arrays.n_ops), zeros(arrays.n_ops)))


def spliced(arrays: ProblemArrays, solution: Solution, other: Solution, first: int, stop: int) -> Solution:
    """The solution, with the operations of some positions in the order and on the machines that the other has."""
    choices = unpack(arrays, solution)
    donor = unpack(arrays, other)
    ops = choices.order[first:stop].copy()
    choices.order[first:stop] = ops[np.argsort(positions(donor.order)[ops])]
    for own, given in zip(choices[1:], donor[1:], strict=True):
        own[ops] = given[ops]
    return pack(choices)
