"""Reads the new orders, and adds their jobs to a plan's problem."""

from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.inputs.json_shape import fit, refuse_other_format
from orchestrator.inputs.json_syntax import parse_json
from orchestrator.inputs.tables.build import build_linked
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.links import linked
from orchestrator.inputs.tables.model import OrderRow, PlantTables, Settings
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.settings import UNKNOWN
from orchestrator.inputs.tables.workbook import is_workbook
from orchestrator.inputs.text import decode_text, mistakes_in, read_bytes, readable_name
from orchestrator.planning.archive import ArchivedOrder
from orchestrator.workflows.promise.copies import CopyRow, JobCopier
from orchestrator.workflows.replan.archived_orders import ArchivedOrders
from solvers.error_collector import ErrorCollector, listing
from solvers.errors import InputError
from solvers.model.problem import PROBLEM_FORMAT, Job, Machine, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.people import choices_over, without_choices
from solvers.preprocessing.postponed import take_in
from solvers.preprocessing.step_records import with_own_records


def with_orders(
    problem: Problem,
    tables: PlantTables | None,
    schedule: Schedule,
    path: Path,
    notify: Callable[[str], None],
    archived: Mapping[str, ArchivedOrder],
) -> tuple[Problem, PlantTables | None]:
    """The problem and its tables with the orders of this file added last. The file is a table, or JSON with jobs."""
    with mistakes_in(path):
        data = read_bytes(path)
        if _is_json(path, data):
            if tables:
                raise InputError("this plan was made from plant tables, so the orders must be a table too")
            given = _problem_in(decode_text(data), problem)
            if used := listing(job.id for job in given.jobs if job.id in archived):
                raise InputError(f"the plan's archive has {used} already; list only new orders, under new ids")
            return _with_jobs(problem, given.jobs, given.machines), None
    findings = Findings()
    place = readable_name(path)
    gone = ArchivedOrders(archived, {job.id for job in take_in(problem).jobs})
    if tables:
        rows = Reader(findings, tables.settings).table(path, OrderRow)
        _require_new(rows, problem, gone, place, findings)
        _report(findings, notify)
        return _by_recipes(problem, gone.with_finished_lots(tables, rows), rows, place, schedule)
    clock = clock_of(problem)
    settings = Settings(clock.local(0), clock.time_zone) if clock else UNKNOWN
    copies = Reader(findings, settings).table(path, CopyRow)
    _require_new(copies, problem, gone, place, findings)
    findings.raise_if_any()
    copier = JobCopier(problem, place, findings)
    jobs = copier.jobs(copies)
    _report(findings, notify)
    for notice in copier.notices:
        notify(notice)
    return with_own_records(_with_jobs(problem, jobs), {job.id for job in jobs}), None


def _with_jobs(problem: Problem, jobs: Sequence[Job], machines: Iterable[Machine] = ()) -> Problem:
    """The problem with these jobs last, and with those of the machine records that their steps with no machine need."""
    new = {name for job in jobs for op in job.operations for name in op.times}
    new.difference_update(machine.id for machine in problem.machines)
    records = (machine for machine in machines if machine.id in new and machine.stands_for is not None)
    return replace(problem, machines=(*problem.machines, *records), jobs=(*problem.jobs, *jobs))


def _is_json(path: Path, data: bytes) -> bool:
    if is_workbook(data):
        return False
    return path.suffix.lower() == ".json" or data.lstrip(BOM_UTF8 + b" \t\r\n").startswith(b"{")


def _report(findings: Findings, notify: Callable[[str], None]) -> None:
    findings.raise_if_any()
    for warning in findings.warnings:
        notify(f"Warning: {warning}")


def _require_new(
    rows: Sequence[OrderRow | CopyRow], problem: Problem, gone: ArchivedOrders, place: str, findings: Findings
) -> None:
    known = Names("order", (job.id for job in take_in(problem).jobs))
    first_row: dict[str, int] = {}
    for row in rows:
        spot = Spot(place, row.row, "order")
        for lot in filter(None, map(gone.find, row.needs if isinstance(row, OrderRow) else ())):
            if lot.job.is_dropped:
                findings.mistake(Spot(place, row.row, "needs"), f"{quoted(lot.job.id)} was {lot.job.status}")
        if known.find(row.order) or gone.find(row.order):
            findings.mistake(spot, f"the plan has {quoted(row.order)} already; list only new orders, under new ids")
        elif row.order and first_row.setdefault(row.order, row.row) != row.row:
            findings.mistake(spot, f"{quoted(row.order)} is in row {first_row[row.order]} already")


def _problem_in(text: str, problem: Problem) -> Problem:
    """The plant is that of the plan, so the file may leave the machines out."""
    root, _ = parse_json(text)
    refuse_other_format(root, PROBLEM_FORMAT)
    root.pop("format", None)
    root.setdefault("machines", [])
    given = fit(root, Problem, ErrorCollector())
    if given.start is not None and given.start != problem.start:
        raise InputError(f"start: its minutes must count from the start of the plan, {problem.start or 'minute 0'}")
    return given


def _by_recipes(
    problem: Problem, tables: PlantTables, rows: Sequence[OrderRow], place: str, schedule: Schedule
) -> tuple[Problem, PlantTables]:
    """The plan's own jobs stay as they are. The calendars are laid out anew, to reach past the new orders too."""
    findings = Findings()
    now = problem.history.now if problem.history else 0
    both = replace(tables, orders=(*tables.orders, *rows), places=tables.places | {OrderRow.table: place})
    both = linked(both, findings)
    built = build_linked(both, findings, 2 * schedule.kpis.makespan, since=now)
    closed = {machine.id: machine.closed for machine in built.machines}
    workers = {worker.id: worker for worker in built.workers}
    names = {row.order for row in rows}
    whole = replace(
        problem,
        machines=tuple(replace(machine, closed=closed.get(machine.id, machine.closed)) for machine in problem.machines),
        workers=tuple(workers.get(worker.id, worker) for worker in problem.workers),
        choices=built.choices,
    )
    # The tables lay their choices out from minute 0, the archived ones too.
    known = {choice.id for choice in problem.choices}
    whole = without_choices(
        whole, (choices_over(built, now) - known) | known.difference(one.id for one in built.choices)
    )
    whole = _with_jobs(whole, [job for job in take_in(built).jobs if job.id in names], built.machines)
    # The new rows are in none of the plant's own sheets.
    orders = tuple(replace(row, row=0) if row.order in names else row for row in both.orders)
    return whole, replace(both, orders=orders, places=tables.places)
