"""Changes a finished plan's options where its schedule keeps every rule without them."""

from collections.abc import Mapping
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.plan import Plan
from solvers.analysis.kpis import summarize
from solvers.checker import check, measured
from solvers.model.choices import open_options, options_taken

MOST_CHECKED = 60_000  # operations, over all tries
LEAST_TRIES = 4


def with_options_for_free(plan: Plan, wanted: Mapping[str, str]) -> Plan:
    """The plan with as many of the wanted options as cost no more than its own, and need no change to its schedule."""
    problem = plan.problem
    taken = options_taken(problem, plan.schedule.chosen)
    changes = [
        (name, option.id)
        for name, options in open_options(problem).items()
        for option in options
        if option.id == wanted.get(name) and option != taken[name] and option.cost <= taken[name].cost
    ]
    schedule = plan.schedule
    groups = [changes] if changes else []
    for _ in range(max(LEAST_TRIES, MOST_CHECKED // max(1, len(schedule.operations)))):
        if not groups:
            break
        group = groups.pop(0)
        changed = measured(problem, replace(schedule, chosen=schedule.chosen | dict(group)))
        if not check(problem, changed):
            schedule = changed
        elif len(group) > 1:
            groups += group[len(group) // 2 :], group[: len(group) // 2]
    if schedule is plan.schedule:
        return plan
    points = plan.cost_points if schedule.kpis.shift_cost == plan.schedule.kpis.shift_cost else ()
    points = (*points[:-1], *(point._replace(chosen=schedule.chosen) for point in points[-1:]))
    return with_fields(plan, schedule=schedule, summary=summarize(problem, schedule), cost_points=points)
