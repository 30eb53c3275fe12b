"""Puts a replan's frozen steps into its history. They keep their machine and their order, and slide if they must.

The checker excuses the history, so it first passes the frozen steps as part of a repair of the whole old plan.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.reports.wording import duration
from orchestrator.runs.plan_records import sequence_from
from orchestrator.workflows.replan.announced import with_needed_options
from orchestrator.workflows.replan.earlier_cleans import ending_dirty_holds
from orchestrator.workflows.replan.freeze_limits import FreezeLimits
from orchestrator.workflows.replan.frozen_upkeep import FrozenUpkeep, HeldUpkeep, Tasks
from orchestrator.workflows.replan.records import Baseline
from orchestrator.workflows.replan.repair import Repair, Timing, holding, in_order_of_time
from orchestrator.workflows.replan.situation import MOST_NAMED
from solvers.analysis.open_work import open_kpis
from solvers.analysis.shortages import supplied
from solvers.checker import check
from solvers.construction.warm_start import Sequence, entry_of
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.choices import with_chosen
from solvers.model.problem import Clean, History, Prepared, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.people import with_open_choices


class _Outcome(NamedTuple):
    """One way to keep the freeze. Those with a lesser `cost` are better."""

    cost: tuple[int, ...]
    held: list[Placement]
    released: dict[str, str]  # and why
    next_on: dict[str, Placement]  # the first run behind the frozen ones, by machine
    upkeep: HeldUpkeep


def with_freeze(problem: Problem, baseline: Baseline) -> tuple[Problem, Baseline]:
    """The problem with its frozen steps in the history, and the baseline with what became of them.

    The history that `prepare` gives has only the frozen steps that nothing seems to disturb.
    """
    if baseline.frozen_until <= baseline.told.now:
        return problem, baseline
    chosen = baseline.schedule.chosen
    frozen, baseline = _Freeze(with_chosen(problem, chosen), baseline).result()
    return with_needed_options(with_open_choices(frozen, problem), chosen), baseline


class _Freeze:
    def __init__(self, problem: Problem, baseline: Baseline) -> None:
        history = problem.history
        assert history is not None
        self._problem = problem
        self._baseline = baseline
        self._now = now = history.now
        self._planned = baseline.schedule.by_id()
        reported = set(baseline.told.reported)
        self._undisturbed = [run for run in history.operations if run.start >= now and run.id not in reported]
        past = {run.id: run for run in history.operations if run.start < now or run.id in reported}
        self._ahead = in_order_of_time(run for run in baseline.schedule.operations if run.id not in past)
        self._frozen = [run for run in self._ahead if run.start < baseline.frozen_until]
        self._frozen_cleans = [
            prepared
            for prepared in history.setups
            if prepared.setup.segments and prepared.setup.segments[0].start >= now and not prepared.ran
        ]
        self._undisturbed_tasks = {
            name: segments
            for name, segments in history.maintenance.items()
            if segments[0].start >= now and name not in baseline.told.maintenance
        }
        self._past = self._without_frozen(history, tuple(past.values()))
        # What is postponed is decided once, and with the frozen orders first.
        self._supplied = supplied(problem)
        self._steps = {op.id: op for _, op in self._supplied.operations()}
        self._limits = FreezeLimits(self._supplied, baseline, self._past)
        self._upkeep = FrozenUpkeep(self._supplied, baseline, self._past, self._limits)

    def _without_frozen(self, history: History, past: tuple[Placement, ...]) -> History:
        """A begun clean stays, but it ties its machine to no frozen step: that one may yet be released."""
        family = {op.id: job.family_of(op) for job, op in self._problem.operations()}
        frozen = {run.id for run in self._frozen}
        loose = [prepared for prepared in history.setups if prepared.id in frozen and not prepared.ran]
        ahead: list[Placement | Prepared] = [*self._undisturbed, *loose]
        cleans = {clean.machine: clean for clean in history.cleans} | {
            work.machine: clean for work in ahead if (clean := self._begun_clean(work, family[work.id]))
        }
        setups = tuple(prepared for prepared in history.setups if prepared not in (*loose, *self._frozen_cleans))
        tasks = {name: work for name, work in history.maintenance.items() if name not in self._undisturbed_tasks}
        return replace(history, operations=past, setups=setups, cleans=tuple(cleans.values()), maintenance=tasks)

    def _begun_clean(self, work: Placement | Prepared, family: str) -> Clean | None:
        setup = work.setup
        reclean = work.reclean if work.reclean and work.reclean[0].start < self._now else ()
        has_begun = setup.segments[0].start < self._now if setup.segments else reclean and setup.kind != "major"
        return Clean(work.machine, setup, family, reclean) if has_begun else None

    def result(self) -> tuple[Problem, Baseline]:
        """Either the disturbed steps slide around the others, or all slide in their old order: whichever costs less."""
        frozen = [run.id for run in self._frozen if run.id in self._steps]
        around = self._attempt(frozen, self._undisturbed, self._undisturbed_tasks)
        outcomes = [around]
        is_disturbed = around is None or len(frozen) > len(self._undisturbed) or any(around.cost[1:])
        if self._undisturbed and is_disturbed:
            outcomes.append(self._attempt(frozen, [], {}))
        best = min(filter(None, outcomes), key=lambda outcome: outcome.cost, default=None)
        if best is None:
            reason = "the old plan cannot be repaired without a search"
            best = _Outcome((), [], dict.fromkeys(frozen, reason), {}, HeldUpkeep({}, [], {}))
        history = self._history_with(best)
        slid = [run for run in best.held if run.start != self._planned[run.id].start]
        reasons = {run.id: "it slides with the frozen work" for run in slid} | self._baseline.reasons | best.released
        slid_tasks = dict.fromkeys(self._task_slides(best.upkeep.tasks), "it slides with the frozen work")
        baseline = replace(
            self._baseline,
            reasons=reasons,
            task_reasons=slid_tasks | self._baseline.task_reasons | best.upkeep.released,
            notices=(*self._baseline.notices, *self._notices(slid, best)),
        )
        return replace(self._problem, history=history), baseline

    def _history_with(self, outcome: _Outcome) -> History:
        past = self._past
        history = holding(past, outcome.held)
        tied = {
            prepared.machine: prepared
            for prepared in self._frozen_cleans
            if (run := outcome.next_on.get(prepared.machine)) and (run.id, run.setup) == (prepared.id, prepared.setup)
        }
        history = replace(
            history,
            setups=(*history.setups, *tied.values()),
            cleans=(*history.cleans, *(clean for clean in outcome.upkeep.cleans if clean.machine not in tied)),
            maintenance=history.maintenance | outcome.upkeep.tasks,
        )
        passed_over = (*past.earlier_cleans, *past.cleans)
        return replace(history, earlier_cleans=ending_dirty_holds(self._problem, history, passed_over))

    def _attempt(self, frozen: list[str], unmoved: list[Placement], tasks: Tasks) -> _Outcome | None:
        """Repair the old plan around the unmoved work. None if that breaks a rule, or one of its runs cannot stay."""
        unmoved = [run for run in unmoved if run.id in self._steps]
        with suppress(InputError):  # if no plan is possible, the search says why
            history = replace(holding(self._past, unmoved), maintenance=self._past.maintenance | tasks)
            wanted = {name: self._planned[name] for name in frozen}
            repair = Repair(replace(self._supplied, history=history), wanted, self._baseline.schedule)
            if found := self._settled(repair, frozen, unmoved):
                timing, released = found
                schedule = repair.schedule(timing)
                if check(replace(self._supplied, history=self._past), schedule):
                    return None
                placed = schedule.by_id()
                held = [placed[name] for name in frozen if name not in released]
                free = [placed[name] for name in timing.runs if name in released or name not in frozen]
                next_on = {run.machine: run for run in reversed(free) if run.leader is None}
                upkeep = self._upkeep.held(schedule, held, next_on)
                slide = self._slide(held) + sum(self._task_slides(upkeep.tasks).values())
                cost = open_kpis(self._supplied, schedule).overrun, len(released) + len(upkeep.released), slide
                return _Outcome(cost, held, released, next_on, upkeep)
        return None

    def _settled(
        self, repair: Repair, frozen: list[str], unmoved: list[Placement]
    ) -> tuple[Timing, dict[str, str]] | None:
        """Release one step after another, until a repair keeps all the rest. Returns it, and why each was released."""
        limits = self._limits
        fixed = {run.id: run for run in unmoved}
        released = limits.impossible(frozen)
        while released.keys().isdisjoint(fixed):
            held = dict.fromkeys(name for name in frozen if name not in released)
            if not (more := limits.without_lot(held)):
                if (timing := self._best_timing(repair, held)) is None:
                    return None
                runs = fixed | timing.runs
                more = limits.overtaken(held, runs) or limits.too_late(held, runs) or limits.reliant(held, runs)
                if not more:
                    return timing, released
            released |= more
        return None

    def _best_timing(self, repair: Repair, held: Collection[str]) -> Timing | None:
        def cost(timing: Timing) -> tuple[int, ...]:
            slide = self._slide([run for run in timing.runs.values() if run.id in held])
            return len(self._limits.overtaken(held, timing.runs)), timing.overrun, slide

        timings = (repair.timed(sequence) for sequence in dict.fromkeys(self._sequences(held)))
        return min((timing for timing in timings if timing.is_feasible), key=cost, default=None)

    def _sequences(self, held: Collection[str]) -> Iterator[Sequence]:
        """Orders in which to time the steps. Crews and bins go by the order, so no single one is always the best."""
        searched = sequence_from(self._baseline.sequence)
        pinned = {name: op.pinned_start for name, op in self._steps.items() if op.pinned_start is not None}
        first = {*held, *(name for name, start in pinned.items() if start < self._baseline.frozen_until)}
        by_start = [entry_of(run) for run in sorted(self._ahead, key=lambda run: pinned.get(run.id, run.start))]
        for steps in (by_start, searched):
            yield tuple(sorted(steps, key=lambda step: step.operation not in first))
        yield searched
        # A pin may be kept only if its lot goes in front of all that is not frozen.
        rank = dict.fromkeys(pinned, 1) | dict.fromkeys(first, 0)
        yield tuple(sorted(by_start, key=lambda step: rank.get(step.operation, 2)))

    def _slide(self, runs: Collection[Placement]) -> int:
        return sum(abs(run.start - self._planned[run.id].start) for run in runs)

    def _task_slides(self, tasks: Tasks) -> dict[str, int]:
        """By how much each frozen task of these starts later, if it does."""
        planned = self._baseline.schedule.maintenance
        starts = {name: planned[name][0].start for name in tasks if planned.get(name)}
        frozen = (name for name, start in starts.items() if start < self._baseline.frozen_until)
        return {name: slide for name in frozen if (slide := tasks[name][0].start - starts[name]) > 0}

    def _notices(self, slid: list[Placement], outcome: _Outcome) -> Iterator[str]:
        slides = [(run.id, self._slide([run])) for run in slid] + list(self._task_slides(outcome.upkeep.tasks).items())
        if slides:
            most = duration(max(slide for _, slide in slides))
            names = listing([name for name, _ in slides], MOST_NAMED)
            yield f"Frozen on their machines and in their order, but up to {most} later: {names}."
        if released := [*(run.id for run in self._frozen if run.id in outcome.released), *outcome.upkeep.released]:
            yield f"Frozen, but planned again: {listing(released, MOST_NAMED)}."
