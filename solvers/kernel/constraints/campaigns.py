"""Campaign limits in minutes, and for single families. `setups` keeps the limit in lots that a machine has for all."""

from solvers.kernel.compiler.jit import entry, inlined
from solvers.kernel.flags import EARLY_MAJOR
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState
from solvers.model.problem import CampaignLimit, Problem


def campaign_fields(problem: Problem) -> Fields:
    """The arrays of the limits that apply to each option, and of when the open campaigns began."""
    machines = {machine.id: machine for machine in problem.machines}
    lots, minutes = [], []
    if any(machine.max_campaign_minutes is not None or machine.campaign_limits for machine in problem.machines):
        unlimited = CampaignLimit()
        for job, op in problem.operations():
            for machine in map(machines.__getitem__, op.times):
                own = machine.campaign_limits.get(job.family_of(op), unlimited)
                lots.append(_least(own.lots, machine.max_campaign))
                minutes.append(_least(own.minutes, machine.max_campaign_minutes))
    return {
        "has_campaign_limits": bool(lots),
        "campaign_lots": lots,
        "campaign_minutes": minutes,
        "campaign_began": [machine.campaign_began for machine in problem.machines],
    }


def _least(*limits: int | None) -> int:
    return min((limit for limit in limits if limit is not None), default=NEVER)


@entry
def carries_campaign_on(arrays: ProblemArrays, state: ScheduleState, op: int) -> bool:
    """Whether the setup that `setup_owed` has given the operation is a minor clean."""
    last = state.previous[op]
    # A campaign that was empty when the plan began also holds one lot after a minor clean.
    was_empty = state.campaign[last] == 0 and arrays.family[last] == arrays.family[op]
    return bool(state.campaign[op] > 1 or (was_empty and not state.flags[op] & EARLY_MAJOR))


@inlined
def has_too_many_lots(arrays: ProblemArrays, state: ScheduleState, op: int) -> bool:
    """Whether the operation is one more than its family's campaigns may hold."""
    return bool(arrays.has_campaign_limits and state.campaign[op] > arrays.campaign_lots[state.option[op]])


@inlined
def minutes_past_campaign(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """How much too late the run ends to be part of the campaign in front of it."""
    if not arrays.has_campaign_limits:
        return 0
    minutes: int = state.end[op] - state.began[state.previous[op]] - arrays.campaign_minutes[state.option[op]]
    return max(0, minutes)
