"""The hold times that a schedule exceeds, each in words with its kind and its cause."""

from typing import NamedTuple

from solvers.analysis.explain import Explainer
from solvers.analysis.explain.phrases import duration, wait_text
from solvers.analysis.open_work import now_of
from solvers.checker import Hold, holds
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

KINDS = {"wait": "hold time", "lag": "lag", "dirty": "dirty hold", "clean": "clean hold"}


class MissedHold(NamedTuple):
    """A lot or a machine that waits too long.

    Attributes:
        hold: The wait and its limit.
        order: The id of the job whose step is waited for; None for a closing clean.
    """

    hold: Hold
    order: str | None

    @property
    def kind(self) -> str:
        """The name of its limit."""
        return KINDS[self.hold.kind]

    @property
    def is_of_machine(self) -> bool:
        """Whether a machine waits, and not a lot."""
        return self.hold.kind in ("dirty", "clean")

    @property
    def subject(self) -> str:
        """The id of the machine or the order that waits."""
        return self.hold.machine if self.is_of_machine or self.order is None else self.order

    @property
    def predicate(self) -> str:
        """What follows the subject in a sentence: `waits 45 min too long between a.1 and a.2 (the limit is 1 h)`."""
        hold = self.hold
        waits, takes, stands = ("waited", "took", "stood") if hold.is_past else ("waits", "takes", "stands")
        over = f"{duration(hold.over)} too long"
        if hold.lag:
            text = (
                f"{takes} {over} from the {hold.lag.from_} of {hold.earlier} to the {hold.lag.to} of {hold.operation}"
            )
        elif hold.kind == "wait":
            text = f"{waits} {over} between {hold.earlier} and {hold.operation}"
        elif hold.kind == "dirty":
            text = f"{stands} dirty {over} after {hold.earlier or 'its last run before the plan'}"
        else:
            text = f"{stands} clean {over} before {hold.operation}"
        return f"{text} (the limit is {duration(hold.limit or 0)})"


def missed_holds(problem: Problem, schedule: Schedule, in_past: bool = False) -> list[MissedHold]:
    """Each hold time that open work exceeds, or that the past did; the worst first."""
    found = holds(problem, schedule.operations, schedule.closing_cleans)
    missed = sorted((hold for hold in found if hold.over and hold.is_past == in_past), key=lambda hold: -hold.over)
    job_of: dict[str | None, str] = {op.id: job.id for job, op in problem.operations()} if missed else {}
    return [MissedHold(hold, job_of.get(hold.operation)) for hold in missed]


def main_cause(hold: Hold, problem: Problem, explainer: Explainer) -> str:
    """The longest part of an open hold, such as `5 h in the queue for press1, behind L-003`."""
    step = explainer.hold(hold)
    gone = max(0, min(now_of(problem), hold.until) - hold.since)
    parts = [(minutes, wait_text(step, cause)) for cause, minutes in step.minutes.items()]
    parts.append((gone, f"{duration(gone)} before the {'replan' if problem.history else 'plan begins'}"))
    if upstream := hold.minutes - gone - sum(step.minutes.values()):
        parts.append((upstream, f"{duration(upstream)} while {step.operation} waits for {step.after}"))
    return max(parts, key=lambda part: part[0])[1]
