"""Judges a robust plan on samples that its search has not seen, beside the ordinary plan."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import replace

from orchestrator.planning.plan import Plan
from orchestrator.planning.robustness import Expectation, Robustness
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.chances import chance_text, limit_sentences, open_chances
from orchestrator.workflows.scenarios.model import Risk
from orchestrator.workflows.scenarios.risk import Sampling
from orchestrator.workflows.scenarios.terminal import risk_text
from solvers.error_collector import listing

SECONDS_IF_STOPPED = 1.0


async def judged(plan: Plan, ordinary: Plan | None, risk: Risk, is_stopped: Callable[[], bool]) -> Plan:
    """The plan with its `robustness`, from the samples that `pharmsched chances` draws with the plan's seed.

    A run that is stopped draws fewer.
    """
    own, *others = (Sampling(one, risk, plan.options.seed) for one in (plan, ordinary) if one)
    started = time.monotonic()
    while own.done < risk.samples:
        for sampling in (own, *others):
            sampling.draw()
        await asyncio.sleep(0)  # lets a signal in
        if is_stopped() and time.monotonic() - started > SECONDS_IF_STOPPED:
            break
    chances = own.chances()
    expected = own.expectation()
    usual = others[0].expectation() if others else None
    sentences = [f"Robust plan: expect {_in_words(expected)}."]
    if usual:
        sentences.append(f"The ordinary plan that the search began with would have {_in_words(usual)}.")
    unsure = (one for one in open_chances(plan.problem, chances) if one.share < 1)
    if names := listing(f"{one.job.id} ({chance_text(one.share)})" for one in unsure):
        sentences.append(f"The least chance of being on time: {names}.")
    sentences += limit_sentences(chances)
    sentences.append(f"Judged on fresh samples: {risk_text(Risk(own.done, risk.time_spread, risk.breakdowns))}.")
    return replace(plan, robustness=Robustness(own.done, expected, usual, "\n".join(sentences)))


def _in_words(expected: Expectation) -> str:
    return f"{expected.late_orders:.2f} late orders and {duration(round(expected.lateness))} of lateness in all"
