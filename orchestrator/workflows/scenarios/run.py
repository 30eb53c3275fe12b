"""Runs the scenarios of a run folder, from wherever they stand."""

import asyncio
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from orchestrator.files import DiskFailure
from orchestrator.planning.context import abandon
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import sequence_from
from orchestrator.session import ClusterConfig, Notify, Session, open_session
from orchestrator.workflows.scenarios.budget import HEAD_START, Limit, TimeAllocator
from orchestrator.workflows.scenarios.comparison import Comparison
from orchestrator.workflows.scenarios.records import THE_BASE, ScenarioRecords
from solvers.errors import SystemFailure

if TYPE_CHECKING:
    from orchestrator.workflows.scenarios.rounds import Rounds
    from orchestrator.workflows.scenarios.writer import ResultWriter

# The event loop waits this long for Python's lock after each read and write of a socket. The default is 5 ms.
SWITCH_SECONDS = 0.0002
FIRST_PLANS_SECONDS = 3.0  # after Ctrl-C, for scenarios that have had no search yet
LEAST_SAMPLES = 20  # even when time is up


@dataclass(frozen=True)
class Ending:
    comparison: Comparison
    interrupted: bool
    unwritten: bool  # a plan could not be put on the disk


class NightRun:
    def __init__(self, run: RunFolder, started: float) -> None:
        """`started` is on the monotonic clock."""
        self._records = ScenarioRecords(run)
        self._timetable = TimeAllocator(run.options, run.settings(Limit), started - self._records.stage().spent)
        self._rounds: Rounds | None = None
        self._last_step = ""

    def progress(self) -> tuple[str, float]:
        """The phase, and the share of the search that is done."""
        if self._last_step or self._rounds is None or not self._rounds.stage.rounds:
            return self._last_step, float(bool(self._last_step))
        round, rounds = self._rounds.stage.round, self._rounds.stage.rounds
        if round == HEAD_START:
            return "the base's head start", 0.0
        if round > rounds:
            return "passing sequences on", 1.0
        return f"round {round} of {rounds}", (round - self._rounds.waiting / len(self._records.plans)) / rounds

    def status(self) -> tuple[str, str]:
        phase, share = self.progress()
        return (
            phase,
            f"{self._timetable.spent:5.0f} s  {phase}: {share:.0%} of the search done" if phase else "starting",
        )

    async def run(self, site: ClusterConfig, notify: Notify) -> Ending:
        async with open_session(site, notify) as session:
            session.monitor.progress = self.progress
            session.load_kernel()
            from orchestrator.workflows.scenarios.rounds import Rounds
            from orchestrator.workflows.scenarios.writer import ResultWriter

            with session.catching_signals(), _threads() as (clerk, printer):
                press = ResultWriter(self._records, printer)
                self._rounds = rounds = Rounds(self._records, self._timetable, session, press, clerk)
                try:
                    await session.until_stopped(self._work(session, rounds, press, clerk))
                except DiskFailure:
                    raise
                except SystemFailure:
                    await self._save_what_there_is(rounds, press, clerk)
                    raise
                stopped = session.interrupted
                comparison = await (self._save_what_there_is(rounds, press, clerk) if stopped else press.compare(True))
                if press.base_plan:
                    session.monitor.wrote(press.base_plan)
                if press.unwritable or (not stopped and any(row.verdict == "failed" for row in comparison.rows)):
                    session.monitor.end("failed")
                return Ending(comparison, stopped, bool(press.unwritable))

    async def _work(self, session: Session, rounds: "Rounds", press: "ResultWriter", clerk: ThreadPoolExecutor) -> None:
        async def search() -> None:
            if self._records.run.options.strategy not in LISTS:
                await session.cluster.ready()
            await rounds.run()

        tasks = [asyncio.ensure_future(search()), asyncio.ensure_future(press.keep_up())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            abandon(tasks)
            await asyncio.wait(tasks)
        self._last_step = "writing the plans"
        for plan in press.stale():
            await press.write(plan)
        await self._sample(clerk)

    async def _sample(self, clerk: ThreadPoolExecutor) -> None:
        from orchestrator.workflows.scenarios.risk import Sampling

        records, night = self._records, self._records.scenario_set
        steps, base = records.state(THE_BASE).steps, records.outcome(THE_BASE)
        if not (night.risk and steps and base and base.kpis) or records.chances():
            return
        self._last_step = "risk samples"
        sampling = Sampling(night.base.problem, sequence_from(steps), night.risk, records.run.options.seed)
        while sampling.done < night.risk.samples:
            if sampling.done >= LEAST_SAMPLES and self._timetable.seconds_left < 0.5:
                break
            await asyncio.wrap_future(clerk.submit(sampling.draw))
        records.save(sampling.chances())

    async def _save_what_there_is(
        self, rounds: "Rounds", press: "ResultWriter", clerk: ThreadPoolExecutor
    ) -> Comparison:
        self._last_step = "writing the plans so far"
        await asyncio.wrap_future(clerk.submit(lambda: None))  # what it was asked before is now done
        stopped = {turn.plan: turn.planner for turn in rounds.searching}
        for plan, planner in stopped.items():
            await press.write(plan, planner)
        enough = time.monotonic() + FIRST_PLANS_SECONDS
        for plan in press.stale():
            if plan not in stopped and (press.wanted[plan] or plan == THE_BASE or time.monotonic() < enough):
                await press.write(plan)
        return await press.compare(final=False)


@contextmanager
def _threads() -> Iterator[tuple[ThreadPoolExecutor, ThreadPoolExecutor]]:
    """Two, so that a large report does not keep the next wave from being made ready."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        with ThreadPoolExecutor(1) as clerk, ThreadPoolExecutor(1) as printer:
            yield clerk, printer
    finally:
        sys.setswitchinterval(usual)
