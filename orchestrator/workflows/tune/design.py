"""Which problem and seed each search of a tuning gets. All of it follows from what the user asked for."""

import math
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import NamedTuple

ENOUGH_TO_KEEP_OUT = 4
FIRST_RUNG = 2
# With fewer than six pairs, not even a win in every one would be a gain beyond doubt.
LEAST_PAIRS = 12


class Case(NamedTuple):
    """The problem, by its place among the inputs, and the seed of one search."""

    problem: int
    seed: int


@dataclass(frozen=True)
class Design:
    """The design of a tuning's experiment: the cases for the trials, and those for the confirmation.

    Attributes:
        problems: How many problems were given.
        trials: How many choices of settings are tried.
        runs: The least number of searches for a complete trial.
        seed: The seed from which those of the cases follow.
    """

    problems: int
    trials: int
    runs: int
    seed: int

    @property
    def tuned_on(self) -> range:
        """The problems on which the trials are run."""
        kept_out = math.ceil(self.problems / 3) if self.problems >= ENOUGH_TO_KEEP_OUT else 0
        return range(self.problems - kept_out)

    @property
    def kept_out(self) -> range:
        """The problems kept for the confirmation: the last ones, which of weeks in order are most like the next."""
        return range(len(self.tuned_on), self.problems)

    @cached_property
    def common(self) -> list[Case]:
        """The cases that every trial is measured on."""
        return self._cases("common", self.tuned_on, self.runs)

    @cached_property
    def rungs(self) -> list[int]:
        """The numbers of common cases after which a trial may be stopped. The last is all of them."""
        count = len(self.common)
        return [*(FIRST_RUNG << n for n in range(count.bit_length()) if FIRST_RUNG << n < count), count]

    @cached_property
    def fresh(self) -> list[Case]:
        """The confirmation's cases on the problems that were tuned on, with new seeds."""
        return self._cases("fresh", self.tuned_on, self._pairs)

    @cached_property
    def unseen(self) -> list[Case]:
        """The confirmation's cases on the problems that were kept out."""
        return self._cases("unseen", self.kept_out, self._pairs)

    @property
    def confirming_searches(self) -> int:
        """How many searches the confirmation takes: two for each case."""
        return 2 * (len(self.fresh) + len(self.unseen))

    @property
    def _pairs(self) -> int:
        return max(LEAST_PAIRS, 2 * self.runs, self.trials // 2)

    def _cases(self, purpose: str, problems: range, least: int) -> list[Case]:
        """At least `least` cases, with each problem equally often."""
        random = Random(f"{self.seed} {purpose}")
        turns = random.sample(problems, len(problems)) * math.ceil(least / max(1, len(problems)))
        return [Case(problem, random.getrandbits(48)) for problem in turns]
