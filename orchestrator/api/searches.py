"""The API's functions that search, on embedded workers or on a cluster."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from orchestrator.api.arguments import (
    AnyPath,
    cluster_config,
    log_notice,
    move_price_from,
    optional_path,
    options_from,
    params_file,
    read_source,
)
from orchestrator.caller import Caller, Notify, OnProgress
from orchestrator.files import require_writable
from orchestrator.inputs.load import Source
from orchestrator.inputs.times import horizon_minute
from orchestrator.metrics.monitor import Reporting
from orchestrator.planning.plan import Plan
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import Steps, StoredPlant, steps_of
from orchestrator.workflows.promise.run import PromiseRequest, PromiseResult, find_promise
from orchestrator.workflows.replan.department.division import department_named
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from orchestrator.workflows.robust.settings import robust_risk
from orchestrator.workflows.scenarios.results import ScenarioRanking
from orchestrator.workflows.solve import SolveInput, resume_solve, solve_new
from orchestrator.workflows.stored_plan import read_plan
from orchestrator.workflows.tune.request import create_run
from orchestrator.workflows.tune.run import TuningResult, run_tuning
from solvers.errors import InputError
from solvers.model.params import Params
from solvers.model.problem import Problem
from workers import wire


def solve(
    problem: Problem | AnyPath,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: Params | AnyPath | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    horizon: str | int | None = None,
    start: Plan | AnyPath | None = None,
    progress: OnProgress | None = None,
    orders: AnyPath | None = None,
    out: AnyPath | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
    margin: str | int | None = None,
    max_shift_cost: int | None = None,
    robust: bool = False,
    risk: Mapping[str, Any] | AnyPath | None = None,
) -> Plan:
    """Search for a good plan, and return it checked. Ctrl-C returns the best one so far.

    Args:
        problem: A problem, or a path that `load_problem` reads. Give the path of plant tables if `replan` or `promise`
            is to read new orders later: they need the recipes.
        time_limit: Seconds of search. With neither this nor `iterations`, 30.
        iterations: A budget of work in place of time. It gives the same plan on any workers.
        seed: The seed of the search.
        strategy: The method of the search, as for `--strategy`.
        params: The search's settings, or the path of a TOML file with them.
        objectives: The KPIs that count first, in place of the problem's own.
        workers: The number of embedded workers; by default one for each core.
        broker: The URL of a cluster's Redis server, whose workers are used in place of embedded ones.
        horizon: Postpone the orders that do not fit by then: a minute, a duration such as "2w", or a local date.
        start: A plan of this or a similar problem, or its folder. The search begins with its order of operations
            and its machines, unless a dispatching rule does better.
        progress: Gets a `ProgressReport` about five times a second from another thread, and one at the end. It can
            raise StopIteration to stop as Ctrl-C does. Any other exception stops the run too, and is raised again.
        orders: A CSV file or workbook that replaces the orders of plant tables.
        out: The folder for the plan, and for the checkpoints that `resume` needs. Without it nothing is written.
        notify: Gets each warning and notice. By default they go to the logger `pharmsched`.
        reporting: Where the run's metrics go.
        margin: The time by which each order should end before its date, in minutes or as a duration such as "8h".
            It replaces the problem's own.
        max_shift_cost: The most that the chosen overtime and shifts may cost together.
        robust: Search for the least expected lateness, and give the plan its `robustness`.
        risk: What a robust plan is made for: the keys of a `[risk]` table, or a TOML file with one. By default,
            process times vary by 10% and nothing breaks down.

    Raises:
        InputError: If the input is wrong or cannot be scheduled.
        SystemFailure: If the cluster or the disk fails. After a failure of the cluster, the best plan is in `out`.
    """
    options = options_from(time_limit, iterations, seed, strategy, params, objectives, margin, max_shift_cost)

    def read() -> SolveInput:
        source = read_source(problem, orders, notify)
        plant = StoredPlant(source.problem, source.tables)
        files = _with_params(source.files, params)
        steps, chosen = _start_from(start)
        given = SolveInput(plant, _horizon(horizon, plant), start=steps, files=files, chosen=chosen)
        return _with_risk(given, robust, risk)

    config = cluster_config(workers, broker, reporting)
    return solve_new(read, options, _writable(out), config, Caller(notify, progress))


def replan(
    folder: AnyPath,
    *,
    now: str | int,
    actuals: AnyPath | None = None,
    orders: AnyPath | None = None,
    downtime: AnyPath | None = None,
    pins: AnyPath | None = None,
    plant: AnyPath | None = None,
    freeze: str | int = 0,
    horizon: str | int | None = None,
    out: AnyPath | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: Params | AnyPath | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    progress: OnProgress | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
    move_price: str | int | None = None,
    stock: AnyPath | None = None,
    only: str | None = None,
    margin: str | int | None = None,
    max_shift_cost: int | None = None,
    robust: bool = False,
    risk: Mapping[str, Any] | AnyPath | None = None,
    announce: str | int | None = None,
) -> Plan:
    """Plan again from a later time. The new plan's `changes` list what moved.

    The arguments from `horizon` to `reporting`, those from `margin` on, and the errors, are those of `solve`.
    `out` may be `folder`.

    Args:
        folder: The folder of the plan that is being worked to.
        now: A local date and time, or a minute of the plan.
        actuals: A table of what went otherwise than planned: step, start, end.
        orders: The new export, in place of the plan's orders.
        downtime: A table of breakdowns and absences: resource, from, to.
        pins: A table of steps whose machine or start is decided.
        plant: The plant as it is now, in place of the plan's own.
        freeze: Hold what starts within so many minutes, or within a duration such as "24h".
        move_price: The lateness that moving one imminent step must save, in minutes or as a duration. At 0 the
            search moves work freely. The default grows with the plan, from 1 to 16 hours.
        stock: A table of what is in the warehouse at `now`: material, quantity.
        only: A department. It alone is planned again, against the others' plans. It does not go with `horizon`.
        robust: As for `solve`. It does not go with `only`.
        risk: As for `solve`.
        announce: The chosen shifts that begin within so many minutes, or such a duration, have been announced and
            stay. The default is a week, or as far as an earlier replan had it.
    """
    if only is not None and horizon is not None:
        raise InputError("--only does not go with --horizon: postponing an order changes the other departments' plans")
    if only is not None and robust:
        raise InputError("--only does not go with --robust: a delay spreads through all departments")
    options = options_from(time_limit, iterations, seed, strategy, params, objectives, margin, max_shift_cost)
    request = ReplanRequest(
        folder=Path(folder),
        now=str(now),
        freeze=str(freeze),
        actuals=optional_path(actuals),
        pins=optional_path(pins),
        downtime=optional_path(downtime),
        orders=optional_path(orders),
        plant=optional_path(plant),
        move_price=move_price_from(move_price),
        stock=optional_path(stock),
        announce=None if announce is None else str(announce),
    )

    def read() -> SolveInput:
        current, baseline, files = prepare(request, notify)
        department = None if only is None else department_named(current.problem, str(only))
        files = _with_params(files, params)
        given = SolveInput(current, _horizon(horizon, current), baseline=baseline, files=files, department=department)
        return _with_risk(given, robust, risk)

    config = cluster_config(workers, broker, reporting)
    return solve_new(read, options, _writable(out), config, Caller(notify, progress))


def promise(
    folder: AnyPath,
    orders: AnyPath,
    *,
    now: str | int | None = None,
    out: AnyPath | None = None,
    on_answer: Callable[[str], None] = log_notice,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: Params | AnyPath | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    progress: OnProgress | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
    move_price: str | int | None = None,
    margin: str | int | None = None,
) -> PromiseResult:
    """Say when new orders can be ready, and what an earlier date costs. The plan in `folder` stays as it is.

    The arguments from `time_limit` to `reporting`, and `margin`, are those of `solve`. The time limit is for all
    answers together.

    Args:
        folder: The folder of the plan.
        orders: A file with the new orders alone.
        now: What has started by then stays. By default, where the plan begins.
        out: The folder for the answers' plans and their page. Without it nothing is written.
        on_answer: Gets a line on the first answer as soon as it is checked, and on each better one.
        move_price: As for `replan`.

    Raises:
        InputError: If the input is wrong, or no date can be promised.
    """
    options = options_from(time_limit, iterations, seed, strategy, params, objectives, margin)
    since = None if now is None else str(now)
    request = PromiseRequest(Path(folder), Path(orders), since, _writable(out), move_price_from(move_price))
    if options.objectives:
        notify("Warning: --objectives has no effect here: answers are sought by their date and their cost.")
    caller = Caller(notify, progress)
    config = cluster_config(workers, broker, reporting)
    return caller.wait_for(find_promise(request, options, config, caller, on_answer))


def scenarios(
    file: AnyPath,
    *,
    out: AnyPath,
    until: str | None = None,
    total_time: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: Params | AnyPath | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    progress: OnProgress | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
    margin: str | int | None = None,
) -> ScenarioRanking:
    """Plan a plant and what-if scenarios of it, and compare them.

    The arguments from `time_limit` on are those of `solve`. The time limit is for each plan.

    Args:
        file: A scenario file, in TOML.
        out: The folder for the plans and their comparison.
        until: Be done when this computer's clock next shows this time, such as "06:00".
        total_time: Be done after this long, such as "8h" or "90min".
    """
    caller = Caller(notify, progress)
    # These load numba, which the other functions put off until their workers are starting.
    from orchestrator.workflows.scenarios.budget import read_limit
    from orchestrator.workflows.scenarios.records import SCENARIO_SET
    from orchestrator.workflows.scenarios.run import read_scenarios, run_scenarios

    options = options_from(time_limit, iterations, seed, strategy, params, objectives, margin)
    limit = read_limit(until, total_time)
    scenario_set, files = read_scenarios(Path(file), options, params_file(params), Path(out), notify)
    end = f", until {limit.until:%A %H:%M}" if limit.until else ""
    notify(f"The file has no mistakes. Making {len(scenario_set.scenarios):,} plans{end}.")
    options = replace(options, objectives=())  # They are the base's now, and a scenario may have its own.
    records = {SCENARIO_SET: scenario_set}
    with RunFolder.create(Path(out), "scenarios", options, inputs=files, settings=limit, records=records) as run:
        return run_scenarios(run, cluster_config(workers, broker, reporting), caller)


def tune(
    inputs: AnyPath | Iterable[AnyPath],
    *,
    out: AnyPath,
    trials: int = 30,
    runs: int = 6,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: Params | AnyPath | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    progress: OnProgress | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
    margin: str | int | None = None,
) -> TuningResult:
    """Tune the search's settings on past weeks. The best trial must beat `params`, or the defaults, on fresh seeds.

    The arguments from `time_limit` on are those of `solve`. The time limit is for each search.

    Args:
        inputs: Paths that `load_problem` reads. Of four or more, the last third is kept for the final test.
        out: The folder for params.toml and trials.html.
        trials: The choices of settings to try.
        runs: The searches for each trial, over all problems.
    """
    options = options_from(time_limit, iterations, seed, strategy, params, objectives, margin)
    paths = [Path(inputs)] if isinstance(inputs, str | PathLike) else [Path(path) for path in inputs]
    if not paths:
        raise InputError("inputs: expected at least one problem to tune on")
    require_writable(Path(out))

    def read(path: Path) -> Source:
        return read_source(path, None, notify)

    with create_run(Path(out), paths, read, options, trials, runs, params_file(params)) as run:
        return run_tuning(run, cluster_config(workers, broker, reporting), Caller(notify, progress))


def resume(
    folder: AnyPath,
    *,
    workers: int | None = None,
    broker: str | None = None,
    progress: OnProgress | None = None,
    notify: Notify = log_notice,
    reporting: Reporting | None = None,
) -> Plan | ScenarioRanking | TuningResult:
    """Carry on a run that was interrupted or killed, and return what the function that began it would have.

    The run keeps its own inputs and options. The arguments from `workers` on are those of `solve`.

    Args:
        folder: The `out` of a `solve`, `replan`, `scenarios` or `tune`.

    Raises:
        InputError: If the folder holds no run, or one that has finished.
    """
    with RunFolder.open(Path(folder)) as run:
        manifest = run.manifest
        if manifest.state == "finished":
            raise InputError(f"{run.path}: the {manifest.kind} run has already finished")
        if manifest.kind not in ("solve", "replan", "scenarios", "tune"):
            raise InputError(f"{run.path}: this version cannot resume a {manifest.kind!r} run of {manifest.version}")
        require_writable(run.path)
        notify(f"Resuming the {manifest.kind} run in {run.path}.")
        if manifest.build != wire.build() and manifest.options.seconds is None:
            notify(f"Another build ({manifest.version}) began it, so its unfinished searches start again.")
        config = cluster_config(workers, broker, reporting)
        if manifest.kind == "scenarios":
            from orchestrator.workflows.scenarios.run import run_scenarios  # loads numba

            return run_scenarios(run, config, Caller(notify, progress))
        if manifest.kind == "tune":
            return run_tuning(run, config, Caller(notify, progress))
        return resume_solve(run, config, Caller(notify, progress))


def _writable(out: AnyPath | None) -> Path | None:
    if folder := optional_path(out):
        require_writable(folder)
    return folder


def _with_params(files: Iterable[Path], params: Params | AnyPath | None) -> list[Path]:
    return [*files, *filter(None, [params_file(params)])]


def _with_risk(given: SolveInput, robust: bool, risk: Mapping[str, Any] | AnyPath | None) -> SolveInput:
    if not robust:
        if risk is not None:
            raise InputError("the settings of the risk samples need --robust; `pharmsched chances` samples any plan")
        return given
    settings = Path(risk) if isinstance(risk, str | PathLike) else risk
    files = [*given.files, settings] if isinstance(settings, Path) else given.files
    return replace(given, risk=robust_risk(settings, given.plant.problem), files=files)


def _horizon(given: str | int | None, plant: StoredPlant) -> int | None:
    return None if given is None else horizon_minute(given, plant.problem, plant.tables)


def _start_from(start: Plan | AnyPath | None) -> tuple[Steps, dict[str, str]]:
    if start is None:
        return (), {}
    if isinstance(start, str | PathLike):
        start = read_plan(Path(start))
    if not isinstance(start, Plan):
        raise InputError(f"start: expected a Plan or the path of its folder, found a {type(start).__name__}")
    return steps_of(start.sequence), start.schedule.chosen
