"""Tells a real difference from noise. The values are logarithms of actual over recipe minutes."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median, variance
from typing import NamedTuple

FEWEST = 3
TRIMMED = 0.2  # at each end, so that one jam or one slip of the pen does not decide
LEAST_NOISE = 0.03  # times are written down in round figures, so a few that agree prove less than they seem to
WILD = 4  # times the median noise
MOST_BORROWED = 6  # the plant's noise weighs as much as so many runs


class Noise(NamedTuple):
    deviation: float
    weight: int


class MeanEstimate(NamedTuple):
    centre: float
    chance: float  # of a centre so far from zero by noise alone


def centre_of(values: Sequence[float]) -> float:
    cut = int(TRIMMED * len(values))
    return fmean(sorted(values)[cut : len(values) - cut])


def usual_noise(groups: Iterable[Sequence[float]]) -> Noise:
    """How far runs of one recipe differ from each other, across the plant."""
    repeated = [own for own in groups if len(own) > 1]
    squares = [(len(own) - 1, variance(own)) for own in repeated]
    if not squares:
        return Noise(0.0, 0)
    # One wild group must not hide everything else.
    cap = WILD**2 * median(square for _, square in squares)
    freedom = sum(weight for weight, _ in squares)
    pooled = sum(weight * min(square, cap) for weight, square in squares) / freedom
    return Noise(math.sqrt(pooled), min(MOST_BORROWED, freedom - max(weight for weight, _ in squares)))


def estimate(values: Sequence[float], usual: Noise) -> MeanEstimate:
    """The trimmed mean, with Yuen's t-test. A few runs say little about their noise, so the plant's counts too."""
    count, centre, ordered = len(values), centre_of(values), sorted(values)
    if count < FEWEST:
        return MeanEstimate(centre, 1.0)
    cut = int(TRIMMED * count)
    freedom = count - 2 * cut - 1
    winsorized = [min(max(value, ordered[cut]), ordered[-1 - cut]) for value in ordered]
    own = variance(winsorized) * (count - 1) * count / (freedom * (freedom + 1))
    blended = (freedom * own + usual.weight * usual.deviation**2) / (freedom + usual.weight)
    error = math.sqrt(max(own, blended, LEAST_NOISE**2) / count)
    return MeanEstimate(centre, beyond(centre / error, freedom + usual.weight))


def beyond(t: float, freedom: int) -> float:
    """The chance that Student's t lies further from zero than this. The series is exact for whole degrees."""
    angle = math.atan(abs(t) / math.sqrt(freedom))
    odd, total, term = freedom % 2, 0.0, math.cos(angle) if freedom % 2 else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total
    return max(0.0, 1 - inside)


def threshold(chances: Sequence[float], false_share: float) -> float:
    """Benjamini and Hochberg: of the findings with no greater chance than this, about that share is noise."""
    ranked = enumerate(sorted(chances), 1)
    return max((chance for rank, chance in ranked if chance <= false_share * rank / len(chances)), default=-1.0)
