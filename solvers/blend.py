"""How far apart two solutions are, and solutions between them."""

from random import Random

import numpy as np

from solvers.bench import Bench
from solvers.kernel.bundle import Ints, zeros
from solvers.precedence import pulled_forward
from solvers.requests import Solution
from solvers.solutions import Choices, pack, positions


def _arrays(solution: Solution) -> tuple[Ints, Ints]:
    order, option = (np.frombuffer(field, "<i4").astype(np.int64) for field in (solution.order, solution.option))
    return positions(order), option


def distance(one: Solution, other: Solution) -> float:
    """Operations count by how far they moved in the list; another machine counts as a tenth of its length."""
    (place, option), (other_place, other_option) = _arrays(one), _arrays(other)
    return float(np.abs(place - other_place).mean() / len(place) + (option != other_option).mean() / 10)


def blend(one: Solution, other: Solution, random: Random) -> Solution:
    """Each operation goes between its two places. Two that are in the same order in both stay so."""
    (place, option), (other_place, other_option) = _arrays(one), _arrays(other)
    share = random.uniform(0.35, 0.65)
    order = np.argsort(share * place + (1 - share) * other_place, kind="stable")
    mixed = np.where(np.random.default_rng(random.getrandbits(64)).random(len(option)) < share, option, other_option)
    return pack(Choices(order, mixed, zeros(len(order)), zeros(len(order))))


def shuffled(bench: Bench, solution: Solution, random: Random) -> Solution:
    """Each job moves up to a quarter of the list either way."""
    (place, option), plant = _arrays(solution), bench.plant
    shifts = np.random.default_rng(random.getrandbits(64)).random(plant.n_jobs) * plant.n_ops / 2
    order = pulled_forward(bench.before, np.argsort(place + shifts[plant.job], kind="stable").tolist())
    return pack(Choices(np.array(order), option, zeros(plant.n_ops), zeros(plant.n_ops)))
