"""History: the past names known operations and machines, and its times are in range."""

from solvers.model.problem import History, InitialState
from solvers.validation.field_checks import FieldChecks, place_of


def check_history(checks: FieldChecks, history: History) -> None:
    """Check the runs and the begun setups of a history."""
    work = [(run.id, run.machine, run.setup.segments + run.segments) for run in history.operations]
    work += [(prepared.id, prepared.machine, prepared.setup.segments) for prepared in history.setups]
    checks.minutes("history", "now", history.now)
    checks.once("history: operation", (name for name, _, _ in work))
    checks.once("history: the setup on machine", (prepared.machine for prepared in history.setups))
    for name, machine, segments in work:
        place = place_of("history: operation", name)
        if checks.is_known("history", "operation", name):
            checks.can_run(place, checks.operations[name], machine)
        for segment in segments:
            checks.minutes(place, "a segment's start", segment.start)
            checks.minutes(place, "a segment's end", segment.end, segment.start)
    for run in history.operations:
        if not run.segments:
            checks.mistakes.add(place_of("history: operation", run.id), "the run has no segments")


def check_initial_state(checks: FieldChecks, opening: InitialState) -> None:
    """Check the times of the state that a history leaves."""
    times = list(opening.free_from.values())
    times += [time for until in opening.tools_taken.values() for time in until]
    times += [time for taken in opening.workers_taken.values() for interval in taken for time in interval]
    if reference := opening.reference:
        times += [reference.now, reference.price, *(start for _, start in reference.runs.values())]
    for time in times:
        checks.minutes("opening", "a time", time)
