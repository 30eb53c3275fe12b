"""The choices of shifts under a horizon: the hours in which the orders are chosen, and what is given back."""

from collections.abc import Mapping
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.shifts.offers import Offers
from orchestrator.planning.spare_options import with_options_for_free
from orchestrator.planning.steadiness import Steadiness
from orchestrator.workflows.horizon.ranking import Ranking
from solvers.construction.warm_start import Sequence
from solvers.errors import InputError
from solvers.model.choices import Chosen, has_open_choices, with_every_option
from solvers.model.problem import Job, Problem
from solvers.preprocessing.people import with_open_choices


def options_for_horizon(
    problem: Problem,
    horizon: int,
    options: Options,
    start: Sequence,
    old: Mapping[str, str],
    steadiness: Steadiness | None,
) -> Chosen:
    """The options with which the orders that are needed by the horizon overrun it least, as list schedules judge it.

    So overtime is ordered before such an order is postponed, but not for orders that can wait.
    """
    if not has_open_choices(problem):
        return {}
    ranking = Ranking(with_every_option(problem), horizon, steadiness.runs if steadiness else ())
    needed = set(ranking.first(ranking.leading)) - ranking.later

    def limited(job: Job) -> Job:
        if job.id not in needed:
            return job
        return replace(job, due=job.promised, deadline=horizon if job.deadline is None else min(horizon, job.deadline))

    jobs = tuple(map(limited, ranking.only(needed).jobs))
    try:
        planner = Planner(replace(problem, jobs=jobs, postponed=()), with_fields(options, strategy="edd"), Progress())
    except InputError:  # one of them can never run, and will be postponed
        return dict(old)
    if start:
        planner.offer(start, old)
    return planner.chosen


def no_dearer_than(options: Options, problem: Problem, chosen: Chosen) -> Options:
    """The options of a search that may spend no more than these shifts cost. More would only serve later orders."""
    if not has_open_choices(problem):
        return options
    offers = Offers(problem, options.max_shift_cost)
    return with_fields(options, max_shift_cost=offers.cost(offers.nearest(chosen)))


def with_needed_shifts(plan: Plan, offered: Problem) -> Plan:
    """A plan of settled options as one of the open choices, less what it pays for and does not use."""
    if not offered.choices:
        return plan
    plan = with_fields(plan, problem=with_open_choices(plan.problem, offered))
    taken = plan.schedule.chosen
    cheapest = {
        choice.id: min(choice.options, key=lambda option: (option.cost, option.id != taken[choice.id])).id
        for choice in offered.choices
    }
    return with_options_for_free(plan, cheapest)
