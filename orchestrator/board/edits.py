"""What a planner does to a draft: move, pin, unpin, undo, redo, take a search's result, and release."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import msgspec
from msgspec.structs import replace

from orchestrator.board.changes import changes_between
from orchestrator.board.errors import Conflict
from orchestrator.board.log import LogEntry
from orchestrator.board.plan_files import (
    DRAFT,
    EDITED_FILES,
    PLAN_FILES,
    PROBLEM,
    SCHEDULE,
    Edit,
    commit,
    hashes_of,
    keep_copy,
    prune_revisions,
    read_files,
    revision_folder,
)
from orchestrator.board.plans import OpenPlan, Plans, stamp_of
from orchestrator.clock import when_of
from orchestrator.inputs.actuals import Pin
from orchestrator.inputs.json_layout import with_item_replaced
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.inputs.schedule_file import encode_schedule
from orchestrator.planning.plan_diff import TOLD
from orchestrator.reports.folder import REPORT_FILES, reports_in
from orchestrator.reports.places import place_name
from orchestrator.runs.plan_records import SEQUENCE, plan_records, sequence_from
from orchestrator.runs.release import RELEASE, Release
from orchestrator.runs.told_file import encode_told
from orchestrator.stored import read_stored_bytes
from orchestrator.workflows.replan.pins import pins_in
from orchestrator.workflows.replan.records import OldPlan, read_old_plan
from solvers.errors import InputError
from solvers.model.problem import Problem

if TYPE_CHECKING:
    from orchestrator.workflows.edit.retiming import Timed

MOST_UNDONE = 50


class Author(NamedTuple):
    """Who says that they made a change, and why."""

    by: str
    reason: str = ""


def timed_around(plan: OpenPlan, pins: Sequence[Pin]) -> "Timed":
    """The plan timed again around these pins, and checked. Nothing is saved."""
    retimer = plan.retimer()
    from orchestrator.workflows.edit.retiming import Timed  # which that has loaded

    content = plan.content
    return retimer.around(Timed(content.problem, content.schedule, content.sequence), pins)


def open_pins(content: OldPlan) -> list[str]:
    """The operations that are pinned, and have neither started nor been frozen."""
    fixed = _fixed_steps(content)
    return [pin.operation for pin in pins_in(content.problem) if pin.operation not in fixed]


def _fixed_steps(content: OldPlan) -> set[str]:
    return {run.id for run in content.problem.history.operations} if content.problem.history else set()


class Editor:
    """One person's change to a draft, which the caller holds for writing. Each method returns the changed plan."""

    def __init__(self, plans: Plans, plan: OpenPlan, author: Author) -> None:
        self._plans = plans
        self._plan = plan
        self._author = author

    def move(self, operation: str, machine: str | None, start: int | None) -> OpenPlan:
        """Pin a run to a machine and a start. What is not given stays as it is."""
        return self._pinned("move", "Moved", self._pin_at(operation, machine, start))

    def pin(self, operation: str) -> OpenPlan:
        """Pin a run where it is."""
        return self._pinned("pin", "Pinned", self._pin_at(operation, None, None))

    def unpin(self, operation: str) -> OpenPlan:
        """Free a run. It stays where it is until another edit or a search moves it."""
        if operation not in open_pins(self._plan.content):
            raise InputError(f"{operation!r} is not pinned")
        return self._pinned("unpin", "Unpinned", Pin(operation))

    def improve(self, found: OldPlan, old: str, new: str) -> OpenPlan:
        """Take the checked schedule and the sequence that a search has found for this plan's problem."""
        content = dataclasses.replace(self._plan.content, schedule=found.schedule, sequence=found.sequence)
        return self._edited("improve", Edit(self._plan.draft.count, "Improved", "the plan", old, new), content)

    def undo(self) -> OpenPlan:
        """Go back to before the latest edit."""
        draft = self._plan.draft
        if not draft.undo:
            raise Conflict("There is nothing to undo.")
        edit = draft.undo[-1]
        stacks = draft.undo[:-1], (*draft.redo, replace(edit, revision=draft.count))
        return self._restored("undo", replace(edit, title=f"Undone: {edit.title}", old=edit.new, new=edit.old), stacks)

    def redo(self) -> OpenPlan:
        """Make the latest edit again that was undone."""
        draft = self._plan.draft
        if not draft.redo:
            raise Conflict("There is nothing to redo.")
        edit = draft.redo[-1]
        stacks = (*draft.undo, replace(edit, revision=draft.count)), draft.redo[:-1]
        return self._restored("redo", replace(edit, title=f"Redone: {edit.title}"), stacks)

    def release(self) -> OpenPlan:
        """Make it a released plan. The log gets the hash of its schedule."""
        plan = self._plan
        hashes = plan.draft.sha256
        entry = self._entry("release", f"{SCHEDULE} with SHA-256 {hashes[SCHEDULE]}", "draft", "released")
        release = Release(entry.by, entry.at, entry.reason, hashes)
        commit(self._plans.folder, plan.path, {RELEASE: msgspec.json.encode(release)}, entry)
        return self._plans.remember(dataclasses.replace(plan, release=release, stamp=stamp_of(plan.path)))

    def _pin_at(self, operation: str, machine: str | None, start: int | None) -> Pin:
        content = self._plan.content
        if operation in _fixed_steps(content):
            raise InputError(f"{operation!r} has started or is frozen, so only a replan can move it")
        if run := next((run for run in content.schedule.operations if run.id == operation), None):
            return Pin(operation, machine or run.machine, run.start if start is None else start)
        return Pin(operation)  # the timing refuses it, with a hint

    def _pinned(self, action: str, done: str, pin: Pin) -> OpenPlan:
        """The next replan builds its problem anew, and finds the pin among what the plan was told."""
        old = self._plan.content
        try:
            problem, schedule, steps = timed_around(self._plan, [pin])
        except InputError as refusal:
            refusal.mistakes = tuple(_as_wish(mistake, pin, old.problem) for mistake in refusal.mistakes)
            raise
        told = replace(old.told, pins=(*(own for own in old.told.pins if own.operation != pin.operation), pin))
        new = dataclasses.replace(old, problem=problem, schedule=schedule, sequence=steps, told=told)
        name = pin.operation
        edit = Edit(self._plan.draft.count, f"{done} {name}", name, _whereabouts(old, name), _whereabouts(new, name))
        return self._edited(action, edit, new)

    def _edited(self, action: str, edit: Edit, content: OldPlan) -> OpenPlan:
        files = {
            PROBLEM: self._problem_file(content.problem),
            SCHEDULE: encode_schedule(content.schedule),
            **plan_records(sequence_from(content.sequence), None),
        }
        if content.problem.history or content.told.pins:
            files[TOLD] = encode_told(content.told)
        return self._saved(action, edit, ((*self._plan.draft.undo, edit)[-MOST_UNDONE:], ()), content, files)

    def _problem_file(self, problem: Problem) -> bytes:
        """An edit changes only a pin. To change that job's line is much quicker than to write all calendars again."""
        data = read_stored_bytes(self._plan.path / PROBLEM)
        for old, new in zip(self._plan.content.problem.jobs, problem.jobs, strict=True):
            if data and old != new:
                data = with_item_replaced(data, old, new)
        return data or encode_problem(problem)

    def _restored(self, action: str, edit: Edit, stacks: tuple[tuple[Edit, ...], tuple[Edit, ...]]) -> OpenPlan:
        kept = revision_folder(self._plan.path, edit.revision)
        return self._saved(action, edit, stacks, read_old_plan(kept), read_files(kept, EDITED_FILES))

    def _saved(
        self,
        action: str,
        edit: Edit,
        stacks: tuple[tuple[Edit, ...], tuple[Edit, ...]],
        content: OldPlan,
        files: Mapping[str, bytes],
    ) -> OpenPlan:
        plan = self._plan
        old = plan.content
        count = plan.draft.count
        changes = changes_between(edit.title, (old.problem, old.schedule), (content.problem, content.schedule))
        undo, redo = stacks
        draft = replace(plan.draft, sha256=hashes_of(files), count=count + 1, undo=undo, redo=redo, changes=changes)
        reports = reports_in(plan.path, is_replan=old.problem.history is not None)
        # Only the first revision's reports tell of a search, and could not be written again.
        kept = [name for name in PLAN_FILES if not (plan.draft.undo and name in REPORT_FILES)]
        keep_copy(plan.path, revision_folder(plan.path, count), kept)
        stale = [name for name in (SEQUENCE, TOLD, *reports) if name not in files]
        entry = self._entry(action, edit.what, edit.old, edit.new)
        commit(self._plans.folder, plan.path, {**files, DRAFT: msgspec.json.encode(draft)}, entry, stale, count)
        prune_revisions(plan.path, draft)
        return self._plans.remember(dataclasses.replace(plan, content=content, draft=draft, stamp=stamp_of(plan.path)))

    def _entry(self, action: str, what: str, old: str, new: str) -> LogEntry:
        by, reason = self._author
        return LogEntry(by=by, plan=self._plan.name, action=action, what=what, old=old, new=new, reason=reason)


def _as_wish(mistake: str, pin: Pin, problem: Problem) -> str:
    """The timing speaks of a pin, but the planner has only dragged a run."""
    start = when_of(problem)(pin.start or 0)
    name = repr(pin.operation)
    wish = f"{name} cannot start at {start}: "
    if mistake.startswith(own := f"{name} is pinned to {start}, but "):
        return wish + mistake.removeprefix(own)
    return wish + mistake.replace(f"the pin of {name}", name) if " is pinned to " in mistake else mistake


def _whereabouts(content: OldPlan, operation: str) -> str:
    problem = content.problem
    run = next(run for run in content.schedule.operations if run.id == operation)
    machine = next(machine for machine in problem.machines if machine.id == run.machine)
    pinned = ", pinned" if operation in open_pins(content) else ""
    return f"{place_name(machine)}, {when_of(problem)(run.start)}{pinned}"
