"""The metrics. Their names and labels are public: see docs/operate/metrics.md."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, product
from typing import get_args

from prometheus_client.metrics_core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric

from orchestrator.cluster import counters
from orchestrator.metrics.records import COMMANDS, Capacity, Ending, PlanFigures, RunHistory, RunStatus
from workers.wire import WorkerState

PREFIX = "pharmsched_"
MINUTE = 60
# A field of Figures: its metric, its factor and its meaning.
FIGURES = {
    "max_tardiness": ("max_tardiness_seconds", MINUTE, "How late the latest job is"),
    "total_tardiness": ("tardiness_seconds", MINUTE, "The tardiness of all jobs together"),
    "late_jobs": ("late_jobs", 1, "Jobs that end after their due date"),
    "makespan": ("makespan_seconds", MINUTE, "From the start of the plan to the end of the last operation"),
    "setup_time": ("setup_seconds", MINUTE, "Time spent on cleaning and changeovers"),
    "lead_time": ("lead_time_seconds", MINUTE, "The mean time from a job's release to its end"),
    "operations": ("operations", 1, "Operations"),
}
# The same for the figures that only some plants have, and no department
FURTHER_FIGURES = {
    "shift_cost": ("shift_cost", 1, "The cost of the overtime and the shifts that the plan has chosen."),
    "margin_shortfall": ("margin_shortfall_seconds", MINUTE, "How far all jobs together end inside the margin."),
    "weighted_tardiness": ("weighted_tardiness_seconds", MINUTE, "Each job's tardiness times its priority, in total."),
    "flow_time": ("flow_time_seconds", MINUTE, "From each job's first start to its end, in total."),
    "earliness": ("earliness_seconds", MINUTE, "How long all jobs together end before their dates."),
}

Series = Iterable[tuple[Sequence[str], float]]


def redis_up(up: bool) -> Metric:
    """The gauge that says whether Redis could be read."""
    return _gauge("redis_up", "Whether Redis could be read. If not, what it holds is left out.", (), [((), up)])


def of_capacity(capacity: Capacity) -> Iterator[Metric]:
    """The metrics of the workers and the queues."""
    workers = capacity.workers
    queues = capacity.queues
    by_state = [((state,), sum(worker.state == state for worker in workers)) for state in get_args(WorkerState)]
    yield _gauge("workers", "Live workers.", ("state",), by_state)
    slots = sum(worker.slots for worker in workers if worker.state == "ready")
    yield _gauge("worker_slots", "Tasks that the ready workers can run at a time.", (), [((), slots)])
    depth = sum(queue.depth for queue in queues)
    yield _gauge("queue_depth", "Tasks in Redis that no worker has taken.", (), [((), depth)])
    wait = max((queue.oldest_wait_seconds for queue in queues), default=0)
    yield _gauge("queue_oldest_wait_seconds", "How long the oldest of them has waited.", (), [((), wait)])


def of_runs(runs: list[RunStatus]) -> Iterator[Metric]:
    """The metrics of the runs under way.

    Runs have no series of their own, so each figure is that of the command's run that is worst off.
    """
    active = {name: [run for run in runs if run.command == name and run.state == "running"] for name in COMMANDS}

    def last_progress(command: str) -> float:
        latest = max((run.last_progress for run in runs if run.command == command), default=0)
        return min((run.last_progress for run in active[command]), default=latest)

    pending = sum(run.pending_tasks for run in runs if run.state == "running")
    yield _gauge("pending_tasks", "Tasks that runs wait for: held back, queued or running.", (), [((), pending)])
    yield _by_command("active_runs", "Runs under way.", (len(active[name]) for name in COMMANDS))
    yield _by_command(
        "run_progress_ratio",
        "The share of its budget that the least advanced active run has used.",
        (min((run.progress for run in active[name]), default=0) for name in COMMANDS),
    )
    yield _by_command(
        "run_last_progress_timestamp_seconds",
        "When the longest-waiting active run, or else the last run, started or last got an answer.",
        map(last_progress, COMMANDS),
    )


def of_results(history: RunHistory) -> Iterator[Metric]:
    """The metrics that stay true after the runs have ended: counts, last results, and the plans' figures."""
    latest = [history.latest[command] for command in COMMANDS]
    yield _by_command("last_success_timestamp_seconds", "When a run last finished.", (last.success for last in latest))
    yield _by_command("last_failure_timestamp_seconds", "When a run last failed.", (last.failure for last in latest))
    yield from _of_counts(history.counts)
    plans = {(command, "written"): last.plan for command, last in history.latest.items() if last.plan}
    for run in reversed(history.runs):
        if run.state == "running" and run.plan and run.command in COMMANDS:
            plans[run.command, "searching"] = run.plan
    yield from _of_plans(plans)


def _of_counts(counts: Mapping[str, int]) -> Iterator[Metric]:
    def counter(name: str, count: str, meaning: str, **labels: Sequence[str]) -> Metric:
        family = CounterMetricFamily(PREFIX + name, meaning, labels=list(labels))
        for values in product(*labels.values()):
            family.add_metric(values, counts.get("/".join((count, *values)), 0))
        return family

    yield counter("runs", "runs", "Runs that have ended.", command=COMMANDS, outcome=get_args(Ending))
    yield counter("tasks", "tasks", "Tries of tasks.", kind=counters.KINDS, outcome=get_args(counters.TryOutcome))
    yield counter("task_resubmissions", "resubmissions", "Tasks sent again.", reason=get_args(counters.Reason))
    yield counter("evaluations", "evaluations", "Plans that the workers have tried.")
    durations = HistogramMetricFamily(
        PREFIX + "task_duration_seconds", "A worker's time on a task that it completed.", labels=["kind"]
    )
    bounds = [*map(str, counters.DURATIONS), "+Inf"]
    for kind in counters.KINDS:
        up_to = accumulate(counts.get(f"duration/{kind}/{bound}", 0) for bound in bounds)
        durations.add_metric([kind], list(zip(bounds, up_to, strict=True)), counts.get(f"microseconds/{kind}", 0) / 1e6)
    yield durations


def _of_plans(plans: Mapping[tuple[str, str], PlanFigures]) -> Iterator[Metric]:
    """The plans' figures. With no plan there is no series, since zero would read as a perfect plan."""
    labels = ("command", "stage")
    for field, name, factor, meaning in (
        ("deadline_overrun", "deadline_overrun_seconds", MINUTE, "By how much the plan misses its deadlines."),
        ("wait_overrun", "hold_overrun_seconds", MINUTE, "By how much the plan exceeds its hold times."),
        ("department_count", "departments", 1, "Departments, also those too small to have series of their own."),
    ):
        series = [(which, factor * getattr(plan, field)) for which, plan in plans.items()]
        yield _gauge(f"plan_{name}", meaning, labels, series)
    for field, (name, factor, meaning) in FIGURES.items():
        series = [(which, factor * getattr(plan.plant, field)) for which, plan in plans.items()]
        yield _gauge(f"plan_{name}", f"{meaning}, in the whole plant.", labels, series)
        parts = [
            ((*which, department), factor * getattr(figures, field))
            for which, plan in plans.items()
            for department, figures in plan.departments.items()
        ]
        yield _gauge(f"department_{name}", f"{meaning}, in one department.", (*labels, "department"), parts)
    for field, (name, factor, meaning) in FURTHER_FIGURES.items():
        values = ((which, getattr(plan.plant, field)) for which, plan in plans.items())
        if series := [(which, factor * value) for which, value in values if value is not None]:
            yield _gauge(f"plan_{name}", meaning, labels, series)


def _by_command(name: str, meaning: str, values: Iterable[float]) -> Metric:
    return _gauge(name, meaning, ("command",), zip(zip(COMMANDS), values, strict=True))


def _gauge(name: str, meaning: str, labels: Sequence[str], series: Series) -> Metric:
    family = GaugeMetricFamily(PREFIX + name, meaning, labels=labels)
    for values, value in series:
        family.add_metric(values, value)
    return family
