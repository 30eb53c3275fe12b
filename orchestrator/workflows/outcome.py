"""What a plan means for the exit code of the command that made it."""

from orchestrator.planning.plan import Plan
from orchestrator.workflows.exit_codes import DONE, INTERRUPTED, OVERRUN


def plan_exit_code(plan: Plan) -> int:
    """The exit code of the command that made this plan. What the past has missed does not count."""
    if plan.interrupted:
        return INTERRUPTED
    missed = plan.open_kpis.overrun or any(entry.misses_deadline for entry in plan.problem.postponed)
    return OVERRUN if missed else DONE
