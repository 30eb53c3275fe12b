"""The other departments' plans. They stay exactly as they are wherever the rules allow, and slide elsewhere."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from msgspec.structs import replace

from orchestrator.workflows.replan.repair import Repair, entry_of, holding, in_order_of_time
from solvers.checker import check
from solvers.construction.warm_start import Sequence
from solvers.errors import InputError
from solvers.model.groups import connected
from solvers.model.links import Links
from solvers.model.precedence import pulled_forward, topological_order
from solvers.model.problem import Job, Problem
from solvers.model.schedule import Kpis, Placement, Schedule
from solvers.model.worker_pools import worker_pools
from solvers.preprocessing.remaining_work import with_history

Runs = Mapping[str, Placement]

_UNMEASURED = Kpis(0, 0, 0, 0, 0, 0, 0)


def fixed_plans(problem: Problem, fixed: Collection[str], planned: Runs, sequence: Sequence) -> tuple[Runs, Sequence]:
    """The runs of the fixed steps and their sequence, supposing that the department delivers every lot in time."""
    theirs = _only_with(problem, fixed)
    wanted = {name: run for name, run in planned.items() if name in fixed}
    if (schedule := valid_schedule(theirs, wanted)) is None:
        schedule, sequence = nearest_schedule(theirs, wanted, [sequence], fixed)
    runs = {run.id: run for run in schedule.operations if run.id in fixed}
    return runs, tuple(step for step in sequence if step.operation in fixed)


def valid_schedule(problem: Problem, runs: Runs) -> Schedule | None:
    """The history with these runs for the open steps, if none is missing and the checker passes them."""
    assert problem.history is not None
    open_steps = {op.id for _, op in problem.operations()}.difference(run.id for run in problem.history.operations)
    if not runs.keys() >= open_steps:
        return None
    ahead = in_order_of_time(run for name, run in runs.items() if name in open_steps)
    if not {machine.id for machine in problem.machines}.issuperset(run.machine for run in ahead):
        return None
    schedule = with_history(problem, Schedule(_UNMEASURED, tuple(ahead)))
    return None if check(problem, schedule) else schedule


def nearest_schedule(
    problem: Problem, wanted: Runs, sequences: Iterable[Sequence], fixed: Collection[str]
) -> tuple[Schedule, Sequence]:
    """The wanted runs, slid as far as the rules demand, and their sequence. Raises InputError if no slide will do.

    A repair times all cleans and crews anew, which shifts work that nothing holds up. So this also tries a repair of
    only what lies behind a late lot, and gives each department its fixed runs back if the checker passes them.
    """
    assert problem.history is not None
    orders = list(dict.fromkeys((*sequences, tuple(map(entry_of, in_order_of_time(wanted.values()))))))
    repair = Repair(problem, wanted)
    timing = repair.best(orders)
    sequence = repair.sequence(timing)
    if schedule := valid_schedule(problem, wanted):
        return schedule, sequence
    found = []
    if held_up := _held_up(problem, wanted):
        history = holding(problem.history, [run for name, run in wanted.items() if name not in held_up])
        with suppress(InputError):
            partial = Repair(replace(problem, history=history), wanted)
            found.append(valid_schedule(problem, partial.schedule(partial.best(orders)).by_id()))
    if timing.is_feasible or not any(found):
        found.append(repair.schedule(timing))
    schedules = (_restored(problem, schedule, wanted, fixed) for schedule in found if schedule)
    return min(schedules, key=lambda schedule: slide(schedule, wanted)), sequence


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
        for name in (*op.after, last_on.get(run.machine)):
            behind[name].append(run.id)
        last_on[run.machine] = run.id
        comes = (wanted[name].end + links.wait(name, op) for name in op.after if name in wanted)
        if max(comes, default=0) > run.start or run.machine not in op.times:
            late.append(run.id)
    found = set(late)
    for name in late:
        more = [step for step in behind[name] if step not in found]
        found.update(more)
        late += more
    return found


def _restored(problem: Problem, schedule: Schedule, wanted: Runs, fixed: Collection[str]) -> Schedule:
    for machines in _groups(problem):
        runs = schedule.by_id()
        theirs = {name: run for name, run in wanted.items() if name in fixed and run.machine in machines}
        if any(runs[name] != run for name, run in theirs.items()):
            schedule = valid_schedule(problem, runs | theirs) or schedule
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


def _only_with(problem: Problem, steps: Collection[str]) -> Problem:
    """The problem with its history, and with no open steps but these."""
    history = problem.history
    assert history is not None
    stays = {*steps, *(run.id for run in history.operations)}

    def cut(job: Job) -> Job:
        ops = (op for op in job.operations if op.id in stays)
        return replace(
            job, operations=tuple(replace(op, after=tuple(filter(stays.__contains__, op.after))) for op in ops)
        )

    setups = tuple(prepared for prepared in history.setups if prepared.id in stays)
    jobs = tuple(job for job in map(cut, problem.jobs) if job.operations)
    return replace(problem, jobs=jobs, history=replace(history, setups=setups))
