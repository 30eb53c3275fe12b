"""Annealing on one job order for a whole line of machines."""

import numpy as np

from solvers.algorithms.job_order.flow_line import Line, joined, time_head, time_tail
from solvers.algorithms.job_order.orders import JobOrder, change_order, drop_order, keep_order, start_round
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.problem_arrays import NONE
from solvers.search.objective import Objective, job_cost
from solvers.search.open_time import FAR
from solvers.search.sampler import Sampler, allowed_rise, draw, draw_distance

LONGEST_RUN = 12  # jobs that are inserted together
CELLS_PER_WORK = 12


@inlined
def _job_at(order: JobOrder, place: int) -> int:
    job: int = order.jobs[place] if 0 <= place < order.n_jobs else order.n_jobs
    return job


@kernel
def _add_job(line: Line, objective: Objective, earlier: int, job: int, source: int, into: int) -> None:
    """Work out the head row and the cost at `into`, which follow from those at `source` with one more job."""
    end = time_head(line, earlier, job, source * line.machines, into * line.machines)
    if objective.is_maximum:
        line.cost_before[into] = max(line.cost_before[source], end - line.target[job])
    else:
        line.cost_before[into] = line.cost_before[source] + job_cost(objective, job, end)


@kernel
def _add_job_in_front(line: Line, job: int, later: int, source: int, into: int) -> None:
    excess = time_tail(line, job, later, source * line.machines, into * line.machines)
    line.excess_after[into] = max(line.excess_after[source], excess)


@kernel
def _time_kept(line: Line, objective: Objective, order: JobOrder, sampler: Sampler, low: int, high: int) -> None:
    n = order.n_jobs
    for place in range(low, n):
        _add_job(line, objective, _job_at(order, place - 1), order.jobs[place], place, place + 1)
    if objective.is_maximum:
        for place in range(high, -1, -1):
            _add_job_in_front(line, order.jobs[place], _job_at(order, place + 1), place + 1, place)
    else:
        for place in range(n - 1, -1, -1):
            is_late = line.cost_before[place + 1] > line.cost_before[place]
            line.late_after[place] = line.late_after[place + 1] + is_late
    sampler.work_left -= n * (line.machines + 4) // CELLS_PER_WORK


@inlined
def _excess_across(line: Line, earlier: int, later: int, head: int, tail: int) -> float:
    across = joined(line, earlier, later, head * line.machines, tail * line.machines)
    return float(max(line.cost_before[head], max(across, line.excess_after[tail])))


@kernel
def _least_delay(line: Line, row: int, other: int) -> int:
    delay = FAR
    for machine in range(line.machines):
        delay = min(delay, line.heads[row * line.machines + machine] - line.heads[other * line.machines + machine])
    return delay


@kernel
def _is_affordable(line: Line, objective: Objective, order: JobOrder, sampler: Sampler, ceiling: float) -> bool:
    """Time the changed order for as long as it may stay below the ceiling."""
    n = order.n_jobs
    trial = n + 1
    row = order.low
    for place in range(order.low, n):
        _add_job(line, objective, _job_at(order, place - 1), order.jobs[place], row, trial)
        row = trial
        sampler.work_left -= 1 + line.machines // CELLS_PER_WORK
        least = line.cost_before[trial]
        if objective.is_maximum and place == order.high:
            return _excess_across(line, order.jobs[place], _job_at(order, place + 1), trial, place + 1) <= ceiling
        if not objective.is_maximum and place >= order.high:
            # Each late job that follows moves by at least as much as the machine that is delayed least.
            shift = objective.tardiness_weight * _least_delay(line, trial, place + 1) * line.late_after[place + 1]
            least += order.cost - line.cost_before[place + 1] + shift
        if least > ceiling:
            return False
    return True


@kernel
def _price_run(
    line: Line,
    objective: Objective,
    order: JobOrder,
    first: int,
    stop: int,
    earlier: int,
    later: int,
    head: int,
    tail: int,
) -> float:
    """The excess with the jobs of some positions between a head row and a tail row."""
    row = 2 * order.n_jobs + 2
    for place in range(first, stop):
        _add_job(line, objective, earlier, order.jobs[place], head, row)
        earlier = order.jobs[place]
        head = row
    return _excess_across(line, earlier, later, row, tail)


@kernel
def _insert_run(line: Line, objective: Objective, order: JobOrder, sampler: Sampler, ceiling: float) -> bool:
    """Move a run of jobs to the best other position within reach, if that stays below the ceiling."""
    n = order.n_jobs
    size = 1 if draw(sampler, 2) else draw_distance(sampler, min(LONGEST_RUN, n - 1))
    first = draw(sampler, n - size + 1)
    stop = first + size
    trial = n + 1
    best = NONE
    ties = 0
    earlier = _job_at(order, first - 1)
    later = _job_at(order, stop)
    head = first
    tail = stop
    lowest = max(0, first - order.reach)
    highest = min(n, stop + order.reach)
    for step in range(highest - lowest - size):
        if stop + step < highest:
            place = stop + step
            _add_job(line, objective, earlier, order.jobs[place], head, trial)
            earlier = order.jobs[place]
            head = trial
            cost = _price_run(line, objective, order, first, stop, earlier, _job_at(order, place + 1), head, place + 1)
        else:
            place = first - 1 - (stop + step - highest)
            _add_job_in_front(line, order.jobs[place], later, tail, trial)
            later = order.jobs[place]
            tail = trial
            cost = _price_run(line, objective, order, first, stop, _job_at(order, place - 1), later, place, tail)
        if cost <= ceiling:
            ties = ties + 1 if cost == ceiling else 1
            ceiling = cost
            if draw(sampler, ties) == 0:
                best = place
    sampler.work_left -= (highest - lowest) * (size + 2) * (line.machines + 4) // CELLS_PER_WORK
    sampler.moves += highest - lowest - size
    if best == NONE:
        return False
    order.low = min(first, best)
    order.high = max(stop - 1, best)
    span = order.high - order.low + 1
    turn = size if best >= stop else span - size
    for place in range(order.low, order.high + 1):
        order.jobs[place] = order.kept[place + turn if place + turn <= order.high else place + turn - span]
    return True


@entry
def anneal_line(line: Line, objective: Objective, order: JobOrder, sampler: Sampler) -> None:
    """Anneal until the sampler's work is used up."""
    n = order.n_jobs
    line.cost_before[0] = -np.inf if objective.is_maximum else 0.0
    _time_kept(line, objective, order, sampler, 0, n - 1)
    start_round(order, line.cost_before[n])
    while sampler.work_left > 0:
        ceiling = order.cost + allowed_rise(sampler)
        if objective.is_maximum and draw(sampler, 8) == 0:
            is_kept = _insert_run(line, objective, order, sampler, ceiling)
        else:
            change_order(order, sampler, draw(sampler, n - 1))
            is_kept = _is_affordable(line, objective, order, sampler, ceiling)
            sampler.moves += 1
            if not is_kept:
                drop_order(order)
        if is_kept:
            _time_kept(line, objective, order, sampler, order.low, order.high)
            keep_order(order, line.cost_before[n])


@entry
def find_starts(line: Line, order: JobOrder) -> None:
    """Fill in `line.all_starts` for the order under trial."""
    trial = (order.n_jobs + 1) * line.machines
    for place in range(order.n_jobs):
        job = order.jobs[place]
        time_head(line, _job_at(order, place - 1), job, trial if place else 0, trial)
        for machine in range(line.machines):
            line.all_starts[job * line.machines + machine] = line.start[machine]
