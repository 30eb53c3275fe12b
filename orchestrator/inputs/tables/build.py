"""Builds the problem that plant tables describe."""

from datetime import datetime

from msgspec import structs

from orchestrator.clock import Clock, clock_from, when_of
from orchestrator.inputs.tables.calendar_doubts import warn_of_odd_hours
from orchestrator.inputs.tables.calendar_length import CalendarSizer
from orchestrator.inputs.tables.calendars import Calendars
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.choices import check_offers, with_choices
from orchestrator.inputs.tables.cleans import machines_of
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.finished_lots import FinishedLots, check_rows, without_finished_orders
from orchestrator.inputs.tables.fit import check_fit
from orchestrator.inputs.tables.jobs import JobBuilder
from orchestrator.inputs.tables.kinds import far_ahead
from orchestrator.inputs.tables.links import linked
from orchestrator.inputs.tables.model import PlantTables, Settings
from orchestrator.inputs.tables.no_machine import with_few_closed_times
from orchestrator.inputs.tables.opening_history import with_work_in_progress
from orchestrator.inputs.tables.pins_buffers import buffers_of, warn_of_unused_buffers, without_stale_pins
from orchestrator.inputs.tables.recipes import ProductRecipe, recipes_of
from orchestrator.inputs.tables.refusals import check_constraints
from orchestrator.inputs.tables.settings import UNKNOWN
from orchestrator.inputs.tables.tools import tools_of
from orchestrator.inputs.tables.yields import check_yields
from solvers.errors import InputError
from solvers.model.choices import with_every_option
from solvers.model.limits import MAX_INTERVALS, MAX_OPERATIONS
from solvers.model.precedence import cycles
from solvers.model.problem import Problem
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate


def clock_for(settings: Settings) -> Clock:
    """The clock that the settings give. If the start could not be read, any date serves to check the rest."""
    start = settings.start if settings.start != UNKNOWN.start else datetime(2000, 1, 1)
    return clock_from(start, settings.time_zone)


def build_problem(tables: PlantTables) -> Problem:
    """Check the tables and build their problem. Raises InputError with all their mistakes."""
    findings = Findings()
    tables = without_finished_orders(tables, findings)
    return build_linked(linked(without_stale_pins(tables, findings), findings), findings)


def build_linked(tables: PlantTables, findings: Findings, min_horizon: int = 0, since: int | None = None) -> Problem:
    """Build the problem of tables that `linked` has checked.

    The calendars reach past any plan, and to `min_horizon` at least. For a replan, `since` is when the work can begin.
    Its history then decides which pins and constraints can be kept. Otherwise the work in progress is the history.
    """
    clock = clock_for(tables.settings)
    recipes = recipes_of(tables, findings)
    calendars = Calendars(tables, clock, findings)
    machines = machines_of(tables, recipes, clock, findings)
    check_rows(tables, clock, findings)
    finished = FinishedLots(tables, clock, since or 0, findings)
    _check_orders(tables, recipes, finished, clock, findings)
    check_yields(tables, findings)
    check_offers(tables, findings)
    jobs = JobBuilder(tables, recipes, finished, clock, findings)
    materials = jobs.bills.materials(clock)
    buffers = buffers_of(tables, findings)
    tools = tools_of(tables, clock, findings)
    findings.raise_if_any()
    machines += jobs.records()
    problem = Problem(
        machines=tuple(machines),
        jobs=jobs.jobs(),
        workers=tuple(member.worker for member in calendars.staff),
        tools=tools,
        name=tables.settings.name,
        start=clock.local(0).isoformat(timespec="minutes"),
        time_zone=clock.time_zone,
        objectives=tables.settings.objectives,
        materials=materials,
        buffers=buffers,
        margin=tables.settings.margin,
    )
    validate(problem)
    sizer = _sizer(problem, calendars, since or 0)
    check_fit(tables, recipes, jobs, sizer, findings)
    findings.raise_if_any()
    horizon = sizer.calendar_length(min_horizon, since or 0)
    laid_out, workers = calendars.lay_out(machines, horizon)
    for row in tables.machines:
        if minutes := sizer.cleans_too_long.get(row.machine):
            cause = (
                f"a clean of {minutes} minutes never fits into the hours that {quoted(row.machine)} has a crew for it"
            )
            if row.setup_in_one_shift:
                cause += " within one shift"
            findings.warn(tables.spot(row), f"{cause}; a plan that needs that clean will be refused")
    problem = structs.replace(problem, machines=laid_out, workers=workers)
    problem = with_few_closed_times(problem, tables, since or 0, findings)
    if sum(len(one.closed) for one in problem.machines) + sum(len(one.shifts) for one in workers) > MAX_INTERVALS:
        raise InputError(f"the calendars and the downtime make more than {MAX_INTERVALS:,} shifts and closed times")
    until = horizon if sizer.more_hours else sizer.end
    problem = with_choices(problem, calendars, since or 0, until, horizon, findings)
    warn_of_odd_hours(calendars, with_every_option(problem), since or 0, horizon, findings)
    if since is not None:
        return problem
    problem = with_work_in_progress(tables, problem, clock, findings)
    warn_of_unused_buffers(tables, problem, findings)
    check_constraints(tables, problem, recipes, jobs, findings)
    findings.raise_if_any()
    if sizer.cleans_too_long or not sizer.all_placed or any(tool.downtime for tool in tools):
        require_schedulable(problem, when_of(problem))
    return problem


def _sizer(problem: Problem, calendars: Calendars, since: int) -> CalendarSizer:
    """A sizer with the usual hours or, if some step fits only into hours that are on offer, with all of those."""
    sizer = CalendarSizer(problem, calendars)
    has_offers = calendars.tables.overtime or calendars.tables.shift_choices
    if not has_offers or all(sizer.can_run(op.times, op.crew) for _, op in problem.operations()):
        return sizer

    def with_all_offers(plant: Problem, reach: int) -> Problem:
        return with_every_option(with_choices(plant, calendars, since, reach, reach, Findings()))

    return CalendarSizer(problem, calendars, with_all_offers)


def _check_orders(
    tables: PlantTables, recipes: dict[str, ProductRecipe], finished: FinishedLots, clock: Clock, findings: Findings
) -> None:
    orders = tables.orders
    operations = 0
    for order in orders:
        if recipe := recipes.get(order.product):
            finished.check_needs(order, recipe)
            operations += len(recipe.steps)
            if recipe.needs_quantity and order.quantity is None:
                cause = f"is needed, as the recipe of {quoted(order.product)} has {recipe.needs_quantity}"
                findings.mistake(tables.spot(order, "quantity"), cause)
            if operations - len(recipe.steps) <= MAX_OPERATIONS < operations:
                findings.mistake(tables.spot(order), f"the orders pass the limit of {MAX_OPERATIONS:,} steps here")
        release = clock.minute(order.release) if order.release else 0
        for header, end in (("due", order.due), ("deadline", order.deadline)):
            if end and (minute := clock.minute(end)) <= max(0, release):
                limit = "the order's release" if minute > 0 else "the start of the plan"
                findings.warn(tables.spot(order, header), f"is not after {limit}, so it cannot be met")
        for header, moment in (("release", order.release), ("due", order.due), ("deadline", order.deadline)):
            if moment and (doubt := far_ahead(moment, tables.settings.start)):
                findings.warn(tables.spot(order, header), doubt, "year")
    number = {order.order: index for index, order in enumerate(orders)}
    for cycle in cycles([[number[name] for name in order.needs if name in number] for order in orders]):
        path = " needs ".join(repr(orders[index].order) for index in [*cycle[:30], cycle[0]])
        findings.mistake(tables.spot(orders[cycle[0]], "needs"), f"the orders run in a circle: {path}")
