"""Compares the new plan with the old one."""

from collections.abc import Callable, Iterable, Iterator

from msgspec.structs import replace

from orchestrator.planning.plan_diff import Change, Changes, Move, OtherOption, Outlook, Slip, crew_of
from orchestrator.reports.places import place_name
from orchestrator.workflows.replan.loads import with_load_cleans
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.replan.upkeep_changes import closing_pairs, task_pairs
from solvers.analysis.open_work import finished_jobs
from solvers.model.problem import Job, Problem
from solvers.model.reference import NOTICED_SHIFT, has_moved
from solvers.model.schedule import Placement, Schedule, Segment, Setup


def changes_from(baseline: Baseline, problem: Problem, schedule: Schedule) -> Changes:
    """What this schedule of the new problem changes against the old plan."""
    old = with_load_cleans(baseline.schedule)
    new = with_load_cleans(schedule)
    now = baseline.told.now
    old_ends: dict[str, int] = {}
    for name, run in old.items():
        order = baseline.orders[name]
        old_ends[order] = max(old_ends.get(order, run.end), run.end)
    left_out = [*(entry.job for entry in problem.postponed), *problem.dropped]
    without_end = finished_jobs(problem).union(job.id for job in left_out)
    known = [job for job in problem.jobs if job.id in old_ends and job.id not in without_end]
    slips = (Slip(job, old_ends[job.id], max(new[op.id].end for op in job.operations)) for job in known)
    return Changes(
        told=baseline.told,
        frozen_until=baseline.frozen_until,
        old_kpis=baseline.schedule.kpis,
        moves=_moves(baseline, problem, old, new),
        slips=sorted(
            (slip for slip in slips if slip.new_end != slip.old_end),
            key=lambda slip: (not slip.is_newly_late, slip.old_end - slip.new_end),
        ),
        ahead=sum(name in new and (new[name].end > now or run.start >= now) for name, run in old.items()),
        notices=baseline.notices,
        before=_outlook(known, old_ends),
        upkeep=tuple(sorted(_upkeep_moves(baseline, problem, schedule), key=_soonest_first_and_past_last)),
        places=baseline.places | step_places(problem),
        shifts=tuple(
            OtherOption(name, baseline.old_options[name], option)
            for name, option in schedule.chosen.items()
            if baseline.old_options.get(name, option) != option
        ),
    )


def step_places(problem: Problem) -> dict[str, str]:
    """For each record of a step with no machine, the name that users see."""
    return {machine.id: place_name(machine) for machine in problem.machines if machine.stands_for is not None}


def _outlook(jobs: list[Job], ends: dict[str, int]) -> Outlook | None:
    if not jobs:
        return None
    delays = [ends[job.id] - job.promised for job in jobs if job.promised is not None and ends[job.id] > job.promised]
    return Outlook(max(delays, default=0), len(delays), max(ends[job.id] for job in jobs))


def _moves(baseline: Baseline, problem: Problem, old: dict[str, Placement], new: dict[str, Placement]) -> list[Move]:
    reported = set(baseline.told.reported)
    postponed = {entry.job.id: entry.reason for entry in problem.postponed}
    counted = _by_head_counts(problem)
    moves = []
    for job, op in problem.operations():
        before = old.get(op.id)
        after = new[op.id]
        why = baseline.reasons.get(op.id, "")
        if before is None:
            moves.append(Move("new", job.id, op.id, None, after, why))
        elif before != after:
            crew, clean, cleaners = _other_work(counted(before), counted(after), baseline.told.now)
            rest: Change | None = "other clean" if clean else "other crew" if crew or cleaners else None
            if change := _other_run(before, after, op.id in reported) or rest:
                moves.append(Move(change, job.id, op.id, before, after, why, crew, clean, cleaners))
    for name, run in old.items():
        if name not in new:
            order = baseline.orders[name]
            gone: Change = "postponed" if order in postponed else "removed"
            moves.append(Move(gone, order, name, run, None, postponed.get(order) or baseline.reasons.get(name, "")))
    return sorted(moves, key=_soonest_first_and_past_last)


def _soonest_first_and_past_last(move: Move) -> tuple[bool, int]:
    return move.change == "as reported", min(run.start for run in (move.old, move.new) if run)


def _upkeep_moves(baseline: Baseline, problem: Problem, schedule: Schedule) -> Iterator[Move]:
    counted = _by_head_counts(problem)
    for before, after in (*task_pairs(baseline, problem, schedule), *closing_pairs(baseline, schedule)):
        why = baseline.task_reasons.get(after.id, "")
        if before is None:
            yield Move("new", "", after.id, None, after, why)
            continue
        crew = _has_other_crew(counted(before).segments, counted(after).segments, baseline.told.now)
        rest: Change | None = "other crew" if crew else None
        if change := _other_run(before, after, after.id in baseline.told.maintenance) or rest:
            yield Move(change, "", after.id, before, after, why, crew)


def _by_head_counts(problem: Problem) -> Callable[[Placement], Placement]:
    """Turns the places of a head count in a run's crews into its name: which place is taken tells nobody anything."""
    names = {worker.id: worker.stands_for for worker in problem.workers if worker.stands_for is not None}

    def renamed(segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        return tuple(replace(one, workers=tuple(names.get(name, name) for name in one.workers)) for one in segments)

    def counted(run: Placement) -> Placement:
        setup = replace(run.setup, segments=renamed(run.setup.segments))
        return replace(run, setup=setup, segments=renamed(run.segments), reclean=renamed(run.reclean))

    return counted if names else lambda run: run


def _other_run(old: Placement, new: Placement, is_reported: bool) -> Change | None:
    if (old.machine, old.start, old.end) == (new.machine, new.start, new.end):
        return None
    if is_reported:
        return "as reported"
    if old.machine != new.machine:
        return "other machine"
    if new.start == old.start:
        return "other end"
    return "later" if new.start > old.start else "earlier"


def _other_work(old: Placement, new: Placement, now: int) -> tuple[bool, bool, bool]:
    """Whether the run's crew, the clean and the clean's crew differ. Nobody need be told of work that is over."""
    crew = _has_other_crew(old.segments, new.segments, now)
    clean = cleaners = False
    for before, after in ((old.setup, new.setup), (Setup(segments=old.reclean), Setup(segments=new.reclean))):
        if new.start >= now and any(segment.end > now for segment in before.segments + after.segments):
            clean |= _has_other_clean(replace(old, setup=before), replace(new, setup=after))
            cleaners |= bool(before.segments) and _has_other_crew(before.segments, after.segments, now)
    return crew, clean, cleaners


def _has_other_crew(old: tuple[Segment, ...], new: tuple[Segment, ...], now: int) -> bool:
    if not new or new[-1].end <= now:
        return False
    if new[0].start < now:
        # Work that overruns into the next shift is compared with those who were to end it.
        old = tuple(segment for segment in old if segment.end > now) or old[-1:]
        new = tuple(segment for segment in new if segment.end > now)
    return crew_of(old) != crew_of(new)


def _has_other_clean(old: Placement, new: Placement) -> bool:
    """A clean that only goes along with its run is the same clean."""
    before = old.setup.segments
    after = new.setup.segments
    if not before or not after or (old.setup.kind, _minutes(before)) != (new.setup.kind, _minutes(after)):
        return True
    if has_moved(old, new):
        return False
    if old.start == new.start:
        return (before[0].start, before[-1].end) != (after[0].start, after[-1].end)
    return abs(after[0].start - before[0].start) > NOTICED_SHIFT


def _minutes(segments: Iterable[Segment]) -> int:
    return sum(segment.end - segment.start for segment in segments)
