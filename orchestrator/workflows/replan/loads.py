"""Finds which of the runs that have started or are frozen share a load."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from msgspec.structs import replace

from orchestrator.workflows.replan.situation import Situation
from solvers.model.groups import connected
from solvers.model.schedule import Placement, Schedule, Setup

Runs = Mapping[str, Placement]


def with_load_cleans(schedule: Schedule) -> dict[str, Placement]:
    """The runs by operation, each with the cleans of its load, since any lot may be the one that is left to lead it."""
    runs = schedule.by_id()
    for run in schedule.operations:
        if leader := runs.get(run.leader or ""):
            runs[run.id] = replace(run, setup=leader.setup, reclean=leader.reclean)
    return runs


def load_of(run: Placement) -> str:
    """The id of the operation that leads the run's load."""
    return run.leader or run.id


def following(run: Placement, leader: Placement) -> Placement:
    """The run in the load of another. It has that one's crew, and keeps its own times where they differ."""
    segments = leader.segments
    if (run.start, run.end) != (leader.start, leader.end):
        shared = (one for one in segments if one.start < run.end and run.start < one.end)
        cut = [replace(one, start=max(one.start, run.start), end=min(one.end, run.end)) for one in shared]
        if cut:
            cut[0] = replace(cut[0], start=run.start)
            cut[-1] = replace(cut[-1], end=run.end)
        segments = tuple(cut) or run.segments
    return replace(run, setup=Setup(), reclean=(), segments=segments, leader=leader.id)


def without_runs(runs: Sequence[Placement], gone: Collection[str]) -> tuple[Placement, ...]:
    """The runs without these. A load that loses its leader is led, with its cleans, by the lot that ends last."""
    leaders = {run.id: run for run in runs if run.id in gone}
    staying = [run for run in runs if run.id not in gone]
    heirs = {run.leader: run.id for run in sorted(staying, key=lambda run: run.end) if run.leader in leaders}

    def led(run: Placement) -> Placement:
        if run.leader is None or run.leader not in leaders:
            return run
        if heirs[run.leader] != run.id:
            return replace(run, leader=heirs[run.leader])
        return replace(run, leader=None, setup=leaders[run.leader].setup, reclean=leaders[run.leader].reclean)

    return tuple(map(led, staying))


def shared_loads(situation: Situation, runs: Runs, planned: Runs, reported: Collection[str]) -> list[list[str]]:
    """The operations of each load that has several.

    Reported lots share one if their times say so. The others stay together as planned, and with a reported lot of
    their load if that has run in their time.
    """
    links = [*_reported_together(situation, runs, planned, reported), *_planned_together(runs, planned, reported)]
    return connected(dict.fromkeys(name for link in links for name in link), links)


def _reported_together(
    situation: Situation, runs: Runs, planned: Runs, reported: Collection[str]
) -> Iterator[list[str]]:
    def family(run: Placement) -> str:
        job, op = situation.steps[run.id]
        return job.family_of(op)

    def is_one_load(first: Placement, second: Placement) -> bool:
        loads = {load_of(planned.get(run.id, run)) for run in (first, second)}
        shorter = min(run.end - run.start for run in (first, second))
        overlaps = 2 * _overlap(first, second) > shorter and family(first) == family(second)
        return overlaps or (len(loads) == 1 and first.start == second.start)

    machines = {machine.id for machine in situation.problem.machines if machine.capacity is not None}
    machines.update(run.machine for run in planned.values() if run.leader)
    queues = defaultdict(list)
    for run in runs.values():
        if run.machine in machines and run.id in reported:
            queues[run.machine].append(run)
    for queue in queues.values():
        queue.sort(key=lambda run: run.start)
        for place, first in enumerate(queue, start=1):
            for second in queue[place : bisect_right(queue, first.end, key=lambda run: run.start)]:
                if is_one_load(first, second):
                    yield [first.id, second.id]


def _planned_together(runs: Runs, planned: Runs, reported: Collection[str]) -> Iterator[list[str]]:
    leaders = {run.leader for run in planned.values()}
    loads = defaultdict(list)
    for run in planned.values():
        if load_of(run) in leaders and run.id in runs and runs[run.id].machine == run.machine:
            loads[load_of(run)].append(run.id)
    for members in loads.values():
        if not (load := [name for name in members if name not in reported]):
            continue
        plan = planned[load[0]]
        stated = [runs[name] for name in members if name in reported]
        nearest = max(stated, key=lambda run: _overlap(run, plan), default=None)
        if nearest and (_overlap(nearest, plan) > 0 or nearest.start == plan.start):
            load.append(nearest.id)
        if len(load) > 1:
            yield load


def _overlap(first: Placement, second: Placement) -> int:
    return min(first.end, second.end) - max(first.start, second.start)
