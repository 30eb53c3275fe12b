"""pharmsched explain"""

from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("order")
def explain(folder: Path, order: str) -> None:
    """Say why an order is late, or where its time goes. DIR is a folder that `solve` wrote."""
    from orchestrator.clock import clock_of
    from orchestrator.inputs.plan_folder import read_plan_folder
    from orchestrator.reports.explanation_text import explanation_text
    from orchestrator.reports.orders import order_result
    from solvers.analysis.explain import Explainer
    from solvers.error_collector import listing, shortened
    from solvers.errors import InputError
    from solvers.suggest import Suggester

    problem, schedule = read_plan_folder(folder)
    explainer = Explainer(problem, schedule)
    if order not in explainer.jobs:
        owners = (job.id for job, operation in problem.operations() if operation.id == order)
        hint = Suggester(explainer.jobs).hint(next(owners, order))
        known = f"; its orders are {listing(explainer.jobs)}" if explainer.jobs else ""
        raise InputError(f"{folder}: the plan has no order {shortened(order)!r}{hint or known}")
    row = order_result(explainer.jobs[order], {placement.id: placement for placement in schedule.operations})
    say(explanation_text(explainer.explain(order), row.status, clock_of(problem)))
