"""What a tuning has measured so far, and what follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import msgspec

from orchestrator.planning.options import Options
from orchestrator.stored import Stored
from orchestrator.workflows.tune.design import Case, Design
from orchestrator.workflows.tune.gain import LIMITS, GainEstimate, GainScale, estimate
from orchestrator.workflows.tune.space import Space, Value, with_values
from solvers.model.params import Params
from solvers.model.tasks import Score


class Series(Stored, frozen=True, tag="pharmsched-series/1"):
    """The searches with one choice of settings."""

    values: dict[str, Value] = msgspec.field(default_factory=dict)  # those that replace the defaults
    bars: tuple[float, ...] = ()  # for each rung, the mean gain below which a trial stops there
    scores: dict[int, Score] = msgspec.field(default_factory=dict)  # by the seed of the case


@dataclass(frozen=True)
class Trial:
    """One choice of settings, and how it did against the defaults.

    Attributes:
        number: Its number, from 1.
        values: The settings that replace the defaults.
        gains: Its gain on each common case, up to the last rung that it has reached.
        state: "complete", "stopped early" or "unfinished".
    """

    number: int
    values: dict[str, Value]
    gains: list[float]
    state: str

    @property
    def gain(self) -> float:
        """The mean of its gains."""
        return fmean(self.gains or [0])


@dataclass(frozen=True)
class Pair:
    """Two searches of the same case, with the default and with the tuned settings.

    Attributes:
        case: The problem and the seed.
        default: The ranked score with the defaults.
        tuned: The ranked score with the tuned settings.
        gain: The gain of the second over the first, from -1 to 1.
    """

    case: Case
    default: Score
    tuned: Score
    gain: float


@dataclass(frozen=True)
class Confirmation:
    """The test of the best trial on cases that played no part in choosing it.

    Attributes:
        fresh: The pairs on the problems that were tuned on, with new seeds.
        unseen: The pairs on the problems that were kept out.
    """

    fresh: list[Pair]
    unseen: list[Pair]

    @property
    def gain(self) -> GainEstimate:
        """The gain on the problems that were kept out or, if there are none, on the fresh seeds."""
        return estimate([pair.gain for pair in self.unseen or self.fresh])

    @property
    def objection(self) -> str:
        """Why the defaults stay; empty if they don't."""
        pairs = [(pair.default[:LIMITS], pair.tuned[:LIMITS]) for pair in (*self.fresh, *self.unseen)]
        if not any(pair.gain for pair in (*self.fresh, *self.unseen)):
            return "the best trial's plans score the same as theirs"
        if self.gain.mean <= 0:
            return "the best trial does no better when it is tested"
        if self.gain.low <= 0:
            return "the best trial's gain cannot be told from luck"
        if fmean(pair.gain for pair in self.fresh) < 0:
            return "the best trial loses on the problems that it was tuned on"
        if sum(tuned > default for default, tuned in pairs) > sum(tuned < default for default, tuned in pairs):
            return "the best trial does worse on deadlines, hold times or shifts more often than better"
        return ""


@dataclass
class TuningRecord:
    """All the measurements of a tuning.

    Attributes:
        options: The options of each search. Their `params` are the defaults to beat.
        design: The cases to search.
        space: The settings that are tuned, with their ranges.
        scales: For each problem, the scale of its gains.
        defaults: The searches with the default settings.
        trials: The searches of each trial, by its number.
    """

    options: Options
    design: Design
    space: Space
    scales: Sequence[GainScale]
    defaults: Series = field(default_factory=Series)
    trials: dict[int, Series] = field(default_factory=dict)
    _ended: dict[int, Trial] = field(default_factory=dict, compare=False)  # the status line asks for all, each second

    def pairs(self, series: Series, cases: Sequence[Case]) -> list[Pair] | None:
        """A series' searches paired with those of the defaults; None until all the cases are measured."""
        old = self.defaults.scores
        new = series.scores
        if not all(case.seed in old and case.seed in new for case in cases):
            return None
        scores = ((case, old[case.seed], new[case.seed]) for case in cases)
        return [Pair(case, one, other, self.scales[case.problem].gain(one, other)) for case, one, other in scores]

    def trial(self, number: int) -> Trial:
        """The trial with this number, as it stands."""
        trial = self._ended.get(number) or self._judge(number)
        if trial.state != "unfinished":
            self._ended[number] = trial
        return trial

    def _judge(self, number: int) -> Trial:
        series = self.trials[number]
        gains = list[float]()
        for place, rung in enumerate(self.design.rungs):
            if (pairs := self.pairs(series, self.design.common[:rung])) is None:
                return Trial(number, series.values, gains, "unfinished")
            gains = [pair.gain for pair in pairs]
            if place < len(series.bars) and fmean(gains) < series.bars[place]:
                return Trial(number, series.values, gains, "stopped early")
        return Trial(number, series.values, gains, "complete")

    def all_trials(self) -> list[Trial]:
        """All trials that have begun, by number."""
        return [self.trial(number) for number in sorted(self.trials)]

    def best_trial(self) -> Trial | None:
        """The complete trial with the highest gain, if there is one."""
        complete = [trial for trial in self.all_trials() if trial.state == "complete"]
        return max(complete, key=lambda trial: trial.gain, default=None)

    def verdict(self) -> Confirmation | None:
        """The confirmation of the best trial.

        None until it is whole: to judge a part of it would be to stop when luck is good.
        """
        if (best := self.best_trial()) is None:
            return None
        fresh, unseen = (self.pairs(self.trials[best.number], own) for own in (self.design.fresh, self.design.unseen))
        return None if fresh is None or unseen is None else Confirmation(fresh, unseen)

    def params_of(self, values: dict[str, Value]) -> Params:
        """The default settings, with these values in their place."""
        return with_values(self.options.params, values)

    def chosen_params(self) -> Params:
        """The best trial's settings if they are confirmed, and else the defaults."""
        best = self.best_trial()
        verdict = self.verdict()
        return self.params_of(best.values if best and verdict and not verdict.objection else {})
