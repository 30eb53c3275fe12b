"""Each order's chance of being on time, from samples of the base's plan."""

from random import Random

import numpy as np

from orchestrator.workflows.scenarios.model import Risk
from orchestrator.workflows.scenarios.records import Chances
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Problem
from solvers.simulation import NEVER_DONE, Replay


class Sampling:
    """A Monte Carlo simulation of a sequence, with random process times and breakdowns."""

    def __init__(self, problem: Problem, sequence: Sequence, risk: Risk, seed: int) -> None:
        breakdowns = [(name, one.every, one.lasts) for one in risk.breakdowns for name in one.resources]
        self._replay = Replay(problem, sequence, risk.time_spread, breakdowns)
        self._seed = seed
        self._ends = np.empty((risk.samples, len(problem.jobs)), np.int32)
        dates = ([date for date in (job.due, job.deadline) if date is not None] for job in problem.jobs)
        self._dates = np.array([min([*own, NEVER_DONE - 1]) for own in dates])
        self.done = 0

    def draw(self) -> None:
        """Draws one more sample. It depends only on the seed and its number, so more samples keep the first."""
        self._ends[self.done] = self._replay.sample(Random(f"{self._seed} sample {self.done}"))
        self.done += 1

    def chances(self) -> Chances:
        """The result of the samples drawn so far."""
        ends = self._ends[: self.done]
        in_time = ends <= self._dates
        median, nine_in_ten = np.quantile(ends, [0.5, 0.9], axis=0, method="inverted_cdf").tolist()
        return Chances(
            samples=self.done,
            all_on_time=int(in_time.all(axis=1).sum()),
            on_time=tuple(in_time.sum(axis=0).tolist()),
            planned=tuple(self._replay.planned),
            median=tuple(median),
            nine_in_ten=tuple(nine_in_ten),
        )
