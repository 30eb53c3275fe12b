"""Each order's chance of being on time, in any plan."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from orchestrator.clock import clock_of, time_text
from orchestrator.files import require_writable, write_files
from orchestrator.planning.plan import Plan
from orchestrator.reports.terminal import aligned
from orchestrator.workflows.scenarios.chances import OrderChance, chance_text, limit_sentences, open_chances, risk_csv
from orchestrator.workflows.scenarios.folders import RISK_CSV
from orchestrator.workflows.scenarios.read_risk import risk_from
from orchestrator.workflows.scenarios.terminal import risk_text
from solvers.error_collector import listing, shortened
from solvers.model.limits import MAX_MINUTES
from solvers.model.materials import may_expire
from solvers.model.problem import Problem

MOST_PRINTED = 20


@dataclass(frozen=True)
class ChancesResult:
    """The chances that a plan's orders are on time.

    Attributes:
        orders: The planned orders that have a date and are not finished, the least likely first.
        samples: How many samples were drawn.
        all_on_time: The share of the samples in which all of these orders are on time.
        text: The same in words, as `pharmsched chances` prints it.
        missed_holds: For each order that misses a hold time or a lag in some samples, the share of those. What the plan
            itself misses does not count.
        missed_machine_limit: Likewise the share in which a machine misses a hold time or a maintenance window.
    """

    orders: list[OrderChance]
    samples: int
    all_on_time: float
    text: str
    missed_holds: dict[str, float] = field(default_factory=dict)
    missed_machine_limit: float = 0


def sample_plan(plan: Plan, settings: dict[str, Any], seed: int, out: Path | None) -> ChancesResult:
    """Replay a plan with the settings of a `[risk]` table. With `out`, write risk.csv into that folder."""
    from orchestrator.workflows.scenarios.risk import Sampling  # loads numba

    problem = plan.problem
    risk = risk_from(settings, problem)
    if out:
        require_writable(out)
    sampling = Sampling(plan, risk, seed)
    while sampling.done < risk.samples:
        sampling.draw()
    chances = sampling.chances()
    if out:
        write_files(out, {RISK_CSV: risk_csv(problem, chances)})
    orders = open_chances(problem, chances)
    all_on_time = chances.all_on_time / chances.samples
    lines = ["No open order of the plan has a date."]
    if orders:
        lines = [_table(problem, orders), "", f"{risk_text(risk)}. All are on time in {chance_text(all_on_time)}."]
    lines += limit_sentences(chances)
    if problem.postponed:
        lines.append(f"Postponed, and not counted: {listing(entry.job.id for entry in problem.postponed)}.")
    missed_holds = {name: count / chances.samples for name, count in chances.missed_holds.items()}
    missed_limit = chances.missed_machine_limit / chances.samples
    return ChancesResult(orders, chances.samples, all_on_time, "\n".join(lines), missed_holds, missed_limit)


def _table(problem: Problem, orders: list[OrderChance]) -> str:
    clock = clock_of(problem)
    never = "not within the shifts" + (" or the stock" if any(map(may_expire, problem.materials)) else "")
    rows = [["order", "chance", "due", "planned finish", "nine times in ten by"]]
    for one in orders[:MOST_PRINTED]:
        minutes = one.job.promised or 0, one.planned, one.nine_in_ten
        times = (never if minute >= MAX_MINUTES else time_text(clock, minute) for minute in minutes)
        rows.append([shortened(" ".join(one.job.id.split()), 50), chance_text(one.share), *times])
    if rest := orders[MOST_PRINTED:]:
        return f"{aligned(rows)}\nand {len(rest):,} more, each with at least {chance_text(rest[0].share)}"
    return aligned(rows)
