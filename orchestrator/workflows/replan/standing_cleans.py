"""Finds the cleans that stand although no step is tied to them: those that have begun, and those that are reported."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from orchestrator.inputs.floor_report import CleanReport
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from solvers.errors import InputError
from solvers.model.problem import Clean
from solvers.model.schedule import Placement


def by_machine(
    reports: Iterable[CleanReport], planned: Mapping[str, Placement], place: str
) -> dict[str, list[CleanReport]]:
    """The reports of each machine's cleans, the latest last. One with no machine is of that of its step."""
    found = defaultdict(list)
    for report in sorted(reports, key=lambda report: (report.end is None, report.end or 0)):
        if report.machine:
            found[report.machine].append(report)
        elif report.operation and report.operation in planned:
            found[planned[report.operation].machine].append(report)
        else:
            raise InputError(f"{place}: {report.operation} is not in the old plan, so its clean needs the machine")
    return dict(found)


def is_denied(kept: KeptRuns, machine: str) -> bool:
    """Whether the actuals say that the machine has not been cleaned since its last run."""
    reports = kept.situation.cleans.get(machine, ())
    return any(report.end is None and report.operation not in kept.runs for report in reports)


def reported_clean(kept: KeptRuns, sequence: MachineSequence, next_run: Placement | None) -> Clean | None:
    """The clean that the actuals report after the machine's last run, with its crew booked."""
    situation = kept.situation
    report = sequence.last_report()
    if report is None or report.operation in kept.runs:
        return None
    # The same row again must not turn a changeover into one for another lot.
    if (known := sequence.old_clean()) and known.setup.segments[-1].end == report.end:
        return _staffed(kept, known, is_certain=True)
    family = None
    if name := report.operation or (next_run.id if next_run else None):
        if (step := situation.old_steps.get(name) or situation.steps.get(name)) is None:
            return None
        family = step[0].family_of(step[1])
    is_major = bool(next_run and next_run.setup.kind == "major" and report.operation in (None, next_run.id))
    if (setup := sequence.reported_setup(report, family, is_major)) is None:
        return None
    return _staffed(kept, Clean(sequence.machine.id, setup, family), is_certain=True)


def assumed_clean(kept: KeptRuns, sequence: MachineSequence, next_run: Placement | None) -> Clean | None:
    """The clean that has begun by the old plan since the machine's last run, with its crew booked."""
    situation = kept.situation
    known = sequence.old_clean()
    segments = next_run.setup.segments if next_run else ()
    if (
        next_run is None
        or not segments
        or segments[0].start >= situation.now
        or (known and known.setup == next_run.setup)
    ):
        return known and _staffed(kept, known, is_certain=False)
    job, op = situation.old_steps[next_run.id]
    family = job.family_of(op)
    if _may_have_run(kept, next_run) or not sequence.could_clean_for(
        next_run, family, kept.free_for(next_run, sequence)
    ):
        return None
    return _staffed(kept, Clean(sequence.machine.id, next_run.setup, family), is_certain=False)


def _may_have_run(kept: KeptRuns, run: Placement) -> bool:
    """Whether it may be a restart. Earlier releases kept no record of those, but tied them to their cleans."""
    old_history = kept.situation.old.problem.history
    if old_history is None or all(begun.id != run.id for begun in old_history.setups):
        return False
    cleaned = run.setup.segments[-1].end
    stops = kept.situation.stoppages[run.machine]
    return any(cleaned < stop < min(run.start, old_history.now + 1) for stop, _ in stops)


def _staffed(kept: KeptRuns, clean: Clean, is_certain: bool) -> Clean | None:
    """None if it is still to be finished, and nobody is free for that."""
    machine = kept.sequences[clean.machine].machine
    segments, has_crew = kept.staffing.staffed(machine.id, machine.setup_crew, clean.setup.segments)
    is_over = clean.setup.segments[-1].end <= kept.situation.old.told.now
    if not (has_crew or is_certain or is_over):
        return None
    kept.staffing.book(segments)
    return replace(clean, setup=replace(clean.setup, segments=segments))
