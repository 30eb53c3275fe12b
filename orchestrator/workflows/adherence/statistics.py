"""Tells a real difference from noise. The values are logarithms of actual over recipe minutes."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median, variance
from typing import NamedTuple

FEWEST_RUNS = 3
TRIMMED = 0.2  # at each end, so that one jam or one slip of the pen does not decide
LEAST_NOISE = 0.03  # times are written down in round figures, so a few that agree prove less than they seem to
MOST_NOISE = 4  # times the median noise, as one recipe's part in the plant's
MOST_BORROWED = 6  # the plant's noise weighs as much as so many runs


class Noise(NamedTuple):
    """The standard deviation between runs of one recipe, and how many degrees of freedom it counts for."""

    deviation: float
    weight: int


class MeanEstimate(NamedTuple):
    """The trimmed mean of some values, and the p-value of its difference from zero."""

    centre: float
    p_value: float  # the chance of a centre so far from zero by noise alone


def trimmed_mean(values: Sequence[float]) -> float:
    """The mean without the lowest and the highest fifth of the values."""
    cut = int(TRIMMED * len(values))
    return fmean(sorted(values)[cut : len(values) - cut])


def usual_noise(groups: Iterable[Sequence[float]]) -> Noise:
    """How far runs of one recipe differ from each other, across the plant."""
    squares = [(len(values) - 1, variance(values)) for values in groups if len(values) > 1]
    if not squares:
        return Noise(0.0, 0)
    # One very noisy group must not hide everything else.
    cap = MOST_NOISE**2 * median(square for _, square in squares)
    freedom = sum(weight for weight, _ in squares)
    pooled = sum(weight * min(square, cap) for weight, square in squares) / freedom
    return Noise(math.sqrt(pooled), min(MOST_BORROWED, freedom - max(weight for weight, _ in squares)))


def estimate(values: Sequence[float], usual: Noise) -> MeanEstimate:
    """The trimmed mean, with Yuen's t-test (1974).

    A few runs say little about their own noise, so the plant's counts too.
    """
    count = len(values)
    centre = trimmed_mean(values)
    if count < FEWEST_RUNS:
        return MeanEstimate(centre, 1.0)
    cut = int(TRIMMED * count)
    freedom = count - 2 * cut - 1
    ordered = sorted(values)
    winsorized = [min(max(value, ordered[cut]), ordered[-1 - cut]) for value in ordered]
    own_variance = variance(winsorized) * (count - 1) * count / (freedom * (freedom + 1))
    blended = (freedom * own_variance + usual.weight * usual.deviation**2) / (freedom + usual.weight)
    error = math.sqrt(max(own_variance, blended, LEAST_NOISE**2) / count)
    return MeanEstimate(centre, t_p_value(centre / error, freedom + usual.weight))


def t_p_value(t: float, freedom: int) -> float:
    """The two-sided p-value of Student's t, by the finite series for whole degrees of freedom."""
    angle = math.atan(abs(t) / math.sqrt(freedom))
    odd = freedom % 2
    term = math.cos(angle) if odd else 1.0
    total = 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total
    return max(0.0, 1 - inside)


def p_value_limit(p_values: Sequence[float], false_discovery_rate: float) -> float:
    """The largest p-value that counts as a finding at this rate, by Benjamini and Hochberg (1995). Negative if none."""
    ranked = enumerate(sorted(p_values), 1)
    return max(
        (p_value for rank, p_value in ranked if p_value <= false_discovery_rate * rank / len(p_values)), default=-1.0
    )
