"""Tells a real difference from noise. The values are logarithms of actual over recipe minutes."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

FEWEST = 3
TRIMMED = 0.2  # at each end, so that one jam or one slip of the pen does not decide
LEAST_NOISE = 0.03  # times are written down in round figures, so a few that agree prove less than they seem to


class Estimate(NamedTuple):
    centre: float
    chance: float  # of a centre so far from zero by noise alone


def centre_of(values: Sequence[float]) -> float:
    cut = int(TRIMMED * len(values))
    return fmean(sorted(values)[cut : len(values) - cut])


def estimate(values: Sequence[float]) -> Estimate:
    """The trimmed mean, with Yuen's t-test."""
    count, centre, ordered = len(values), centre_of(values), sorted(values)
    if count < FEWEST:
        return Estimate(centre, 1.0)
    cut = int(TRIMMED * count)
    kept = count - 2 * cut
    winsorized = [min(max(value, ordered[cut]), ordered[-1 - cut]) for value in ordered]
    error = max(stdev(winsorized) * math.sqrt((count - 1) / (kept * (kept - 1))), LEAST_NOISE / math.sqrt(count))
    return Estimate(centre, beyond(centre / error, kept - 1))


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
