"""Durations and explanations in a production manager's words. All of it is plain text: escape it for a page."""

from orchestrator.clock import Clock, time_text
from solvers.analysis.explain import Cause, Explanation, Step
from solvers.analysis.explain.phrases import MOST_NAMED
from solvers.analysis.explain.phrases import duration as duration
from solvers.analysis.explain.phrases import wait_text as wait_text
from solvers.error_collector import listing

CAUSE_LABELS: dict[Cause, str] = {
    "processing": "Processing",
    "release": "Waiting for release",
    "min_wait": "Minimum wait in the recipe",
    "transport": "Transport",
    "lag": "Minimum lag in the recipe",
    "past": "Waiting before the replan",
    "material": "Waiting for a material",
    "expiry": "Waiting after a material expired",
    "pin": "Waiting for a pinned start",
    "machine": "Waiting for a machine",
    "blocked": "Waiting for a blocked machine",
    "ban": "Waiting out a banned changeover",
    "same_machine": "Waiting for the same machine",
    "maintenance": "Waiting for maintenance",
    "load": "Waiting for its load",
    "cleaning": "Waiting for cleaning",
    "campaign": "Cleaning at a campaign limit",
    "reclean": "Waiting for a reclean",
    "crew": "Waiting for a crew",
    "tool": "Waiting for a tool",
    "room": "Waiting for its room",
    "bin": "Waiting for a bin",
    "calendar": "Outside working hours",
    "clean_hold": "Held back by a clean hold",
    "dirty_hold": "Held back by a dirty hold",
    "idle": "Held back by the plan",
}

_BOUNDS: dict[Cause, str] = {"past": "what has already happened", "material": "the receipts", "pin": "the pins"}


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
    place = f"on {step.machine}" if step.stands_for is None else f"({step.stands_for}, no machine)"
    return f"{step.operation} {place}: ready at {ready}, runs from {start} to {end}"


def step_lines(step: Step) -> list[str]:
    """A line for each wait of the step, then one for its run."""
    return [wait_text(step, cause) for cause in sorted(step.minutes, key=lambda cause: cause == "processing")]


def _longest_wait(why: Explanation) -> str:
    if (cause := why.main_cause) is None:
        return f"{'Since the replan' if why.minutes['past'] else 'Once released'}, it never waited for the plant."
    worst = max(why.steps, key=lambda step: step.minutes.get(cause, 0))
    total = f"{duration(why.minutes[cause])}, including " if worst.minutes[cause] < why.minutes[cause] else ""
    return f"It lost the most time {CAUSE_LABELS[cause].lower()}: {total}{wait_text(worst, cause)}."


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
