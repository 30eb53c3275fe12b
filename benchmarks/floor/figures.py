"""What one run of the simulated floor comes to."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pharmsched
from benchmarks.floor.weeks import Simulation


def measured(
    simulation: Simulation, policy: Mapping[str, Any], on_mondays: Mapping[str, Any] | None = None
) -> dict[str, object]:
    """The figures of one run. Exits if a plan breaks a rule, or leaves an order out."""
    moved = []
    open_steps = 0
    with tempfile.TemporaryDirectory() as scratch:
        for morning in simulation.mornings(policy, Path(scratch), on_mondays):
            plan = morning.plan
            faults = pharmsched.check(plan.problem, plan.schedule)
            faults += [f"{entry.job.id} is postponed: {entry.reason}" for entry in plan.problem.postponed]
            if faults:
                raise SystemExit("\n".join([f"Day {morning.day}:", *faults]))
            moved.append(morning.moved)
            open_steps += morning.open_steps
    late = [minutes for minutes in morning.lateness.values() if minutes]
    return {
        "lateness": sum(late),
        "late orders": len(late),
        "worst": max(late, default=0),
        "moved": sum(moved),
        "open": open_steps,
        "by day": " ".join(map(str, moved)),
    }
