"""Optuna, by ask and tell. The trials' records are the only state: a study is rebuilt by telling them again."""

import warnings
from random import Random

import optuna
from optuna.samplers import TPESampler
from optuna.trial import TrialState, create_trial

from orchestrator.workflows.tune.space import Space, Value, first_trials, fitted

RANDOM_TRIALS = 6


class Sampler:
    """Proposes the settings of each trial with Optuna's tree-structured Parzen estimator.

    The first trials of `auto` each try one method alone, with the other settings as they are.

    See Bergstra, Bardenet, Bengio and Kégl (2011), "Algorithms for hyper-parameter optimization".
    """

    def __init__(self, space: Space, defaults: dict[str, Value], seed: int) -> None:
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._space = space
        self._seed = seed
        self._first = dict(enumerate(first_trials(space, defaults), 1))
        self._study = optuna.create_study(direction="maximize")
        self._study.add_trial(create_trial(params=fitted(defaults), distributions=space, value=0.0))
        self._open: dict[int, optuna.Trial] = {}

    def ask(self, number: int, earlier: dict[str, Value] | None = None) -> dict[str, Value]:
        """Opens a trial and returns its settings. `earlier` is what this trial was given before a resume."""
        values = earlier or self._first.get(number) or self._sample(number)
        self._study.enqueue_trial(values)
        self._open[number] = self._study.ask(self._space)
        return values

    def _sample(self, number: int) -> dict[str, Value]:
        """New settings. Each trial has its own seed, so they do not depend on how many trials were replayed."""
        seed = Random(f"{self._seed} trial {number}").getrandbits(32)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            sampler = TPESampler(seed=seed, n_startup_trials=RANDOM_TRIALS, multivariate=True, constant_liar=True)
        self._study.sampler = sampler
        draft = self._study.ask(self._space)
        self._study.tell(draft, state=TrialState.FAIL)  # its rounded values are run; samplers ignore a failed trial
        return fitted(draft.params)

    def tell(self, number: int, searches: int, gain: float, stopped: bool) -> None:
        """Closes a trial with its mean gain, after so many searches."""
        trial = self._open.pop(number)
        if stopped:
            trial.report(gain, searches)
            self._study.tell(trial, state=TrialState.PRUNED)
        else:
            self._study.tell(trial, gain)
