"""Fits a plan's runs and its upkeep, which is its closing cleans and maintenance, to another history."""

from msgspec.structs import replace

from orchestrator.workflows.replan.loads import without_runs
from orchestrator.workflows.replan.repair import in_order_of_time
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.remaining_work import with_history


def with_open_work(problem: Problem, plan: Schedule) -> Schedule | None:
    """The problem's history with the plan's other runs and upkeep. It may break a rule. None if it lacks a step."""
    history = problem.history
    assert history is not None
    open_steps = {op.id for _, op in problem.operations()}.difference(run.id for run in history.operations)
    runs = in_order_of_time(without_runs(plan.operations, plan.by_id().keys() - open_steps))
    machines = {machine.id for machine in problem.machines}
    if len(runs) < len(open_steps) or not machines.issuperset(run.machine for run in runs):
        return None
    limited = {machine.id for machine in problem.machines if machine.max_dirty_hold is not None}
    tasks = {task.id for machine in problem.machines for task in machine.maintenance}
    planned = replace(
        plan,
        operations=tuple(runs),
        closing_cleans={name: segments for name, segments in plan.closing_cleans.items() if name in limited},
        maintenance={name: segments for name, segments in plan.maintenance.items() if name in tasks},
    )
    return with_history(problem, planned)
