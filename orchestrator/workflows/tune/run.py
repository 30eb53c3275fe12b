"""Carries a tuning out, from whatever its run folder holds to its results."""

import asyncio
from dataclasses import dataclass
from typing import TYPE_CHECKING

from orchestrator.caller import Caller
from orchestrator.cluster.search_clock import search_clock
from orchestrator.runs.folder import RunFolder
from orchestrator.session import ClusterConfig, open_session
from orchestrator.workflows.exit_codes import DONE
from orchestrator.workflows.tune.design import Design
from orchestrator.workflows.tune.request import TuningRequest, stored_problems
from solvers.model.params import Params

if TYPE_CHECKING:
    from orchestrator.workflows.tune.record import TuningRecord
    from orchestrator.workflows.tune.tuner import Tuner

STATUS_SECONDS = 1.0


@dataclass(frozen=True)
class TuningResult:
    """The settings that a tuning recommends.

    Attributes:
        params: The settings for `solve`: the best trial's if `improved`, else those that the tuning began with.
        improved: Whether the best trial's gain was confirmed on fresh seeds.
        gain: Its mean gain in that test, where 0.01 is 1%; None until the test is complete.
        finished: False if the tuning was stopped early. `resume` then carries it on.
        files: The names of the files that were written.
        text: The conclusion, as `pharmsched tune` prints it.
    """

    params: Params
    improved: bool
    gain: float | None
    finished: bool
    files: list[str]
    text: str


def run_tuning(run: RunFolder, config: ClusterConfig, caller: Caller) -> TuningResult:
    """Carry out the tuning of a run folder, going on from what it holds, and write the results there."""
    tuning = _TuningRun(run)
    caller.status = lambda: tuning.status
    return caller.wait_for(tuning.run(config, caller))


class _TuningRun:
    """The imports inside its methods load numba, which waits until the workers are starting."""

    def __init__(self, folder: RunFolder) -> None:
        self.status = ("", "")  # the phase and a line about it, for another thread to show
        self._folder = folder
        self._share = 0.0  # of the trials that have ended

    async def run(self, config: ClusterConfig, caller: Caller) -> TuningResult:
        request = self._folder.settings(TuningRequest)
        options = self._folder.options
        async with open_session(config, caller) as session:
            problems = stored_problems(self._folder)
            session.load_kernel()
            from orchestrator.workflows.tune.results import write_results
            from orchestrator.workflows.tune.trial_runner import ClusterTrialRunner
            from orchestrator.workflows.tune.tuner import Tuner
            from orchestrator.workflows.tune.wording import outlook

            design = Design(len(problems), request.trials, request.runs, options.seed)
            runner = ClusterTrialRunner(self._folder, session.cluster, problems, design)
            session.monitor.progress = lambda: (self.status[0], self._share)

            async def tune() -> None:
                if options.strategy != "delta":
                    await session.cluster.ready()
                caller.notify(outlook(runner.record, runner.slots, runner.preparing))
                await self._watch(Tuner(runner.record, runner), runner.slots)

            async def write(_cut_short: bool) -> list[str]:
                return write_results(runner.record, request.names, problems, self._folder.path)

            with session.catching_signals():
                files = await session.search_and_write(tune(), write, self._folder)
                result = _result(runner.record, files)
                if result.finished:
                    self._folder.finish(DONE)
                return result

    async def _watch(self, tuner: "Tuner", slots: int) -> None:
        from orchestrator.workflows.tune.wording import status_line

        clock = search_clock()
        started = clock.now()
        tuning = asyncio.ensure_future(tuner.run())
        try:
            while not (await asyncio.wait([tuning], timeout=STATUS_SECONDS))[0]:
                seconds_each = (clock.now() - started) / tuner.searches if tuner.searches >= 3 * slots else 0
                self.status = tuner.phase, status_line(tuner.phase, tuner.record, seconds_each)
                ended = sum(trial.state != "unfinished" for trial in tuner.record.all_trials())
                self._share = ended / tuner.record.design.trials
        finally:
            tuning.cancel()
            await asyncio.wait([tuning])
        tuning.result()


def _result(record: "TuningRecord", files: list[str]) -> TuningResult:
    from orchestrator.workflows.tune.wording import conclusion

    verdict = record.verdict()
    headline, *reasons = conclusion(record)
    return TuningResult(
        params=record.chosen_params(),
        improved=verdict is not None and not verdict.objection,
        gain=verdict.gain.mean if verdict else None,
        finished=verdict is not None,
        files=files,
        text="\n".join([f"{headline}.", *reasons]),
    )
