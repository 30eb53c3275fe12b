"""History: the past names known operations and machines, and its times are in range."""

from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import History, InitialState, Job
from solvers.model.schedule import Segment
from solvers.validation.field_checks import FieldChecks, place_of


def check_history(checks: FieldChecks, history: History) -> None:
    """Check the runs, the cleans and the maintenance of a history."""
    work = [(run.id, run.machine, run.setup.segments + run.reclean + run.segments) for run in history.operations]
    work += [(one.id, one.machine, one.setup.segments + one.reclean + one.ran) for one in history.setups]
    checks.minutes("history", "now", history.now)
    checks.once("history: operation", (name for name, _, _ in work))
    set_up = [prepared.machine for prepared in history.setups] + [clean.machine for clean in history.cleans]
    checks.once("history: the setup on machine", set_up)
    for name, machine, segments in work:
        place = place_of("history: operation", name)
        if checks.is_known("history", "operation", name):
            checks.can_run(place, checks.operations[name], machine)
        _check_segments(checks, place, segments)
    for clean in (*history.cleans, *history.earlier_cleans):
        place = place_of("history: the clean of machine", clean.machine)
        checks.is_known("history", "machine", clean.machine)
        _check_segments(checks, place, clean.setup.segments + clean.reclean)
        if clean.setup.kind == "none" and (clean.setup.segments or not clean.reclean):
            checks.mistakes.add(place, "its kind must be 'minor' or 'major'")
    leaders = {run.id: run.machine for run in history.operations if run.leader is None}
    for run in history.operations:
        place = place_of("history: operation", run.id)
        if not run.segments:
            checks.mistakes.add(place, "the run has no segments")
        if run.leader is not None and leaders.get(run.leader) != run.machine:
            checks.mistakes.add(place, "'with' must name a run of the history that leads a load on the same machine")
    for name, segments in history.maintenance.items():
        place = place_of("history: maintenance", name)
        checks.is_known("history", "maintenance", name)
        _check_segments(checks, place, segments)
        if not segments:
            checks.mistakes.add(place, "it has no segments")


def _check_segments(checks: FieldChecks, place: str, segments: tuple[Segment, ...]) -> None:
    for segment in segments:
        checks.minutes(place, "a segment's start", segment.start, -MAX_MINUTES)
        checks.minutes(place, "a segment's end", segment.end, segment.start)


def check_job(checks: FieldChecks, place: str, job: Job) -> None:
    """Check the end of a job's hold, and the parts of its steps that have run."""
    checks.in_range(place, "held_until", job.held_until, -MAX_MINUTES)
    for op in job.operations:
        if op.share and not 0 <= op.share <= 1:
            checks.mistakes.add(place_of("operation", op.id), f"share is {op.share}; expected 0 to 1")


def check_initial_state(checks: FieldChecks, opening: InitialState) -> None:
    """Check the times of the state that a history leaves."""
    times = [*opening.free_from.values(), *opening.ended_before.values()]
    times += [time for until in opening.tools_taken.values() for time in until]
    times += [time for taken in opening.workers_taken.values() for interval in taken for time in interval]
    if reference := opening.reference:
        times += [reference.now, reference.price, *(start for _, start in reference.runs.values())]
    for time in times:
        checks.minutes("opening", "a time", time)
    past = [*opening.cleaned_at.values(), *(until for _, until in opening.rooms_taken.values())]
    for time in (*past, *(time for run in opening.ran.values() for time in run)):
        checks.minutes("opening", "a time", time, -MAX_MINUTES)
