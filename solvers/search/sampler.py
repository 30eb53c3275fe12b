"""The random numbers, temperature and effort of a compiled search."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Bundle
from solvers.kernel.compiler.jit import inlined


class Sampler(Bundle):
    """A compiled search draws moves until `work_left` is used up, and counts them."""

    seed: int
    temperature: float
    work_left: int  # in the time that the forward pass takes for one operation
    moves: int


def new_sampler(seed: int) -> Sampler:
    """A sampler for any seed that is not negative."""
    return Sampler(seed=1 + (seed * 0x9E3779B97F4A7C15 >> 4) % (1 << 60))


@contextmanager
def working(sampler: Sampler, stop: StoppingCriterion, work: int) -> Iterator[None]:
    """Let a compiled search do up to so much of a task's work."""
    sampler.work_left = allowed = stop.allow(work)
    yield
    stop.charge(max(1, allowed - sampler.work_left))


@inlined
def draw(sampler: Sampler, limit: int) -> int:
    """A random number from 0 to `limit - 1`, by Marsaglia's multiply-with-carry."""
    sampler.seed = 2083801278 * (sampler.seed & 0xFFFFFFFF) + (sampler.seed >> 32)
    return (sampler.seed & 0xFFFFFFFF) * limit >> 32


@inlined
def draw_distance(sampler: Sampler, longest: int) -> int:
    """A number from 1 to `longest`, most often a small one."""
    return 1 + draw(sampler, 1 + draw(sampler, 1 + draw(sampler, longest)))


@inlined
def allowed_rise(sampler: Sampler) -> float:
    """How much the next move may cost: the Metropolis rule, drawn before the move so that it can be given up early."""
    return -sampler.temperature * math.log((1 + draw(sampler, 1 << 30)) / (1 << 30))
