"""The further KPIs of the jobs' times."""

from collections.abc import Iterable, Mapping

from solvers.model.problem import Job
from solvers.model.schedule import Placement


def job_kpis(jobs: Iterable[Job], margin: int, placed: Mapping[str, Placement]) -> dict[str, int]:
    """The margin shortfall, weighted tardiness, flow time and earliness of these jobs, whether or not they apply."""
    totals = dict.fromkeys(("margin_shortfall", "weighted_tardiness", "flow_time", "earliness"), 0)
    for job in jobs:
        runs = [placed[operation.id] for operation in job.operations]
        end = max(run.end for run in runs)
        totals["flow_time"] += end - min(run.start for run in runs)
        if job.promised is not None:
            spare = job.promised - end
            totals["margin_shortfall"] += max(0, margin - max(0, spare))
            totals["weighted_tardiness"] += job.priority * max(0, -spare)
            totals["earliness"] += max(0, spare)
    return totals


def stated_job_kpis(
    names: Iterable[str], jobs: Iterable[Job], margin: int, placed: Mapping[str, Placement]
) -> dict[str, int]:
    """Those of `job_kpis` that are named."""
    wanted = set(names) - {"shift_cost"}
    return {name: value for name, value in job_kpis(jobs, margin, placed).items() if name in wanted} if wanted else {}
