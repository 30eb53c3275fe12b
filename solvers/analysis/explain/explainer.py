"""Follows an order back from its end, along the steps that each made the next one wait."""

from collections import defaultdict

from solvers.analysis.explain.explanation import CAUSES, Cause, Explanation, Step, ranked
from solvers.analysis.explain.waits import Tally, Waits
from solvers.analysis.kpis import Arrivals
from solvers.model.calendars import EmptyPlant
from solvers.model.materials import shares
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.preprocessing.earliest_times import BestCase


class Explainer:
    """Explains the orders of one valid schedule. Orders share their steps, so keep one for all questions."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.jobs = {job.id: job for job in problem.jobs}
        self._operations = {operation.id: (job, operation) for job, operation in problem.operations()}
        self._placed = schedule.by_id()
        plant = EmptyPlant(problem)
        self._alone = BestCase(problem, plant)
        self._waits = Waits(problem, schedule, plant)
        self._arrivals = Arrivals(problem, self._placed)
        self._shares = shares(problem, self._placed)
        self._now = problem.history.now if problem.history else 0
        self._fixed = {run.id for run in problem.history.operations} if problem.history else set()
        self._holds: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for _, operation in problem.operations():
            if operation.max_wait is not None:
                for earlier in operation.after:
                    self._holds[earlier].append((operation.id, operation.max_wait))
        self._steps: dict[str, Step] = {}
        in_use: dict[Cause, object] = {
            "past": problem.history,
            "material": self._shares,
            "pin": any((op.pinned_start, op.pinned_machine) != (None, None) for _, op in problem.operations()),
        }
        self._bound_by = tuple(cause for cause, used in in_use.items() if used)

    def explain(self, job_id: str) -> Explanation:
        """Where the time of this job went, from minute 0 to its end."""
        job = self.jobs[job_id]
        names = [operation.id for operation in job.operations]
        chain = [self.step(max(reversed(names), key=lambda name: self._placed[name].end))]
        while (earlier := chain[-1].after) is not None:
            chain.append(self.step(earlier))
        return Explanation(job, tuple(reversed(chain)), max(map(self._alone.end, names)), self._bound_by)

    def step(self, operation_id: str) -> Step:
        """Where the time of this operation went, from the end of the step before it."""
        if operation_id not in self._steps:
            self._steps[operation_id] = self._traced(operation_id)
        return self._steps[operation_id]

    def _traced(self, name: str) -> Step:
        job, operation = self._operations[name]
        run = self._placed[name]
        tally = Tally()
        lacking = None
        after, ready = self._arrival(tally, job, operation, run)
        if name in self._fixed:
            _as_it_happened(tally, run, ready)
        else:
            free = max(ready, self._now)
            tally.minutes["past"] = free - ready
            share = max(self._shares.get(name, ()), key=lambda share: share.arrives, default=None)
            if operation.pinned_start is not None:
                tally.minutes["pin"] = run.start - free
                free = run.start
            elif share and (arrives := min(share.arrives, run.start)) > free:
                tally.minutes["material"] = arrives - free
                free = arrives
                lacking = share.material
            self._waits.split(tally, operation, run, free)
        minutes = {cause: tally.minutes[cause] for cause in CAUSES if tally.minutes.get(cause)}
        tight = (later for later, hold in self._holds.get(name, ()) if self._placed[later].start - run.end >= hold)
        held_for = next(tight, None) if "idle" in minutes else None
        holders = ranked(tally.held)
        away = tuple(tally.away)
        return Step(
            name, job.id, run.machine, after, ready, run.start, run.end, minutes, holders, held_for, lacking, away
        )

    def _arrival(self, tally: Tally, job: Job, operation: Operation, run: Placement) -> tuple[str | None, int]:
        """The step that it waited for last, if any, and when its lot was there. The past may not have waited."""
        began = max(0, min(run.start, run.end))
        ready = min(job.release_of(operation), began)
        after = None
        for earlier in reversed(operation.after):
            arrives = min(self._arrivals.of(earlier, operation), began)
            if self._placed[earlier].end <= min(run.start, run.end) and arrives >= ready:
                ready = arrives
                after = earlier
        if after is None:
            tally.minutes["release"] = ready
        else:
            ended = self._placed[after].end
            between = ready - max(0, ended)
            tally.minutes["min_wait"] = min(between, max(0, operation.min_wait + min(0, ended)))
            tally.minutes["transport"] = between - tally.minutes["min_wait"]
        return after, ready


def _as_it_happened(tally: Tally, run: Placement, ready: int) -> None:
    """Nobody knows why the past waited, and its segments need not even be in order."""
    now = ready
    for segment in run.segments:
        start, end = (min(max(now, time), max(0, run.end)) for time in (segment.start, segment.end))
        tally.minutes["past"] += start - now
        tally.minutes["processing"] += end - start
        now = end
