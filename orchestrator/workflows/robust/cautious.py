"""A cautious copy of a problem, whose good plans have room to slip where a replay has shown that they need it."""

from statistics import quantiles

from msgspec.structs import replace

from orchestrator.workflows.robust.replays import Replayed
from orchestrator.workflows.scenarios.model import Risk
from solvers.model.calendars import EmptyPlant
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Operation, Problem
from solvers.simulation.floor import longest_run

PADDING = 0.7  # on each process time, in standard deviations
FIRST_OBJECTIVE = "total_tardiness"


def cautious(problem: Problem, risk: Risk, seen: Replayed, caution: float, pads: bool = True) -> Problem:
    """The problem with longer process times, earlier dates and shorter hold times, each in proportion to `caution`.

    Longer times leave slack in every queue, and before the end of a shift that a run must not miss. A machine that
    breaks down gets more of it. The dates and the hold times move by what `seen` has slipped and overrun.
    """
    fixed = {run.id for run in problem.history.operations} if problem.history else set()
    plant = EmptyPlant(problem)
    longest = {machine.id: longest_run(plant, machine) for machine in problem.machines}
    padding = dict.fromkeys(longest, PADDING * risk.time_spread)
    for name, every, lasts in risk.by_machine():
        padding[name] += min(1, lasts / every)
    # An order that did not slip may yet come to stand behind one that does.
    usual_slip = quantiles([0, 0, *seen.slips.values()], n=4)[-1]

    def padded(name: str, minutes: int) -> int:
        return max(minutes, min(round(minutes * (1 + caution * padding[name])), longest[name]))

    def step(op: Operation, overrun: int) -> Operation:
        if op.id in fixed:
            return op
        return replace(
            op,
            times={name: padded(name, minutes) for name, minutes in op.times.items()} if pads else op.times,
            max_wait=_shorter(op.max_wait, overrun, op.min_wait),
            lags=tuple(replace(lag, max=_shorter(lag.max, overrun, lag.min)) for lag in op.lags),
        )

    def careful(job: Job) -> Job:
        slip = round(caution * (seen.slips.get(job.id, 0) + usual_slip) / 2)
        dates = [max(date - slip, -MAX_MINUTES) for date in (job.due, job.deadline) if date is not None]
        overrun = round(caution * seen.overruns.get(job.id, 0)) if pads else 0
        return replace(job, operations=tuple(step(op, overrun) for op in job.operations), due=min(dates, default=None))

    objectives = tuple(dict.fromkeys((FIRST_OBJECTIVE, *problem.objectives)))
    return replace(problem, jobs=tuple(map(careful, problem.jobs)), objectives=objectives)


def _shorter(most: int | None, by: int, least: int) -> int | None:
    """A limit gives up no more than half of its room, or no plan might keep it."""
    return None if most is None else most - min(by, max(0, most - least) // 2)
