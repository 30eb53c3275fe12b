"""Decides what stays of the clean that follows each machine's last run, although the next run is planned again."""

from collections.abc import Iterator

from msgspec.structs import replace

from orchestrator.workflows.replan.kept_runs import KeptRuns
from orchestrator.workflows.replan.machine_sequence import MachineSequence
from orchestrator.workflows.replan.situation import MOST_NAMED
from orchestrator.workflows.replan.standing_cleans import (
    assumed_clean,
    is_denied,
    reclean_after,
    recleaned,
    reported_clean,
)
from orchestrator.workflows.replan.told_obstacles import order_conflict
from solvers.error_collector import listing
from solvers.model.calendars import FOREVER
from solvers.model.problem import Clean, History, Prepared
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import length, spans, within


class BegunCleans:
    """The cleans that stay, at most one a machine.

    Attributes:
        setups: Those whose steps stay the next on their machines.
        cleans: Those that stand for whichever lot comes next.
    """

    def __init__(self, kept: KeptRuns) -> None:
        self._kept = kept
        self._old_history = kept.situation.old.problem.history or History(0)
        self._shortest = _shortest_urgent_steps(kept)
        self.setups: list[Prepared] = []
        self.cleans: list[Clean] = []
        self._restart_notices: list[str] = []
        self._assumed: list[str] = []
        self._uncounted: list[str] = []
        for machine, sequence in kept.sequences.items():
            if restart := next((run for run in kept.restarts.values() if run.machine == machine), None):
                self._keep_for_restart(restart)
            elif not is_denied(kept, machine):
                self._keep_clean(sequence)

    def notices(self) -> Iterator[str]:
        """What was assumed, in sentences for the planner."""
        yield from self._restart_notices
        if self._assumed:
            advice = "If one was not, report its machine as 'not cleaned'."
            yield f"These machines are taken to be cleaned as planned: {listing(self._assumed, MOST_NAMED)}. {advice}"
        if self._uncounted:
            named = listing(self._uncounted, MOST_NAMED)
            advice = "If one was done, report it as 'cleaned'."
            yield f"These cleans were due to have begun, but are not counted: {named}. {advice}"
        yield from self._unused_reports()

    def _unused_reports(self) -> Iterator[str]:
        situation = self._kept.situation
        for machine, reports in situation.cleans.items():
            for end in (report.end for report in reports if report.end is not None):
                runs = self._kept.sequences[machine].runs
                if run := next((run for run in runs if run.start < end < run.end), None):
                    cause = f"{run.id} runs there until {situation.when(run.end)}"
                    advice = "Report its end, or that it has not started."
                    yield f"The clean of {machine} until {situation.when(end)} is not counted: {cause}. {advice}"

    def _keep_for_restart(self, run: Placement) -> None:
        kept = self._kept
        if not kept.can_come_next(run):
            advice = "Clean that: the plan does not count the lot."
            self._restart_notices.append(f"{run.id} is broken off and leaves {run.machine}. {advice}")
            return
        prepared, _ = self._prepared(run)
        self._tie(replace(prepared, ran=kept.ran[run.id].segments, reclean=run.reclean))
        if not kept.situation.steps[run.id][0].is_stopped:
            advice = "If it can go on instead, report it with 'remaining'."
            self._restart_notices.append(f"{run.id} is broken off, and runs again in full on {run.machine}. {advice}")

    def _keep_clean(self, sequence: MachineSequence) -> None:
        kept = self._kept
        machine = sequence.machine.id
        waiting = [run for run in kept.planned_on[machine] if run.id not in kept.runs]
        run = self._planned_next(sequence)
        clean = reported_clean(kept, sequence, run or next(iter(waiting), None))
        is_reported = clean is not None
        if not is_reported and waiting and self._stays_next(waiting[0], sequence):
            prepared, has_crew = self._prepared(waiting[0])
            if has_crew:
                known = next((old.reclean for old in self._old_history.setups if old.id == prepared.id), ())
                reclean = reclean_after(kept, sequence, prepared.setup, waiting[0], known)
                self._tie(replace(prepared, reclean=reclean))
                return
        if clean := recleaned(kept, sequence, clean or assumed_clean(kept, sequence, run), run):
            self.cleans.append(clean)
            if self._is_assumed(clean, is_reported):
                self._assumed.append(machine)
        elif waiting and waiting[0].id not in kept.reasons:
            segments = waiting[0].setup.segments
            if segments and segments[0].start < kept.situation.now:
                self._uncounted.append(f"{machine} for {waiting[0].id}")
        elif not waiting:
            closing = kept.situation.old.schedule.closing_cleans.get(machine)
            if closing and closing[0].start < kept.situation.now:
                self._uncounted.append(f"{machine} after its last lot")

    def _is_assumed(self, clean: Clean, is_reported: bool) -> bool:
        """Whether this replan is the first to take the clean, or its second clean, as done without a report."""
        situation = self._kept.situation
        old = next((old for old in self._old_history.cleans if old.machine == clean.machine), None)
        is_new_reclean = clean.reclean and (old is None or old.reclean != clean.reclean)
        if is_new_reclean and clean.machine not in situation.recleans:
            return bool(clean.setup.segments) or clean.machine not in situation.cleans
        return bool(clean.setup.segments) and old is None and not is_reported

    def _planned_next(self, sequence: MachineSequence) -> Placement | None:
        """The run that was to follow the machine's last one, if it is planned again."""
        planned = self._kept.planned_on[sequence.machine.id]
        last = sequence.runs[-1].id if sequence.runs else None
        before = [None, *(run.id for run in planned)]
        following = next((run for name, run in zip(before, planned, strict=False) if name == last), None)
        return following if following and following.id not in self._kept.runs else None

    def _prepared(self, run: Placement) -> tuple[Prepared, bool]:
        """The run's clean, and whether it has its crew."""
        machine = self._kept.sequences[run.machine].machine
        clean, has_crew = self._kept.staffing.for_clean(machine, run.setup.segments)
        return Prepared(run.id, machine.id, replace(run.setup, segments=clean)), has_crew

    def _tie(self, prepared: Prepared) -> None:
        self._kept.staffing.book(prepared.setup.segments)
        self.setups.append(prepared)

    def _stays_next(self, run: Placement, sequence: MachineSequence) -> bool:
        """Whether the run's clean has begun or is frozen, and the machine is best kept for that run."""
        kept = self._kept
        situation = kept.situation
        clean = run.setup.segments
        was_tied = any(prepared.id == run.id for prepared in self._old_history.setups)
        if not (clean[0].start < situation.frozen_until if clean else was_tied):
            return False
        if run.id in kept.started.not_started or sequence.old_clean() or not kept.can_come_next(run):
            return False
        if sequence.bars(run, kept.family[run.id]) or kept.linked.vessel_conflict(run):
            return False
        # A machine is cleaned as soon as it is free, which may be days before its next lot comes.
        idle_from = max(situation.now, sequence.free_from)
        idle = length(within(kept.started.hours.running(run.machine), idle_from, run.start))
        has_room_for_urgent_step = idle >= self._shortest.get(run.machine, FOREVER) + length(spans(clean))
        return not has_room_for_urgent_step and self._is_undisturbed(run, sequence)

    def _is_undisturbed(self, run: Placement, sequence: MachineSequence) -> bool:
        """Whether the run and its clean can still take place when they were planned to."""
        kept = self._kept
        situation = kept.situation
        job, op = situation.steps[run.id]
        old_job, old_op = situation.old_steps[run.id]
        if situation.is_stopped(run) or op.pinned_start not in (None, run.start):
            return False
        if order_conflict(run, situation) or job.family_of(op) != old_job.family_of(old_op):
            return False
        # The shifts may have changed, and the checker will excuse the clean once it is in the history.
        clean = run.setup.segments
        if not clean or clean[0].start >= situation.now:
            return not kept.started.hours.breaks_one_shift(sequence.machine, clean)
        # A lot that is overdue, or whose material is, could keep the machine waiting for days.
        return run.start >= situation.now and not self._has_late_material(op.materials)

    def _has_late_material(self, needs: dict[str, float]) -> bool:
        situation = self._kept.situation
        return any(
            material.id in needs for material in set(situation.problem.materials) - set(situation.old.problem.materials)
        )


def _shortest_urgent_steps(kept: KeptRuns) -> dict[str, int]:
    """For each machine, the shortest open step of an order that is new, has other dates or has lost its place."""
    situation = kept.situation
    old_dates = {job.id: (job.release, job.due, job.deadline) for job in situation.old.problem.jobs}

    def has_lost_its_place(name: str) -> bool:
        run = kept.started.planned.get(name)
        return run is None or run.start < situation.now or situation.is_stopped(run)

    shortest: dict[str, int] = {}
    for job in situation.problem.jobs:
        open_steps = [op for op in job.operations if op.id not in kept.runs]
        has_other_dates = old_dates.get(job.id) != (job.release, job.due, job.deadline)
        if has_other_dates or any(has_lost_its_place(op.id) for op in open_steps):
            for op in open_steps:
                for machine, minutes in op.times.items():
                    shortest[machine] = min(minutes, shortest.get(machine, minutes))
    return shortest
