"""The random process times and breakdowns of one sample."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from random import Random

import numpy as np

from solvers.kernel.compiler.bundle import Floats
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval

LONGEST_FACTOR = 10
REACH = 3  # breakdowns are drawn for so many times the plan's length

Breakdown = tuple[str, int, int]  # a machine, the mean minutes from one to the next, and the mean minutes of one
Stops = Mapping[str, list[Interval]]  # by machine


def time_factors(random: Random, spread: float, count: int) -> Floats:
    """Factors on process times: log-normal and independent, with a mean of 1 and this standard deviation."""
    sigma = math.sqrt(math.log1p(spread**2))
    factors = np.random.default_rng(random.getrandbits(64)).lognormal(-(sigma**2) / 2, sigma, count)
    return np.minimum(factors, LONGEST_FACTOR)


def machine_stops(random: Random, breakdowns: Iterable[Breakdown], now: int, plan_ends: int) -> Stops:
    """When each machine is broken down, from now until well past the end of the plan."""
    until = min(MAX_MINUTES, now + REACH * (plan_ends - now))
    stops = defaultdict(list)
    for name, every, lasts in breakdowns:
        end = now
        while (start := end + round(random.expovariate(1 / every))) < until:
            end = min(MAX_MINUTES, start + math.ceil(random.expovariate(1 / lasts)))
            stops[name].append((start, end))
    return stops
