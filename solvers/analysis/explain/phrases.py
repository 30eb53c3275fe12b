"""Durations, and the waits of a step, in a production manager's words."""

from collections import Counter
from collections.abc import Iterable

from solvers.analysis.explain.explanation import Cause, Holder, Step
from solvers.error_collector import listing

MOST_NAMED = 3
# Each follows a duration: "3 h in the queue for press1". {0} is the step's place, and {1} its `names` for the cause.
_PHRASES: dict[Cause, str] = {
    "processing": "of processing",
    "release": "until its release",
    "min_wait": "of minimum wait, as the recipe asks",
    "transport": "on the way to {0}",
    "past": "of waiting that is past or frozen",
    "material": "for a receipt of {1}",
    "pin": "until its pinned start on {0}",
    "machine": "in the queue for {0}",
    "blocked": "while {0} was blocked",
    "cleaning": "for the cleaning of {0}",
    "crew": "for a free crew at {0}",
    "tool": "for a tool at {0}",
    "bin": "for a free bin after {0}",
    "calendar": "for working hours at {0}",
    "lag": "for its lag from {1}",
    "expiry": "for a receipt of {1}, as the stock had expired",
    "ban": "at {0}, which bans {1}",
    "same_machine": "in the queue for {0} while another machine was free, as it must share that of {1}",
    "maintenance": "for the maintenance {1} of {0}",
    "load": "for the rest of its load on {0}",
    "campaign": "for a major clean of {0} in place of a minor one, as its campaign was at the limit",
    "reclean": "for the reclean of {0}",
    "room": "while the room of {0} held {1}",
    "clean_hold": "at {0}, whose clean was put off to keep its clean hold time",
    "dirty_hold": "at {0}, which could not have been cleaned within its dirty hold time after an earlier run",
    "idle": "at {0}, which stood free",
}
# What stands between a phrase and the lots that it is about.
_BEFORE_LOTS: dict[Cause, str] = {
    "machine": ", behind",
    "ban": ", behind",
    "blocked": " by",
    "load": ":",
    "room": ", for",
}


def duration(minutes: int) -> str:
    """Minutes as `2 d 3 h 5 min`. It is exact, so that parts add up. A day is 24 hours."""
    hours, rest = divmod(abs(minutes), 60)
    days, hours = divmod(hours, 24)
    parts = [f"{count:,} {unit}" for count, unit in ((days, "d"), (hours, "h"), (rest, "min")) if count]
    return ("-" if minutes < 0 else "") + (" ".join(parts) or "0 min")


def wait_text(step: Step, cause: Cause) -> str:
    """The time that a step spent on one cause, with the lots and resources that held it up."""
    names = listing(step.names.get(cause, ()), MOST_NAMED)
    text = f"{duration(step.minutes[cause])} {_PHRASES[cause].format(step.place, names or 'another family')}"
    if cause == "idle" and step.held_for:
        return f"{text}, so that the lot keeps its hold time before {step.held_for}"
    if names and cause in ("tool", "crew"):
        text += f", during {'the downtime of ' if cause == 'tool' else ''}{names}"
    if not (holders := [holder for holder in step.holders if holder.cause == cause]):
        return text
    lots = _longest((holder.job, holder) for holder in holders)
    if cause in _BEFORE_LOTS:
        return f"{text}{_BEFORE_LOTS[cause]} {lots}"
    resources = _longest((holder.resource, holder) for holder in holders)
    return f"{text}, with {resources} {'taken by' if cause == 'bin' else 'busy on'} {lots}"


def _longest(holders: Iterable[tuple[str, Holder]]) -> str:
    held: Counter[str] = Counter()
    for name, holder in holders:
        held[name] += holder.minutes
    return listing((name for name, _ in held.most_common()), MOST_NAMED)
