"""Carry a tuning out, from whatever its run folder holds to its results."""

import asyncio
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from orchestrator.files import DiskFailure
from orchestrator.runs.folder import RunFolder
from orchestrator.session import ClusterConfig, Notify, open_session
from orchestrator.workflows.tune.design import Design
from orchestrator.workflows.tune.request import TuningRequest, stored_problems
from solvers.errors import SystemFailure

if TYPE_CHECKING:
    from orchestrator.workflows.tune.record import TuningRecord
    from orchestrator.workflows.tune.tuner import Tuner


STATUS_SECONDS = 1.0


@dataclass
class Course:
    run: RunFolder
    status: tuple[str, str] = ("", "")  # the phase and a line about it, for another thread to show
    _share: float = 0.0  # of the trials that have ended

    async def follow(self, site: ClusterConfig, notify: Notify) -> tuple["TuningRecord", list[str]]:
        """Returns the record and the files written. They are written also if the cluster fails."""
        request, options = self.run.settings(TuningRequest), self.run.options
        async with open_session(site, notify) as session:
            problems = stored_problems(self.run)
            session.load_kernel()
            from orchestrator.workflows.tune.results import write_results
            from orchestrator.workflows.tune.trial_runner import ClusterTrialRunner
            from orchestrator.workflows.tune.tuner import Tuner
            from orchestrator.workflows.tune.wording import outlook

            layout = Design(len(problems), request.trials, request.runs, options.seed)
            lab = ClusterTrialRunner(self.run, session.cluster, problems, layout)

            session.monitor.progress = lambda: (self.status[0], self._share)

            async def tune() -> None:
                if options.strategy != "delta":
                    await session.cluster.ready()
                notify(outlook(lab.record, lab.slots, lab.preparing))
                await self._watch(Tuner(lab.record, lab), lab.slots)

            with session.catching_signals():
                try:
                    await session.until_stopped(tune())
                except DiskFailure:
                    raise
                except SystemFailure:
                    write_results(lab.record, request.names, problems, self.run.path)
                    raise
                written = write_results(lab.record, request.names, problems, self.run.path)
                if lab.record.verdict():
                    self.run.finish(0)
                return lab.record, written

    async def _watch(self, tuner: "Tuner", slots: int) -> None:
        from orchestrator.workflows.tune.wording import status_line

        started, tuning = time.monotonic(), asyncio.ensure_future(tuner.run())
        try:
            while not (await asyncio.wait([tuning], timeout=STATUS_SECONDS))[0]:
                seconds_each = (time.monotonic() - started) / tuner.searches if tuner.searches >= 3 * slots else 0
                self.status = tuner.phase, status_line(tuner.phase, tuner.record, seconds_each)
                ended = sum(trial.state != "unfinished" for trial in tuner.record.all_trials())
                self._share = ended / tuner.record.design.trials
        finally:
            tuning.cancel()
            await asyncio.wait([tuning])
        tuning.result()
