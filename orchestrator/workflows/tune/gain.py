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
    """What one problem's ranked scores are measured by, part for part."""

    bound: Score
    floor: tuple[float, ...]  # the least that a difference is divided by, or 1 minute against 0 would be 100%

    def gain(self, default: Score, tuned: Score) -> float:
        """From -1 to 1, by the first part that differs, and so with the sign of the plans' true order.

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
    mean: float
    low: float
    high: float
    better: int
    equal: int
    worse: int


def estimate(gains: Sequence[float]) -> GainEstimate:
    """The interval holds the shifts that a sign-flip test would not reject: the middle of the means of random subsets.

    Gains are mostly ties and a few leaps, which a t interval would misjudge. This one needs only symmetric noise.
    """
    chosen = np.random.default_rng(0).random((SUBSETS, len(gains))) < 0.5
    sizes, tail = chosen.sum(axis=1), (1 - CONFIDENCE) / 2
    means = (chosen * np.array(gains)).sum(axis=1) / np.maximum(sizes, 1)
    # An empty subset is the flip that changes nothing, which speaks for neither side.
    low = float(np.quantile(np.where(sizes, means, -1), tail, method="lower"))
    high = float(np.quantile(np.where(sizes, means, 1), 1 - tail, method="higher"))
    better, worse = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    return GainEstimate(fmean(gains), low, high, better, len(gains) - better - worse, worse)
