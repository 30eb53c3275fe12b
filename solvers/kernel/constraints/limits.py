"""Which machines have limits, so that their operations need a `review`, and which of them need a `closing`."""

from solvers.kernel.problem_arrays import Fields
from solvers.model.problem import Machine, Problem


def limit_fields(problem: Problem) -> Fields:
    """The arrays of the operations that are to be reviewed, and of the machines that are to be closed."""
    machines = problem.machines
    limited = {machine.id for machine in machines if _has_limits(machine)}
    closing = [n for n, machine in enumerate(machines) if machine.max_dirty_hold is not None or machine.maintenance]
    return {
        "has_limits": bool(limited),
        "limits_delay": any(map(_may_ask_for_delays, machines)),
        "is_limited": [not limited.isdisjoint(op.times) for _, op in problem.operations()] if limited else [],
        "n_closing": len(closing),
        "closing": closing,
    }


def _has_limits(machine: Machine) -> bool:
    tables = (machine.banned, machine.maintenance, machine.campaign_limits, machine.setup_percent_by_crew)
    return any(tables) or _may_ask_for_delays(machine)


def _may_ask_for_delays(machine: Machine) -> bool:
    limits = (machine.max_dirty_hold, machine.max_clean_hold, machine.max_campaign_minutes, machine.capacity)
    by_family = (limit.minutes for limit in machine.campaign_limits.values())
    return any(limit is not None for limit in (*limits, *by_family)) or any(task.crew for task in machine.maintenance)
