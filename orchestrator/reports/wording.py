"""Durations and explanations in a production manager's words. All of it is plain text: escape it for a page."""

from collections import Counter
from collections.abc import Iterable

from orchestrator.clock import Clock, time_text
from solvers.analysis.explain import Cause, Explanation, Holder, Step
from solvers.error_collector import listing

CAUSE_LABELS: dict[Cause, str] = {
    "processing": "Processing",
    "release": "Waiting for release",
    "min_wait": "Minimum wait in the recipe",
    "transport": "Transport",
    "past": "Waiting before the replan",
    "material": "Waiting for a material",
    "pin": "Waiting for a pinned start",
    "machine": "Waiting for a machine",
    "blocked": "Waiting for a blocked machine",
    "cleaning": "Waiting for cleaning",
    "crew": "Waiting for a crew",
    "tool": "Waiting for a tool",
    "bin": "Waiting for a bin",
    "calendar": "Outside working hours",
    "idle": "Held back by the plan",
}

# Each follows a duration: "3 h in the queue for press1".
_PHRASES: dict[Cause, str] = {
    "processing": "of processing",
    "release": "until its release",
    "min_wait": "of minimum wait, as the recipe asks",
    "transport": "on the way to {}",
    "past": "of waiting that is past or frozen",
    "material": "for a receipt",
    "pin": "until its pinned start on {}",
    "machine": "in the queue for {}",
    "blocked": "while {} was blocked",
    "cleaning": "for the cleaning of {}",
    "crew": "for a free crew at {}",
    "tool": "for a tool at {}",
    "bin": "for a free bin after {}",
    "calendar": "for working hours at {}",
    "idle": "at {}, which stood free",
}
_BOUNDS: dict[Cause, str] = {"past": "what has already happened", "material": "the receipts", "pin": "the pins"}
MOST_NAMED = 3


def duration(minutes: int) -> str:
    """Minutes as `2 d 3 h 5 min`. It is exact, so that parts add up. A day is 24 hours."""
    hours, rest = divmod(abs(minutes), 60)
    days, hours = divmod(hours, 24)
    parts = [f"{count:,} {unit}" for count, unit in ((days, "d"), (hours, "h"), (rest, "min")) if count]
    return ("-" if minutes < 0 else "") + (" ".join(parts) or "0 min")


def sentences(why: Explanation, clock: Clock | None) -> list[str]:
    """An order's explanation in short: how it stands, and why."""
    return [verdict(why, clock), *reasons(why, clock)]


def verdict(why: Explanation, clock: Clock | None) -> str:
    """Two sentences on when the order finishes, and how that compares with its dates."""
    job = why.job
    finish = f"finishes at {time_text(clock, why.end)}"
    dates = [(name, date) for name, date in (("due date", job.due), ("deadline", job.deadline)) if date is not None]
    if not dates:
        return f"Order {job.id} has no due date. It {finish}."
    if job.deadline is not None and why.end > job.deadline:
        status = "misses its deadline"
    else:
        status = "is late" if why.lateness else "is on time"
    margins = (f"{_margin(why.end - date)} its {name} ({time_text(clock, date)})" for name, date in dates)
    return f"Order {job.id} {status}. It {finish}, {' and '.join(margins)}."


def reasons(why: Explanation, clock: Clock | None) -> list[str]:
    """Sentences on why it finishes then: whether no plan could be on time, its longest wait, and the lots it needs."""
    said = [_hopeless(why, clock)] if why.hopeless else []
    said.append(_longest_wait(why))
    if past := why.minutes["past"]:
        said.append(f"It had lost {duration(past)} to waiting that the replan could not change.")
    if feeders := list(dict.fromkeys(step.job for step in why.steps[::-1] if step.job != why.job.id)):
        said.append(f"It needs {listing(feeders, MOST_NAMED)} first, whose time counts here too.")
    return said


def step_heading(step: Step, clock: Clock | None) -> str:
    """A line on where and when a step runs."""
    ready, start, end = (time_text(clock, minute) for minute in (step.ready, step.start, step.end))
    return f"{step.operation} on {step.machine}: ready at {ready}, runs from {start} to {end}"


def step_lines(step: Step) -> list[str]:
    """A line for each wait of the step, then one for its run."""
    return [wait_text(step, cause) for cause in sorted(step.minutes, key=lambda cause: cause == "processing")]


def wait_text(step: Step, cause: Cause) -> str:
    """The time that a step spent on one cause, with the lots and resources that held it up."""
    text = f"{duration(step.minutes[cause])} {_PHRASES[cause].format(step.machine)}"
    if cause == "idle" and step.held_for:
        return f"{text}, so that the lot keeps its hold time before {step.held_for}"
    if cause == "material":
        return f"{text} of {step.lacking}"
    if cause == "tool" and step.away:
        text += f", during the downtime of {listing(step.away, MOST_NAMED)}"
    if not (holders := [holder for holder in step.holders if holder.cause == cause]):
        return text
    lots = _longest((holder.job, holder) for holder in holders)
    if cause == "machine":
        return f"{text}, behind {lots}"
    if cause == "blocked":
        return f"{text} by {lots}"
    if cause == "bin":
        return f"{text}, with {_longest((holder.resource, holder) for holder in holders)} taken by {lots}"
    return f"{text}, with {_longest((holder.resource, holder) for holder in holders)} busy on {lots}"


def _longest_wait(why: Explanation) -> str:
    if (cause := why.main_cause) is None:
        return f"{'Since the replan' if why.minutes['past'] else 'Once released'}, it never waited for the plant."
    worst = max(why.steps, key=lambda step: step.minutes.get(cause, 0))
    total = f"{duration(why.minutes[cause])}, including " if worst.minutes[cause] < why.minutes[cause] else ""
    return f"It lost the most time {CAUSE_LABELS[cause].lower()}: {total}{wait_text(worst, cause)}."


def _longest(holders: Iterable[tuple[str, Holder]]) -> str:
    held: Counter[str] = Counter()
    for name, holder in holders:
        held[name] += holder.minutes
    return listing((name for name, _ in held.most_common()), MOST_NAMED)


def _margin(minutes: int) -> str:
    if not minutes:
        return "exactly at"
    return f"{duration(abs(minutes))} {'after' if minutes > 0 else 'before'}"


def _hopeless(why: Explanation, clock: Clock | None) -> str:
    due_is_lost = why.job.due is not None and why.earliest_end > why.job.due
    goal = "been on time" if due_is_lost else "met its deadline"
    bounds = ", ".join(["its release", "its recipe", *(_BOUNDS[cause] for cause in why.bound_by)])
    return (
        f"It could not have {goal} even in an empty plant: {bounds} and the working hours "
        f"allow no finish before {time_text(clock, why.earliest_end)}."
    )
