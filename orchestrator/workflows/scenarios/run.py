"""Runs the scenarios of a run folder, from wherever they stand."""

import asyncio
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.caller import Caller, Notify
from orchestrator.planning.context import abandon
from orchestrator.planning.options import Options
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.folder import RunFolder
from orchestrator.session import ClusterConfig, Session, open_session
from orchestrator.workflows.scenarios.budget import HEAD_START, Limit, TimeAllocator
from orchestrator.workflows.scenarios.comparison import Comparison
from orchestrator.workflows.scenarios.folders import require_room
from orchestrator.workflows.scenarios.model import ScenarioSet
from orchestrator.workflows.scenarios.records import THE_BASE, ScenarioRecords
from orchestrator.workflows.scenarios.results import ScenarioRanking, ranking_exit_code, ranking_of
from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from solvers.errors import SystemFailure

if TYPE_CHECKING:
    from orchestrator.workflows.scenarios.rounds import Rounds
    from orchestrator.workflows.scenarios.writer import ResultWriter

# The event loop waits this long for Python's lock after each read and write of a socket. The default is 5 ms.
SWITCH_SECONDS = 0.0002
FIRST_PLANS_SECONDS = 3.0  # after Ctrl-C, for scenarios that have had no search yet
AWAY_SECONDS = 5.0  # with no answer, after which the cluster counts as away
LEAST_SAMPLES = 20  # even when time is up


def read_scenarios(
    file: Path, options: Options, params_file: Path | None, out: Path | None, notify: Notify
) -> tuple[ScenarioSet, list[Path]]:
    """The checked scenarios of a file, and all the files that they come from. Their plans must fit into `out`."""
    read = read_scenario_file(file, options)
    for warning in read.warnings:
        notify(f"Warning: {warning}")
    files = [*read.files, *filter(None, [params_file])]
    if out:
        require_room(out, read.scenario_set, files)
    return read.scenario_set, files


def run_scenarios(run: RunFolder, config: ClusterConfig, caller: Caller) -> ScenarioRanking:
    """Plan and compare the scenarios of a run folder, going on from what it holds."""
    scenario_run = _ScenarioRun(run, caller.started)
    caller.status = scenario_run.status
    ranking = caller.wait_for(scenario_run.run(config, caller))
    if ranking.finished:
        run.finish(ranking_exit_code(ranking))
    return ranking


class _ScenarioRun:
    def __init__(self, run: RunFolder, started: float) -> None:
        """`started` is on the monotonic clock."""
        self._records = ScenarioRecords(run)
        self._allocator = TimeAllocator(run.options, run.settings(Limit), started - self._records.stage().spent)
        self._rounds: Rounds | None = None
        self._last_step = ""

    def progress(self) -> tuple[str, float]:
        """The phase, and the share of the search that is done."""
        if self._last_step or self._rounds is None or not self._rounds.stage.rounds:
            return self._last_step, float(bool(self._last_step))
        number = self._rounds.stage.round
        rounds = self._rounds.stage.rounds
        if number == HEAD_START:
            return "the base's head start", 0.0
        if number > rounds:
            return "passing sequences on", 1.0
        waiting = self._rounds.waiting / len(self._records.plans)
        return f"round {number} of {rounds}", (number - waiting) / rounds

    def status(self) -> tuple[str, str]:
        phase, share = self.progress()
        if not phase:
            return phase, "starting"
        return phase, f"{self._allocator.spent:5.0f} s  {phase}: {share:.0%} of the search done"

    async def run(self, config: ClusterConfig, caller: Caller) -> ScenarioRanking:
        async with open_session(config, caller) as session:
            session.monitor.progress = self.progress
            self._allocator.clock = session.cluster.search_clock
            session.load_kernel()
            from orchestrator.workflows.scenarios.rounds import Rounds
            from orchestrator.workflows.scenarios.writer import ResultWriter

            with session.catching_signals(), _threads() as (preparing, writing):
                writer = ResultWriter(self._records, writing)
                self._rounds = rounds = Rounds(self._records, self._allocator, session, writer, preparing)

                async def write(cut_short: bool) -> tuple[Comparison, bool]:
                    if cut_short:
                        return await self._save_what_there_is(rounds, writer, preparing), True
                    return await writer.compare(final=True), False

                comparison, stopped = await session.search_and_write(
                    self._work(session, rounds, writer, preparing), write, self._records.run
                )
                if writer.base_plan:
                    session.monitor.wrote(writer.base_plan)
                any_failed = any(row.verdict == "failed" for row in comparison.rows)
                if writer.unwritable or (any_failed and not stopped):
                    session.monitor.end("failed")
                return ranking_of(comparison, self._records.run.path, stopped, all_written=not writer.unwritable)

    async def _work(
        self, session: Session, rounds: "Rounds", writer: "ResultWriter", preparing: ThreadPoolExecutor
    ) -> None:
        async def search() -> None:
            if self._records.run.options.strategy not in LISTS:
                await session.cluster.ready()
            await rounds.run()

        tasks = [asyncio.ensure_future(search()), asyncio.ensure_future(writer.keep_up())]
        if self._allocator.limit.until:
            tasks.append(asyncio.ensure_future(self._give_up_in_time()))
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            abandon(tasks)
            await asyncio.wait(tasks)
        self._last_step = "writing the plans"
        for plan in writer.stale():
            await writer.write(plan)
        await self._sample(writer, preparing)

    async def _give_up_in_time(self) -> None:
        """Raises if the cluster is away when the search must end. `--until` cannot wait for it."""
        allocator = self._allocator
        while allocator.search_left or allocator.clock.seconds_standing < AWAY_SECONDS:
            await asyncio.sleep(0.25)
        raise SystemFailure("The time of --until has come, and the cluster does not answer.")

    async def _sample(self, writer: "ResultWriter", preparing: ThreadPoolExecutor) -> None:
        from orchestrator.workflows.scenarios.risk import Sampling

        records = self._records
        risk = records.scenario_set.risk
        steps = records.state(THE_BASE).steps
        base = records.outcome(THE_BASE)
        if not (risk and steps and base and base.kpis) or records.chances():
            return
        self._last_step = "risk samples"
        plan = await asyncio.wrap_future(preparing.submit(writer.finished, THE_BASE))
        sampling = await asyncio.wrap_future(preparing.submit(Sampling, plan, risk, records.run.options.seed))
        while sampling.done < risk.samples:
            if sampling.done >= LEAST_SAMPLES and self._allocator.seconds_left < 0.5:
                break
            await asyncio.wrap_future(preparing.submit(sampling.draw))
        records.save(sampling.chances())

    async def _save_what_there_is(
        self, rounds: "Rounds", writer: "ResultWriter", preparing: ThreadPoolExecutor
    ) -> Comparison:
        self._last_step = "writing the plans so far"
        await asyncio.wrap_future(preparing.submit(lambda: None))  # what it was asked before is now done
        stopped = {search.plan: search.planner for search in rounds.searching}
        for plan, planner in stopped.items():
            await writer.write(plan, planner)
        enough = time.monotonic() + FIRST_PLANS_SECONDS
        for plan in writer.stale():
            if plan not in stopped and (writer.wanted[plan] or plan == THE_BASE or time.monotonic() < enough):
                await writer.write(plan)
        return await writer.compare(final=False)


@contextmanager
def _threads() -> Iterator[tuple[ThreadPoolExecutor, ThreadPoolExecutor]]:
    """One thread to prepare searches and one to write plans, so that a large report delays no search."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        with ThreadPoolExecutor(1) as preparing, ThreadPoolExecutor(1) as writing:
            yield preparing, writing
    finally:
        sys.setswitchinterval(usual)
