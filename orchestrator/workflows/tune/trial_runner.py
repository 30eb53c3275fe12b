"""Run a tuning's searches on the cluster, one to a slot, and keep them in the run folder."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Sequence

from orchestrator.cluster.client import Cluster
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import forget_search, search_durably
from orchestrator.workflows.tune.design import Design
from orchestrator.workflows.tune.gain import LIMITS, GainScale
from orchestrator.workflows.tune.record import Series, TuningRecord
from orchestrator.workflows.tune.space import lies_in, search_space, space_of_trial
from orchestrator.workflows.tune.tuner import DEFAULTS
from solvers.bounds import lower_bound
from solvers.construction.lists import best_list
from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator
from solvers.model.objectives import searched_objectives
from solvers.model.params import Params
from solvers.model.problem import Problem
from solvers.model.tasks import Score
from solvers.preprocessing.remaining_work import remaining_work


class ClusterTrialRunner:
    """The TrialRunner that searches on a cluster, and saves to the run folder.

    A search waits here for a slot, and not in the workers' queue, where its clock would be running.
    """

    def __init__(self, run: RunFolder, cluster: Cluster, problems: Sequence[Problem], design: Design) -> None:
        self._run = run
        self._cluster = cluster
        self._problems = problems
        self._queue = asyncio.Lock()
        self._freed = asyncio.Event()
        self._busy = 0
        self._unsaved: dict[int, list[str]] = defaultdict(list)
        started = time.monotonic()
        options = run.options
        evaluators = [Evaluator(remaining_work(problem)) for problem in problems]
        space = search_space(options.strategy, [evaluators[n] for n in design.tuned_on], options.params)
        if not space:
            cause = "its only setting is Delta's interval, and the problems to tune on have no dates"
            raise InputError(f"strategy: {options.strategy} has nothing to tune here: {cause}")
        self.record = TuningRecord(
            options, design, space, [gain_scale(evaluator, options.params) for evaluator in evaluators]
        )
        self.preparing = (time.monotonic() - started) / len(problems)  # about what it takes to set a search up
        self._load_record()

    @property
    def slots(self) -> int:
        """How many searches can run at a time."""
        return self._cluster.slots

    async def measure(self, number: int, problem: int, options: Options) -> Score:
        """Waits for a free slot, runs one search on it, and returns the ranked score."""
        async with self._queue:
            while self._busy >= self.slots:
                self._freed.clear()
                await self._freed.wait()
            self._busy += 1
        try:
            await asyncio.sleep(0)  # or a row of list schedules would never let Ctrl-C in
            planner = Planner(self._problems[problem], options, Progress())
            bound = self.record.scales[problem].bound
            planner.bound = (*bound, *(0,) * (len(planner.best.score) - len(bound)))
            if planner.needs_workers:
                name = f"{_name(number)}-{options.seed}"
                await search_durably(self._run, name, planner, self._cluster, slots=1)
                self._unsaved[number].append(name)
            return planner.best.score[: len(bound)]
        finally:
            self._busy -= 1
            self._freed.set()

    def save(self, number: int, series: Series) -> None:
        """Saves a series, and removes the checkpoints of the searches that it now holds."""
        self._run.save(_name(number), series)
        for name in self._unsaved.pop(number, ()):
            forget_search(self._run, name)

    def _load_record(self) -> None:
        record = self.record
        for number in range(DEFAULTS, record.design.trials + 1):
            if (series := self._run.load(_name(number), Series)) is None:
                continue
            if number != DEFAULTS and not record.trials:
                record.space = space_of_trial(record.space, series.values) or record.space
            space = {} if number == DEFAULTS else record.space
            lengths = {len(scale.bound) for scale in record.scales}
            if not lies_in(space, series.values) or any(len(score) not in lengths for score in series.scores.values()):
                cause = "does not fit the settings or KPIs of this version"
                raise InputError(f"{self._run.path}: the record {_name(number)} {cause}; start the tuning again")
            if number == DEFAULTS:
                record.defaults = series
            else:
                record.trials[number] = series


def _name(number: int) -> str:
    return "defaults" if number == DEFAULTS else f"trial-{number}"


def gain_scale(evaluator: Evaluator, params: Params) -> GainScale:
    """The scale on which the scores of this problem are compared."""
    objectives = searched_objectives(evaluator.problem)
    if objectives[-1] == "weighted_tardiness":  # it only breaks the last tie, which says nothing of the settings
        objectives = objectives[:-1]
    floor = (1.0,) * LIMITS + tuple(1.0 if name == "late_jobs" else evaluator.typical_minutes for name in objectives)
    return GainScale(lower_bound(evaluator, best_list(evaluator, params))[: len(floor)], floor)
