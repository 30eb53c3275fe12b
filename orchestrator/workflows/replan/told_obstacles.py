"""Why a run cannot start as planned, by what the actuals say about its order or its machine."""

from orchestrator.workflows.replan.situation import Situation
from solvers.model.precedence import linked_to
from solvers.model.schedule import Placement


def order_conflict(run: Placement, situation: Situation) -> str | None:
    """The cause, if the run's order, or a lot that it takes, is dropped or on hold when it is to start."""
    own, op = situation.steps[run.id]
    for job in (own, *(situation.steps[name][0] for name in linked_to(op))):
        if status := situation.states.status_at(job.id, run.start):
            return f"{job.id} is {status}" if job is own else f"it needs {job.id}, which is {status}"
    return None


def clean_conflict(run: Placement, situation: Situation) -> str | None:
    """The cause, if the run's machine is reported as not yet clean, or as under maintenance, when it is to start."""
    now = situation.now
    counts_on_past_clean = run.start >= now and any(segment.start < now for segment in run.setup.segments)
    if task := situation.maintenance.during(run.machine, run.segments):
        return f"{run.machine} is taken by {task}"
    recleans = (report for report in situation.recleans.get(run.machine, ()) if report.end is not None)
    for report in (*situation.cleans.get(run.machine, ()), *recleans):
        is_own = report.operation == run.id
        if report.end is None:
            if is_own or (report.operation is None and counts_on_past_clean):
                return f"{run.machine} has not been cleaned for it"
        elif run.start < report.end and (is_own or run.start >= (now if report.start is None else report.start)):
            return f"the clean of {run.machine} lasts until {situation.when(report.end)}"
    return None
