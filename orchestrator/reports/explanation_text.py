"""An order's explanation as a page of plain text."""

from textwrap import fill

from orchestrator.clock import Clock, time_text
from orchestrator.reports.orders import Status
from orchestrator.reports.terminal import aligned
from orchestrator.reports.wording import CAUSE_LABELS, duration, sentences, step_heading, step_lines
from solvers.analysis.explain import Explanation

WIDTH = 100


def explanation_text(why: Explanation, status: Status, clock: Clock | None) -> str:
    """What `pharmsched explain` prints: how the order stands, where its time went, and its deciding steps."""
    answer = sentences(why, clock)
    if status == "at risk":
        answer[0] += " That is little to spare, so it counts as at risk."
    if not why.hopeless and why.earliest_end < why.end:
        earliest = time_text(clock, why.earliest_end)
        answer.append(f"In an empty plant, and with no cleaning, it could finish no sooner than {earliest}.")
    parts = [(CAUSE_LABELS[cause], minutes) for cause, minutes in why.minutes.items() if minutes]
    rows = [
        [f"  {label}", duration(minutes), f"{minutes:,}", f"{minutes / why.end:.0%}" if why.end else ""]
        for label, minutes in [*parts, ("Total", max(0, why.end))]
    ]
    lines = [
        *(fill(sentence, WIDTH, break_long_words=False, break_on_hyphens=False) for sentence in answer),
        f"\nIts time, from the start of the plan ({time_text(clock, 0)}) to its finish:",
        aligned([["", "time", "minutes", "share"], *rows]),
        "\nThe steps that decided its finish:",
    ]
    for step in why.steps:
        lines += [f"  {step_heading(step, clock)}", *(f"      {line}" for line in step_lines(step))]
    return "\n".join(lines)
