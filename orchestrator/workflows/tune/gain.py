"""How much better one plan is than another, and how sure a mean of such gains is."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from solvers.model.tasks import Score

# A ranked score starts with the minutes that find no crew, and those past deadlines and hold times.
LIMITS = 2
AFTER_A_TIE = 0.1
CONFIDENCE = 0.95
SUBSETS = 4_000


class GainScale(NamedTuple):
    """The scale on which two ranked scores of one problem are compared, part for part."""

    bound: Score
    floor: tuple[float, ...]  # the least that a difference is divided by, or 1 minute against 0 would be 100%

    def gain(self, default: Score, tuned: Score) -> float:
        """The gain of `tuned` over `default`, from -1 to 1, by the first part of the scores that differs.

        Swapping the plans only changes the sign, so the luck of the search averages to zero.
        """
        weight = 1.0
        for rank, (old, new) in enumerate(zip(default, tuned, strict=True)):
            if old != new:
                return weight * (old - new) / max(old, new, self.floor[rank])
            if old > self.bound[rank]:  # what follows only breaks a tie in something that might still improve
                weight *= AFTER_A_TIE
        return 0.0


class GainEstimate(NamedTuple):
    """The mean gain of pairs of searches, with its confidence interval.

    Attributes:
        mean: The mean gain, from -1 to 1.
        low: The lower end of the 95% interval.
        high: Its upper end.
        better: In how many pairs the tuned settings won.
        equal: In how many the two tied.
        worse: In how many they lost.
    """

    mean: float
    low: float
    high: float
    better: int
    equal: int
    worse: int


def estimate(gains: Sequence[float]) -> GainEstimate:
    """The mean of the gains, with an interval of the shifts that a sign-flip test would not reject.

    That interval is the middle of the means of random subsets (Hartigan 1969, "Using subsample values as typical
    values"). Gains are mostly ties and a few leaps, which a t interval would misjudge. This one needs only symmetric
    noise.
    """
    chosen = np.random.default_rng(0).random((SUBSETS, len(gains))) < 0.5
    sizes = chosen.sum(axis=1)
    tail = (1 - CONFIDENCE) / 2
    means = (chosen * np.array(gains)).sum(axis=1) / np.maximum(sizes, 1)
    # An empty subset is the flip that changes nothing, which speaks for neither side.
    low = float(np.quantile(np.where(sizes, means, -1), tail, method="lower"))
    high = float(np.quantile(np.where(sizes, means, 1), 1 - tail, method="higher"))
    better = sum(gain > 0 for gain in gains)
    worse = sum(gain < 0 for gain in gains)
    return GainEstimate(fmean(gains), low, high, better, len(gains) - better - worse, worse)
