"""Each order's chance of being on time, from samples of a plan."""

from collections import Counter
from random import Random

import numpy as np

from orchestrator.planning.plan import Plan
from orchestrator.planning.robustness import MOST_COUNTED, Expectation
from orchestrator.workflows.scenarios.model import Risk
from orchestrator.workflows.scenarios.records import Chances
from solvers.simulation.floor import NEVER_DONE
from solvers.simulation.replay import Replay


class Sampling:
    """A Monte Carlo simulation of a plan, with random process times and breakdowns."""

    def __init__(self, plan: Plan, risk: Risk, seed: int) -> None:
        problem = plan.problem
        self._replay = Replay(problem, plan.sequence, risk.time_spread, risk.by_machine(), plan.schedule)
        self._seed = seed
        self._ends = np.empty((risk.samples, len(problem.jobs)), np.int32)
        dates = ([date for date in (job.due, job.deadline) if date is not None] for job in problem.jobs)
        self._dates = np.array([min([*own, NEVER_DONE - 1]) for own in dates])
        now = problem.history.now if problem.history else -1
        self._is_open = np.array(self._replay.planned) > now
        self._missed_holds: Counter[str] = Counter()
        self._any_missed_hold = 0
        self._missed_machine_limit = 0
        self.done = 0

    def draw(self) -> None:
        """Draws one more sample. It depends only on the seed and its number, so more samples keep the first."""
        sample = self._replay.sample(Random(f"{self._seed} sample {self.done}"))
        self._ends[self.done] = sample.ends
        self._missed_holds.update(sample.missed_holds)
        self._any_missed_hold += bool(sample.missed_holds)
        self._missed_machine_limit += sample.misses_machine_limit
        self.done += 1

    def expectation(self) -> Expectation:
        """The late orders and the lateness of the open work, as means over the samples drawn so far."""
        late = (self._ends[: self.done] - self._dates)[:, self._is_open & (self._dates < NEVER_DONE - 1)]
        late = late.clip(0, MOST_COUNTED)
        return Expectation(int(np.count_nonzero(late)) / self.done, int(late.sum()) / self.done)

    def chances(self) -> Chances:
        """The result of the samples drawn so far."""
        ends = self._ends[: self.done]
        in_time = ends <= self._dates
        median, nine_in_ten = np.quantile(ends, [0.5, 0.9], axis=0, method="inverted_cdf").tolist()
        return Chances(
            samples=self.done,
            all_on_time=int(in_time[:, self._is_open].all(axis=1).sum()),
            on_time=tuple(in_time.sum(axis=0).tolist()),
            planned=tuple(self._replay.planned),
            median=tuple(median),
            nine_in_ten=tuple(nine_in_ten),
            missed_holds=dict(sorted(self._missed_holds.items(), key=lambda one: (-one[1], one[0]))),
            any_missed_hold=self._any_missed_hold,
            missed_machine_limit=self._missed_machine_limit,
        )
