"""The API's functions that need no search: they read, write, check and explain."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

from orchestrator.api.arguments import AnyPath, log_notice, optional_path, read_source
from orchestrator.caller import Notify
from orchestrator.clock import clock_of, when_of
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.schedule_file import read_schedule_file
from orchestrator.planning.archive import batches_in, orders_in
from orchestrator.planning.plan import Plan
from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.reports import folder as plan_folder
from orchestrator.reports.archive import ARCHIVE_CSV
from orchestrator.reports.explanation_text import explanation_text
from orchestrator.reports.orders import Status, order_result
from orchestrator.reports.postponed_explanation import dropped_explanation, postponed_explanation
from orchestrator.runs.told_file import read_told
from orchestrator.workflows.adherence.run import AdherenceResult, review_adherence
from orchestrator.workflows.stored_plan import read_plan
from solvers import checker
from solvers.analysis.explain import Explainer, Explanation
from solvers.analysis.open_work import finished_jobs
from solvers.error_collector import listing, shortened
from solvers.errors import InputError
from solvers.model.problem import JobStatus, Postponed, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.postponed import take_in
from solvers.suggest import Suggester
from solvers.validation.fields import validate


@dataclass(frozen=True)
class ExplainResult:
    """Why an order ends when it does, or why it is left out.

    Attributes:
        status: Whether the order is late, at risk or on time, as in the report. Or that it is postponed, scrapped or
            cancelled.
        explanation: Its minutes by cause, and the steps that decided its finish. None if it is left out.
        text: The same in words, as `pharmsched explain` prints it.
        postponed: Its entry in the problem, with the reason, if it is postponed.
    """

    status: Status | JobStatus | Literal["postponed"]
    explanation: Explanation | None
    text: str
    postponed: Postponed | None = None


def load_problem(path: AnyPath, orders: AnyPath | None = None, *, notify: Notify = log_notice) -> Problem:
    """Read a problem from a workbook, a folder of CSV files, a problem file or a job shop text file.

    Args:
        path: The file or folder.
        orders: A CSV file or workbook that replaces the orders of plant tables.
        notify: Gets each warning. By default they go to the logger `pharmsched`.

    Raises:
        InputError: With all the mistakes of the input.
    """
    return read_source(Path(path), orders, notify).problem


def load_schedule(path: AnyPath) -> Schedule:
    """Read a schedule file that any tool wrote, for `check`."""
    return read_schedule_file(Path(path))


def load_plan(folder: AnyPath) -> Plan:
    """Read and check the plan in a folder that `solve`, `replan` or `write_plan` wrote.

    A folder does not keep the course of the search, so `history`, `evaluations`, `seconds`, `bound` and `changes`
    are empty, and `options` are the defaults.

    Raises:
        InputError: If the folder holds no plan, or its schedule breaks a rule.
    """
    return read_plan(Path(folder))


def write_plan(plan: Plan, out: AnyPath) -> None:
    """Write a plan's JSON files, report and spreadsheets into the folder `out`, replacing those that are there."""
    plan_folder.write_plan(plan, Path(out), plan.tables)


def check(problem: Problem, schedule: Schedule) -> list[str]:
    """List the rules of the problem that the schedule breaks; none if it is valid."""
    validate(problem)
    return checker.check(problem, schedule, when_of(problem))


def explain(plan: Plan | AnyPath, order: str) -> ExplainResult:
    """Say why an order is late or postponed, or where its time goes.

    Args:
        plan: A plan, or its folder.
        order: The id of one of its jobs.

    Raises:
        InputError: If the plan has no such order.
    """
    if isinstance(plan, str | PathLike):
        problem, schedule = read_plan_folder(Path(plan))
        return explained(problem, schedule, read_told(Path(plan), problem), order, place=f"{Path(plan)}: ")
    return explained(plan.problem, plan.schedule, plan.told, order)


def explained(
    problem: Problem, schedule: Schedule, told: ReplanInputs | None, order: str, place: str = ""
) -> ExplainResult:
    """`explain`, for the parts of a plan that has been checked. `place` leads the message of an error."""
    if entry := next((entry for entry in problem.postponed if entry.job.id == order), None):
        return ExplainResult("postponed", None, postponed_explanation(problem, schedule, entry), entry)
    for job in problem.dropped:
        if job.id == order and job.status:
            return ExplainResult(job.status, None, dropped_explanation(problem, job))
    explainer = Explainer(problem, schedule)
    if order not in explainer.jobs:
        if told and told.archive and order in orders_in(batches_in(told.archive.data)):
            raise InputError(f"{place}{shortened(order)!r} has left the plan; {ARCHIVE_CSV} has its runs")
        whole = take_in(problem)
        orders = [job.id for job in whole.jobs]
        owners = (job.id for job, operation in whole.operations() if operation.id == order)
        hint = Suggester(orders).hint(next(owners, order))
        known = f"; its orders are {listing(orders)}" if orders else ""
        raise InputError(f"{place}the plan has no order {shortened(order)!r}{hint or known}")
    status = order_result(
        explainer.jobs[order], schedule.by_id(), order in finished_jobs(problem), problem.margin
    ).status
    explanation = explainer.explain(order)
    return ExplainResult(status, explanation, explanation_text(explanation, status, clock_of(problem)))


def adherence(
    folder: AnyPath, actuals: AnyPath, *, out: AnyPath | None = None, notify: Notify = log_notice
) -> AdherenceResult:
    """Compare a plan with what happened, and propose corrected recipe times.

    Args:
        folder: The folder of the plan.
        actuals: A CSV file or workbook with the columns step, start and end.
        out: The folder for the page and the spreadsheets. Without it nothing is written.
        notify: Gets each warning. By default they go to the logger `pharmsched`.
    """
    return review_adherence(Path(folder), Path(actuals), optional_path(out), notify)
