"""Finished lots outside the plan, whose hold times still run, as past work of no minutes."""

from msgspec.structs import replace

from solvers.model.problem import History, Job, Machine, Operation, Problem
from solvers.model.schedule import Placement, Segment

_OUTSIDE = "\N{PACKAGE} "


def with_finished_lots(problem: Problem) -> Problem:
    """The problem in which each entry of a `held_since` is a run of the history, on a machine of its own.

    The step follows that run as it follows any other, so its hold time needs no code of its own in the kernel.
    """
    ends = {_name(lot, end): end for _, op in problem.operations() for lot, end in op.held_since.items()}
    if not ends:
        return problem

    def following(op: Operation) -> Operation:
        names = [_name(lot, end) for lot, end in op.held_since.items()]
        return replace(op, after=(*op.after, *names), held_since={}) if names else op

    history = problem.history or History(0)
    runs = (Placement(id=name, machine=name, segments=(Segment(end, end),)) for name, end in ends.items())
    jobs = (replace(job, operations=tuple(map(following, job.operations))) for job in problem.jobs)
    return replace(
        problem,
        # In a department of their own, so that no buffer applies.
        machines=(*problem.machines, *(Machine(name, _OUTSIDE) for name in ends)),
        jobs=(*(Job(name, (Operation(name, {name: 0}),)) for name in ends), *jobs),
        history=replace(history, operations=(*runs, *history.operations)),
    )


def _name(lot: str, end: int) -> str:
    return f"{_OUTSIDE}{lot} {end}"
