"""Finds the cleans that stand although no step is tied to them: those that have begun, and those that are reported."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from orchestrator.inputs.floor_report import CleanReport
from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from solvers.errors import InputError
from solvers.model.problem import Clean
from solvers.model.schedule import Placement, Segment, Setup
from solvers.preprocessing.working_hours import spans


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
    if report is None or report.operation in kept.runs or not sequence.is_dirty:
        return None
    # The same row again must not turn a changeover into one for another lot.
    if (known := sequence.old_clean()) and report.end in [segment.end for segment in known.setup.segments[-1:]]:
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
    if not sequence.is_dirty:
        return None
    known = sequence.old_clean()
    if sequence.is_through and (closing := _closing_clean(kept, sequence, known)):
        return _staffed(kept, closing, is_certain=False)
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


def _closing_clean(kept: KeptRuns, sequence: MachineSequence, known: Clean | None) -> Clean | None:
    """The old plan's closing clean, if it can have begun and is not on record yet."""
    situation = kept.situation
    segments = situation.old.schedule.closing_cleans.get(sequence.machine.id)
    if not segments or segments[0].start >= situation.now or (known and known.setup.segments == segments):
        return None
    emptied = (kept.runs[name].start if name in kept.runs else situation.now for name in kept.takers(sequence))
    if not sequence.was_free_for(segments, max([sequence.free_from, *emptied])):
        return None
    return Clean(sequence.machine.id, Setup("major", segments))


def recleaned(
    kept: KeptRuns, sequence: MachineSequence, clean: Clean | None, next_run: Placement | None
) -> Clean | None:
    """The clean that stands on the machine, with the second clean that has begun since and its crew booked."""
    if (clean := clean or _setup_of_no_minutes(kept, sequence, next_run)) is None:
        return None
    reclean = reclean_after(kept, sequence, clean.setup, next_run, clean.reclean)
    return replace(clean, reclean=reclean) if clean.setup.segments or reclean else None


def _setup_of_no_minutes(kept: KeptRuns, sequence: MachineSequence, run: Placement | None) -> Clean | None:
    """What a second clean follows if there was no first. A major one would leave in doubt which lots it serves."""
    name = sequence.machine.id
    if not sequence.is_dirty:
        return sequence.old_clean() or Clean(name, Setup())
    if run is None or run.setup != Setup("minor") or not run.reclean or (family := kept.family.get(run.id)) is None:
        return None
    is_possible = sequence.could_clean_for(run, family, kept.free_for(run, sequence))
    return Clean(name, run.setup, family) if is_possible else None


def reclean_after(
    kept: KeptRuns, sequence: MachineSequence, setup: Setup, run: Placement | None, known: tuple[Segment, ...]
) -> tuple[Segment, ...]:
    """The latest second clean that has begun after a setup, with its crew booked. `known` is the old history's."""
    name = run.id if run else None
    has_begun = run and run.reclean and run.reclean[0].start < kept.situation.now
    planned = run.reclean if run and has_begun and spans(run.setup.segments) == spans(setup.segments) else ()
    for candidate in (planned, known):
        if found := sequence.reclean(setup, candidate, name):
            segments, has_crew = kept.staffing.for_clean(sequence.machine, found)
            if has_crew or found != candidate or found[-1].end <= kept.situation.old.told.now:
                kept.staffing.book(segments)
                return segments
    return ()


def _may_have_run(kept: KeptRuns, run: Placement) -> bool:
    """Whether it may be a restart. Earlier releases kept no record of those, but tied them to their cleans."""
    old_history = kept.situation.old.problem.history
    if old_history is None or all(begun.id != run.id for begun in old_history.setups):
        return False
    cleaned = run.setup.segments[-1].end
    stops = kept.situation.stoppages.lost(run.machine, kept.situation.crew_for(run.id))
    return any(cleaned < stop < min(run.start, old_history.now + 1) for stop, _ in stops)


def _staffed(kept: KeptRuns, clean: Clean, is_certain: bool) -> Clean | None:
    """None if it is still to be finished, and nobody is free for that."""
    machine = kept.sequences[clean.machine].machine
    segments, has_crew = kept.staffing.for_clean(machine, clean.setup.segments)
    is_over = all(segment.end <= kept.situation.old.told.now for segment in segments)
    if not (has_crew or is_certain or is_over):
        return None
    kept.staffing.book(segments)
    return replace(clean, setup=replace(clean.setup, segments=segments))
