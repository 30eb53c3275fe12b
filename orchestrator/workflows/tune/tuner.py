"""The course of a tuning: the defaults, the trials, and the confirmation of the best one."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import Protocol

from orchestrator.planning.context import abandon, together
from orchestrator.planning.options import Options
from orchestrator.workflows.tune.design import Case
from orchestrator.workflows.tune.record import Series, Trial, TuningRecord
from orchestrator.workflows.tune.sampler import Sampler
from orchestrator.workflows.tune.space import values_of
from solvers.model.tasks import Score

DEFAULTS = 0  # in place of a trial's number
LEAST_RIVALS = 3
# Without a clock the count of trials in flight cannot follow the workers, or the proposals would.
REPRODUCIBLE_TRIALS = 4


class TrialRunner(Protocol):
    """Where searches run and their scores are kept. `number` is that of a trial, or DEFAULTS."""

    @property
    def slots(self) -> int:
        """How many searches can run at a time."""

    async def measure(self, number: int, problem: int, options: Options) -> Score:
        """Runs one search, and returns its ranked score."""

    def save(self, number: int, series: Series) -> None:
        """Keeps a series, so that a resumed tuning finds it."""


class Tuner:
    """Runs the searches of a tuning, going on from whatever its record holds."""

    def __init__(self, record: TuningRecord, runner: TrialRunner) -> None:
        self.record = record
        self._runner = runner
        self.phase = ""
        self._ended: list[Trial] = []
        self.searches = 0  # since this process started

    async def run(self) -> None:
        """Measures the defaults, runs the trials, and confirms the best one."""
        design = self.record.design
        self.phase = "defaults"
        await self._search([(DEFAULTS, case) for case in design.common])
        self.phase = "trials"
        await self._try_all()
        self.phase = "confirmation"
        best = self.record.best_trial()
        assert best is not None  # the first trial has no threshold to fall below
        # The two sides of a pair run next to each other and take turns to go first, so both meet the same load.
        sides = (DEFAULTS, best.number), (best.number, DEFAULTS)
        cases = enumerate([*design.fresh, *design.unseen])
        await self._search([(number, case) for place, case in cases for number in sides[place % 2]])

    async def _try_all(self) -> None:
        record = self.record
        design = self.record.design
        sampler = Sampler(record.space, values_of(record.options.params, record.space), design.seed)
        reproducible = record.options.seconds is None
        waiting = list(range(design.trials, 0, -1))
        running: list[asyncio.Future[Trial]] = []
        try:
            while waiting or running:
                width = max(REPRODUCIBLE_TRIALS, design.trials // 10) if reproducible else self._runner.slots
                while waiting and len(running) < width:
                    number = waiting.pop()
                    self._propose(sampler, number)
                    running.append(asyncio.ensure_future(self._try(number)))
                    await asyncio.sleep(0)  # a proposal takes a moment, in which replies wait
                await asyncio.wait(running[:1] if reproducible else running, return_when=asyncio.FIRST_COMPLETED)
                first_done = next(future for future in running if future.done())
                running.remove(first_done)
                trial = first_done.result()
                sampler.tell(trial.number, len(trial.gains), trial.gain, stopped=trial.state != "complete")
                self._ended.append(trial)
        finally:
            abandon(running)

    def _propose(self, sampler: Sampler, number: int) -> None:
        trials = self.record.trials
        if number in trials:
            sampler.ask(number, trials[number].values)
        else:
            trials[number] = Series(sampler.ask(number), self._thresholds())
            self._runner.save(number, trials[number])

    def _thresholds(self) -> tuple[float, ...]:
        """For each rung, the gain below which a new trial stops: the median of the ended trials and the defaults.

        They are fixed when the trial begins. Optuna's median pruner would depend on which searches are fast.
        """
        thresholds = []
        for rung in self.record.design.rungs[:-1]:
            rivals = [0.0, *(fmean(trial.gains[:rung]) for trial in self._ended if len(trial.gains) >= rung)]
            if len(rivals) < LEAST_RIVALS:
                break
            thresholds.append(median(rivals))
        return tuple(thresholds)

    async def _try(self, number: int) -> Trial:
        design = self.record.design
        while (trial := self.record.trial(number)).state == "unfinished":
            rung = next(rung for rung in design.rungs if rung > len(trial.gains))
            await self._search([(number, case) for case in design.common[:rung]])
        return trial

    async def _search(self, searches: Sequence[tuple[int, Case]]) -> None:
        await together(self._search_once(number, case) for number, case in searches)

    async def _search_once(self, number: int, case: Case) -> None:
        record = self.record
        series = record.defaults if number == DEFAULTS else record.trials[number]
        if case.seed not in series.scores:
            options = replace(record.options, seed=case.seed, params=record.params_of(series.values))
            series.scores[case.seed] = await self._runner.measure(number, case.problem, options)
            self.searches += 1
            self._runner.save(number, series)
