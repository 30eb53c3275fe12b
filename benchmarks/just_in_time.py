"""How far flow time and earliness lower the lots in waiting, on the synthetic example plant or on a problem.

A lot waits from the end of a step until its next step starts. All plans begin from the same usual plan.
"""

import argparse
from itertools import accumulate
from pathlib import Path

from benchmarks.common import hardware, table
from benchmarks.runs import finished, warm_cluster
from orchestrator.api import Plan, example_plant, load_problem, solve
from orchestrator.reports.orders import order_results
from solvers.model.job_kpis import job_kpis

PUNCTUAL = ("max_tardiness", "margin_shortfall", "late_jobs", "total_tardiness")
DAY = 24 * 60
HEADER = (
    *("plan", "flow time, days", "waiting within orders, lot-days", "all waiting, lot-days", "most lots waiting"),
    *("late orders", "at risk", "orders that end later", "that are more late"),
)


def waits(plan: Plan, within_orders: bool) -> list[tuple[int, int]]:
    """For each lot that another step takes, from when until when it waits. Its minimum wait does not count."""
    placed = plan.schedule.by_id()
    job_of = {op.id: job.id for job, op in plan.problem.operations()}
    return [
        (placed[name].end + op.min_wait, placed[op.id].start)
        for job, op in plan.problem.operations()
        for name in op.after
        if placed[name].end + op.min_wait < placed[op.id].start and (job_of[name] == job.id or not within_orders)
    ]


def row(name: str, plan: Plan, usual: Plan) -> list[object]:
    """The figures of one plan, beside the usual one."""
    before = {order.job.id: order for order in order_results(usual.problem, usual.schedule)}
    orders = order_results(plan.problem, plan.schedule)
    changes = sorted(change for start, end in waits(plan, False) for change in ((start, 1), (end, -1)))
    return [
        name,
        f"{job_kpis(plan.problem.jobs, 0, plan.schedule.by_id())['flow_time'] / DAY:,.0f}",
        *(f"{sum(end - start for start, end in waits(plan, within)) / DAY:,.0f}" for within in (True, False)),
        max(accumulate(step for _, step in changes), default=0),
        plan.schedule.kpis.late_jobs,
        sum(order.status == "at risk" for order in orders),
        sum(order.finish > before[order.job.id].finish for order in orders),
        sum(order.lateness > before[order.job.id].lateness for order in orders),
    ]


def main() -> None:
    """Makes the plans, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path, nargs="?", help="by default the example plant")
    parser.add_argument("--iterations", type=int, default=300, help="for each search")
    parser.add_argument("--margin", default="8h")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    problem = load_problem(options.problem) if options.problem else example_plant()
    with warm_cluster(options.workers, None) as broker:

        def planned(start: Plan | None = None, *last: str, strategy: str = "auto") -> Plan:
            objectives = (*PUNCTUAL, *last) if last else ()
            given = {"iterations": options.iterations, "margin": options.margin, "broker": broker}
            return finished(solve(problem, strategy=strategy, objectives=objectives, start=start, **given))

        usual = planned()
        plans = {
            "usual": usual,
            "`flow_time`, the shift alone": planned(usual, "flow_time", strategy="edd"),
            "`flow_time`": planned(usual, "flow_time"),
            "`earliness`": planned(usual, "earliness", "flow_time"),
        }
    print(f"{hardware()}; {options.iterations} iterations; margin {options.margin}")
    print(table(list(HEADER), [row(name, plan, usual) for name, plan in plans.items()]))


if __name__ == "__main__":
    main()
