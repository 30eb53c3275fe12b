"""A problem with all of a scenario's changes."""

from orchestrator.workflows.scenarios.in_problem import capacity, demand, hours
from orchestrator.workflows.scenarios.in_problem.draft import ProblemDraft
from orchestrator.workflows.scenarios.model import ScenarioChanges
from orchestrator.workflows.scenarios.values import Place
from solvers.model.problem import Problem


def changed_problem(base: Problem, changes: ScenarioChanges, place: Place) -> Problem:
    """The problem with the changes, but for the objectives. A change with a mistake is reported and left out."""
    draft = ProblemDraft(base, place)
    demand.change_order_book(draft, changes)
    draft.horizon = hours.weekly_horizon(draft, changes)
    if changes.drop_orders:
        demand.drop_orders(draft, changes.drop_orders)
    for redating in changes.redate_orders:
        demand.redate(draft, redating)
    if changes.scale_demand:
        demand.scale_demand(draft, changes.scale_demand)
    for machine in changes.add_machines:
        capacity.add_machine(draft, machine)
    for worker in changes.add_workers:
        capacity.add_worker(draft, worker)
    for key, period in changes.periods():
        hours.change_hours(draft, key, period)
    capacity.scale_times(draft, changes.scale_times)
    capacity.scale_cleaning(draft, changes.scale_cleaning)
    capacity.limit_campaigns(draft, changes.max_campaign)
    if changes.remove_machines:
        capacity.remove_machines(draft, changes.remove_machines)
    capacity.remove_workers(draft, changes.remove_workers)
    return draft.problem()
