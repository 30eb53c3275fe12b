"""The other departments' plans. They stay exactly as they are wherever the rules allow, and slide elsewhere."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from msgspec.structs import replace

from orchestrator.workflows.replan.department.division import Division
from orchestrator.workflows.replan.loads import without_runs
from orchestrator.workflows.replan.repair import Repair, holding, in_order_of_time
from orchestrator.workflows.replan.reported_maintenance import tasks_in
from orchestrator.workflows.replan.upkeep import with_open_work
from solvers.checker import check
from solvers.construction.warm_start import Sequence, entry_of
from solvers.errors import InputError
from solvers.model.groups import connected
from solvers.model.links import Links
from solvers.model.precedence import linked_within, pulled_forward, topological_order
from solvers.model.problem import History, Job, Machine, Problem
from solvers.model.schedule import Placement, Schedule
from solvers.model.worker_pools import worker_pools
from solvers.preprocessing.past_links import minute_of

Runs = Mapping[str, Placement]


def fixed_plans(problem: Problem, division: Division, old: Schedule, sequence: Sequence) -> tuple[Schedule, Sequence]:
    """The fixed steps with the others' upkeep, and their sequence, supposing that the department is never late."""
    fixed = division.fixed
    theirs = _only_with(problem, division)
    wanted = _only(old, fixed)
    if (schedule := valid_schedule(theirs, wanted)) is None:
        schedule, sequence = nearest_schedule(theirs, wanted, [sequence], fixed)
    return _only(schedule, fixed), tuple(step for step in sequence if step.operation in fixed)


def _only(schedule: Schedule, steps: Collection[str]) -> Schedule:
    others = {run.id for run in schedule.operations if run.id not in steps}
    return replace(schedule, operations=without_runs(schedule.operations, others))


def valid_schedule(problem: Problem, plan: Schedule) -> Schedule | None:
    """The history with a plan's open runs and upkeep, if nothing is missing and the checker passes them."""
    schedule = with_open_work(problem, plan)
    return None if schedule is None or check(problem, schedule) else schedule


def nearest_schedule(
    problem: Problem, plan: Schedule, sequences: Iterable[Sequence], fixed: Collection[str]
) -> tuple[Schedule, Sequence]:
    """A plan, slid as far as the rules demand, and its sequence. Raises InputError if no slide will do.

    A repair times all cleans and crews anew, which shifts work that nothing holds up. So this also tries a repair of
    only what lies behind a late lot, and gives each department its fixed runs back if the checker passes them.
    """
    assert problem.history is not None
    wanted = plan.by_id()
    orders = list(dict.fromkeys((*sequences, tuple(map(entry_of, in_order_of_time(wanted.values()))))))
    repair = Repair(problem, wanted, plan)
    timing = repair.best(orders)
    sequence = repair.sequence(timing)
    if schedule := valid_schedule(problem, plan):
        return schedule, sequence
    found = []
    if held_up := _held_up(problem, wanted):
        history = _holding_with_tasks(problem, [run for name, run in wanted.items() if name not in held_up], plan)
        with suppress(InputError):
            partial = Repair(replace(problem, history=history), wanted, plan)
            found.append(valid_schedule(problem, partial.schedule(partial.best(orders))))
    if timing.is_feasible or not any(found):
        found.append(repair.schedule(timing))
    schedules = (_restored(problem, schedule, plan, fixed) for schedule in found if schedule)
    return min(schedules, key=lambda schedule: slide(schedule, wanted)), sequence


def _holding_with_tasks(problem: Problem, runs: list[Placement], plan: Schedule) -> History:
    """The history with these runs, and with the plan's maintenance in front of them."""
    assert problem.history is not None
    last_starts = {run.machine: run.start for run in in_order_of_time(runs)}
    tasks = {
        task.id: segments
        for machine, task in tasks_in(problem)
        if (segments := plan.maintenance.get(task.id)) and segments[-1].end <= last_starts.get(machine.id, -1)
    }
    return replace(holding(problem.history, runs), maintenance=tasks | problem.history.maintenance)


def slide(schedule: Schedule, wanted: Runs) -> int:
    """The minutes by which the schedule shifts the wanted runs, in all."""
    return sum(abs(run.start - wanted[run.id].start) for run in schedule.operations if run.id in wanted)


def _held_up(problem: Problem, wanted: Runs) -> set[str]:
    """The steps whose lots come too late for them, and all that lie behind those in a lot or on a machine."""
    links = Links(problem)
    behind = defaultdict(list)
    last_on: dict[str, str] = {}
    late = []
    for run in in_order_of_time(wanted.values()):
        op = links.operations[run.id]
        for name in (*op.after, *(lag.after for lag in op.lags), run.leader, last_on.get(run.machine)):
            behind[name].append(run.id)
        last_on[run.machine] = run.id
        comes = (wanted[name].end + links.wait(name, op) for name in op.after if name in wanted)
        lags = ((lag, wanted[lag.after]) for lag in op.lags if lag.after in wanted)
        breaks_lag = any(minute_of(other, lag.from_) + lag.min > minute_of(run, lag.to) for lag, other in lags)
        if max(comes, default=0) > run.start or breaks_lag or run.machine not in op.times:
            late.append(run.id)
    found = set(late)
    for name in late:
        more = [step for step in behind[name] if step not in found]
        found.update(more)
        late += more
    return found


def _restored(problem: Problem, schedule: Schedule, plan: Schedule, fixed: Collection[str]) -> Schedule:
    for machines in _groups(problem):
        theirs = {run.id: run for run in plan.operations if run.id in fixed and run.machine in machines}
        tasks = {task.id for machine, task in tasks_in(problem) if machine.id in machines}
        cleans = {name: segments for name, segments in plan.closing_cleans.items() if name in machines}
        restored = replace(
            schedule,
            operations=tuple(theirs.get(run.id, run) for run in schedule.operations),
            closing_cleans=schedule.closing_cleans | cleans,
            maintenance=schedule.maintenance | {name: work for name, work in plan.maintenance.items() if name in tasks},
        )
        if restored != schedule:
            schedule = valid_schedule(problem, restored) or schedule
    return schedule


def interleaved(problem: Problem, parts: Collection[Sequence], runs: Runs) -> list[Sequence]:
    """One sequence in which each part keeps its own order, and so its crews. The list is empty if there is none."""
    steps = [step for part in parts for step in part]
    number = {step.operation: n for n, step in enumerate(steps)}
    after = {op.id: op.after for _, op in problem.operations()}
    before = [[number[name] for name in after[step.operation] if name in number] for step in steps]
    # The order counts only among the machines that share workers, or on one machine.
    pool_of = {machine: min(pool.machines) for pool in worker_pools(problem) for machine in pool.machines}
    for part in parts:
        last: dict[str, int] = {}
        for step in part:
            pool = pool_of.get(step.machine, step.machine)
            before[number[step.operation]] += [last[pool]] if pool in last else []
            last[pool] = number[step.operation]
    if len(topological_order(before)) < len(steps):
        return []
    by_start = sorted(range(len(steps)), key=lambda n: runs[steps[n].operation].start)
    return [tuple(steps[n] for n in pulled_forward(before, by_start))]


def _groups(problem: Problem) -> list[frozenset[str]]:
    """The machines of the departments that share workers, and then those of each department."""
    department = {machine.id: machine.department for machine in problem.machines}
    sharing = connected(
        problem.departments(), [{department[m] for m in pool.machines} for pool in worker_pools(problem)]
    )
    groups = [*sharing, *([name] for name in problem.departments())]
    return list(dict.fromkeys(frozenset(m for m in department if department[m] in group) for group in groups))


def _only_with(problem: Problem, division: Division) -> Problem:
    """The problem with its history, and with no open work but the fixed steps and the others' upkeep."""
    history = problem.history
    assert history is not None
    stays = {*division.fixed, *(run.id for run in history.operations)}

    def cut(job: Job) -> Job:
        return replace(job, operations=tuple(linked_within(op, stays) for op in job.operations if op.id in stays))

    def without_upkeep(machine: Machine) -> Machine:
        begun = tuple(task for task in machine.maintenance if task.id in history.maintenance)
        return replace(machine, max_dirty_hold=None, maintenance=begun)

    return replace(
        problem,
        machines=tuple(without_upkeep(one) if one.id in division.machines else one for one in problem.machines),
        jobs=tuple(job for job in map(cut, problem.jobs) if job.operations),
        history=replace(history, setups=tuple(prepared for prepared in history.setups if prepared.id in stays)),
    )
