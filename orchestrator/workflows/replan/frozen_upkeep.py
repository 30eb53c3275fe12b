"""The maintenance and the cleans that a freeze holds beside its runs."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from orchestrator.workflows.replan.freeze_limits import FreezeLimits
from orchestrator.workflows.replan.records import Baseline
from solvers.model.problem import Clean, History, Machine, Problem
from solvers.model.schedule import Placement, Schedule, Segment, Setup
from solvers.preprocessing.past_resources import last_cleans

Tasks = dict[str, tuple[Segment, ...]]


class HeldUpkeep(NamedTuple):
    """What joins the history with the frozen runs.

    Attributes:
        tasks: The maintenance, by its id.
        cleans: The cleans behind the last frozen runs: closing cleans, and those in front of that maintenance.
        released: Why each frozen task that is not held is planned again.
    """

    tasks: Tasks
    cleans: list[Clean]
    released: dict[str, str]


class FrozenUpkeep:
    """New work goes behind a machine's history, so all that is to stay in front of held work must be held too."""

    def __init__(self, problem: Problem, baseline: Baseline, past: History, limits: FreezeLimits) -> None:
        self._machines = problem.machines
        self._planned = baseline.schedule
        self._until = baseline.frozen_until
        self._past = past
        self._limits = limits
        self._family = {op.id: job.family_of(op) for job, op in problem.operations()}

    def held(self, repaired: Schedule, runs: Collection[Placement], next_on: Mapping[str, Placement]) -> HeldUpkeep:
        """`runs` are the runs of the repaired plan that are held, and `next_on` the first behind them, by machine."""
        found = HeldUpkeep({}, [], {})
        last_starts = {run.machine: run.start for run in sorted(runs, key=lambda run: run.start)}
        cleaned = {work.machine for work in last_cleans(self._past)} - last_starts.keys()
        for machine in self._machines:
            following = next_on.get(machine.id)
            tasks = self._tasks(machine, repaired, last_starts.get(machine.id, 0), following, found.released)
            found.tasks.update(tasks)
            # A clean of the history would count as proof that the last lot has left the machine.
            if machine.id not in cleaned and not machine.no_buffer:
                found.cleans.extend(self._clean(machine, repaired, following, tasks))
        return found

    def _tasks(
        self,
        machine: Machine,
        repaired: Schedule,
        last_start: int,
        following: Placement | None,
        released: dict[str, str],
    ) -> Tasks:
        held = {}
        for name in (task.id for task in machine.maintenance if task.id not in self._past.maintenance):
            segments = repaired.maintenance[name]
            start = segments[0].start
            planned = self._planned.maintenance.get(name)
            if segments[-1].end <= last_start:
                held[name] = segments
            elif not planned or planned[0].start >= self._until:
                continue
            elif following and following.start < start:
                released[name] = f"{following.id} goes in front of it on {machine.id}"
            elif reason := self._limits.late_start(machine.id, planned[0].start, start):
                released[name] = reason
            else:
                held[name] = segments
        return held

    def _clean(self, machine: Machine, repaired: Schedule, following: Placement | None, tasks: Tasks) -> list[Clean]:
        if following:
            clean = Clean(machine.id, following.setup, self._family[following.id])
            is_frozen = False
        else:
            clean = Clean(machine.id, Setup("major", repaired.closing_cleans.get(machine.id, ())))
            is_frozen = any(one.start < self._until for one in self._planned.closing_cleans.get(machine.id, ()))
        if not (segments := clean.setup.segments):
            return []
        return [clean] if is_frozen or any(task[0].start >= segments[-1].end for task in tasks.values()) else []
