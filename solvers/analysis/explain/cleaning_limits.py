"""The minutes that a step loses to its machine's hold times and campaign limits."""

from solvers.analysis.explain.tally import Tally
from solvers.analysis.explain.usage import Turn, Usage
from solvers.checker import Load
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.problem import CampaignLimit, Machine
from solvers.model.schedule import Schedule, Segment


def campaign_is_full(machine: Machine, load: Load) -> bool:
    """Whether the load has a major clean within its family, because a limit rules out a minor one."""
    if load.leader.setup.kind != "major" or load.family != load.previous_family:
        return False
    own = machine.campaign_limits.get(load.family, CampaignLimit())
    # With a minor clean, the run might have ended this much sooner.
    saved = max(0, _minutes(load.leader.setup.segments) - machine.minor_clean)
    lasts = load.leader.end - saved - load.began_before
    too_many = any(most is not None and load.lots_before >= most for most in (machine.max_campaign, own.lots))
    return too_many or any(most is not None and lasts > most for most in (machine.max_campaign_minutes, own.minutes))


class CleaningLimits:
    """Finds the cleaning and the idle time that these limits account for."""

    def __init__(self, schedule: Schedule, usage: Usage, plant: EmptyPlant) -> None:
        self._closing_cleans = schedule.closing_cleans
        self._usage = usage
        self._plant = plant

    def count_campaign(self, tally: Tally, machine: Machine, load: Load) -> None:
        """What a major clean takes longer than the minor one that a full campaign rules out."""
        if campaign_is_full(machine, load):
            extra = _minutes(load.leader.setup.segments) - machine.minor_clean
            for start, end, _, _ in reversed(tally.of("cleaning")):
                tally.recount(max(start, end - extra), end, "campaign")
                extra -= end - start

    def count_holds(self, tally: Tally, machine: Machine, turn: Turn) -> None:
        """Idle time counts for a hold time if going on when it began would have broken that."""
        if machine.max_dirty_hold is None and machine.max_clean_hold is None:
            return
        run = turn.load.leader
        cleans = (*run.setup.segments, *run.reclean)
        last_clean = run.reclean or run.setup.segments
        clean_hold = FOREVER if machine.max_clean_hold is None else machine.max_clean_hold
        for start, end, _, _ in tally.of("idle"):
            cleaned = start + _minutes(tuple(segment for segment in cleans if segment.start >= start))
            if start < run.start and self._would_stay_dirty(machine, turn, cleaned):
                tally.recount(start, end, "dirty_hold")
            elif last_clean and start < last_clean[0].start and run.start - cleaned > clean_hold:
                tally.recount(start, end, "clean_hold")

    def _would_stay_dirty(self, machine: Machine, turn: Turn, start: int) -> bool:
        """Whether a run from `start` would be followed too late by the next clean."""
        if machine.max_dirty_hold is None:
            return False
        run = turn.load.leader
        queue = self._usage.queues[machine.id]
        following = queue[turn.position + 1].load.leader if turn.position + 1 < len(queue) else None
        clean = (following.setup.segments or following.reclean) if following else self._closing_cleans.get(machine.id)
        if not (after := clean or (following.segments if following else ())):
            return False
        if after[0].start - run.end >= machine.max_dirty_hold:
            return True
        if not clean:
            return False
        end = self._plant.working_time(machine, len(run.segments[0].workers)).earliest_end(
            start, _minutes(run.segments)
        )
        cleaning = self._plant.cleaning_time(machine, len(clean[0].workers))
        unbroken = 1 if cleaning.resumable else _minutes(clean)
        return end < run.end and cleaning.earliest_end(end, unbroken) - unbroken - end > machine.max_dirty_hold


def _minutes(segments: tuple[Segment, ...]) -> int:
    return sum(segment.end - segment.start for segment in segments)
