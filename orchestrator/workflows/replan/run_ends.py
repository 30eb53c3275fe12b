"""Moves the end of a run that is under way: for a stoppage, a new quantity, or an order that is dropped."""

from itertools import pairwise

from msgspec.structs import replace

from orchestrator.workflows.replan.situation import Situation
from solvers.model.problem import Interval
from solvers.model.schedule import Placement, Segment
from solvers.preprocessing.working_hours import WorkingHours, length, segments_of, spans, within


def minutes_in(run: Placement) -> int:
    """The minutes that a run works."""
    return length(spans(run.segments))


def cut_off(run: Placement, minute: int) -> Placement:
    """What the run has done by this minute."""
    done = tuple(replace(segment, end=min(segment.end, minute)) for segment in run.segments if segment.start < minute)
    return replace(run, segments=done or (Segment(run.start, run.start),))


def first_change(run: Placement, situation: Situation) -> int | None:
    """The first minute after the run's start at which its machine stops, or works in what was a pause."""
    stop = situation.stop_of(run)
    if stop is not None and stop <= run.start:
        return None
    pauses = ((before.end, after.start) for before, after in pairwise(run.segments))
    crew = situation.crew_for(run.id)
    gained = [start for pause in pauses for start, _ in within(situation.stoppages.gained(run.machine, crew), *pause)]
    return gained[0] if gained and (stop is None or gained[0] < stop) else stop


def resumed(run: Placement, minute: int, hours: WorkingHours) -> Placement:
    """The run, with what is left at this minute timed again by its machine's hours."""
    done = cut_off(run, minute)
    rest = hours.carried_on(run.machine, minute, minutes_in(run) - minutes_in(done))
    return replace(run, segments=done.segments + segments_of(rest))


def resized(run: Placement, more: int, now: int, hours: WorkingHours) -> Placement:
    """The run with so many more minutes, or fewer. It keeps what it has done by `now`."""
    if more > 0:
        can_pause = hours.machines[run.machine].resumable
        return _extended(
            run, hours.carried_on(run.machine, run.end, more) if can_pause else [(run.end, run.end + more)]
        )
    left = minutes_in(run) + more
    for segment in run.segments:
        if left <= segment.end - segment.start:
            return cut_off(run, max(now, segment.start + left))
        left -= segment.end - segment.start
    return run


def lasting_until(run: Placement, minute: int, hours: WorkingHours) -> Placement:
    """The run, carried on until this minute. If its machine does not work then, it ends as soon after as it can."""
    if not hours.machines[run.machine].resumable:
        return _extended(run, [(run.end, minute)])
    meanwhile = within(hours.running(run.machine), run.end, minute - 1)
    return _extended(run, [*meanwhile, *hours.carried_on(run.machine, minute - 1, 1)])


def _extended(run: Placement, pieces: list[Interval]) -> Placement:
    """A piece that goes straight on from the one before it keeps that crew."""
    segments = list(run.segments)
    for start, end in pieces:
        if segments[-1].end == start:
            segments[-1] = replace(segments[-1], end=end)
        else:
            segments.append(Segment(start, end))
    return replace(run, segments=tuple(segments))
