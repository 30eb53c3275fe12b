"""The state in which a history leaves each machine.

A machine that has been cleaned gets a last family of its own, whose changeovers are the setups still owed.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Clean, History, Machine, Operation, Prepared, Problem
from solvers.model.schedule import Placement, Segment
from solvers.model.setups import Campaign, major_minutes, opening_campaign, serves

DONE = "\N{CHECK MARK} "  # in front of a name that stands for something past


def campaigns_after(problem: Problem, history: History) -> dict[str, Campaign]:
    """The campaign that the runs and the begun setups of a history leave open on each machine."""
    family = {op.id: job.family_of(op) for job, op in problem.operations()}
    campaigns = {machine.id: opening_campaign(machine) for machine in problem.machines}
    for machine, queue in _queues(history).items():
        for run in queue:
            campaigns[machine] = campaigns[machine].after_run(run, family[run.id])
    for begun in history.setups:
        campaign = campaigns[begun.machine].after(begun.setup.kind, family[begun.id])
        if begun.setup.kind != "minor":  # it begins with the run, which is no sooner than this
            campaign = campaign._replace(began=max(history.now, _end_of_cleaning(begun) or 0))
        campaigns[begun.machine] = campaign
    return campaigns


def _queues(history: History) -> defaultdict[str, list[Placement]]:
    queues = defaultdict(list)
    for run in sorted(history.operations, key=lambda run: (run.start, run.end)):
        if not run.is_before_start:
            queues[run.machine].append(run)
    return queues


def _end_of_cleaning(work: Prepared | Clean) -> int | None:
    return max((segment.end for segment in work.setup.segments + work.reclean), default=None)


class PastMachines:
    """The machines of a problem once its history is over."""

    def __init__(self, problem: Problem, history: History, family: Mapping[str, str]) -> None:
        """`family` has the family of each operation."""
        self._machines = problem.machines
        self._history = history
        self._family = family
        self._queues = _queues(history)
        self._campaigns = campaigns_after(problem, history)
        self._prepared = {begun.machine: begun for begun in history.setups}
        self._cleans = {clean.machine: clean for clean in history.cleans}

    def free_from(self, machine: Machine) -> int:
        """The minute from which it can take new work: when its runs, cleans and maintenance so far are over."""
        work: list[Placement | Segment] = [*self._queues[machine.id]]
        if cleaning := self._prepared.get(machine.id) or self._cleans.get(machine.id):
            work += cleaning.setup.segments + cleaning.reclean
        work += (segment for task in machine.maintenance for segment in self._history.maintenance.get(task.id, ()))
        return max([self._history.now, *(one.end for one in work)])

    def blockers(self, machine: Machine) -> list[str]:
        """The lots of its last load, if it has no buffer and is not known to have been emptied."""
        queue = self._queues[machine.id]
        if not machine.no_buffer or not queue or machine.id in self._prepared or machine.id in self._cleans:
            return []
        leader = queue[-1].leader or queue[-1].id
        return [run.id for run in queue if leader in (run.id, run.leader)]

    def left(self, machine: Machine, steps: Iterable[Operation]) -> Machine:
        """The machine with its open campaign, its clean and the maintenance still to do, for these open steps."""
        previous, lots, began, used = self._campaigns[machine.id]
        tasks = tuple(task for task in machine.maintenance if task.id not in self._history.maintenance)
        left = replace(
            machine, last_family=previous, last_campaign=lots, campaign_began=began, last_used=used, maintenance=tasks
        )
        clean = self._cleans.get(machine.id)
        if clean is None or previous is None:
            return left
        owed = {
            family: 0 if serves(machine, previous, clean, family) else major_minutes(machine, previous, family)
            for family in dict.fromkeys(self._family[op.id] for op in steps if machine.id in op.times)
        }
        goes_on = previous if clean.setup.kind == "minor" else None
        cleaned = DONE + machine.id
        banned = tuple(family for family in machine.banned.get(previous, ()) if family != goes_on)
        return replace(
            left,
            last_family=cleaned,
            changeovers=machine.changeovers | {cleaned: owed},
            banned=machine.banned | {cleaned: banned} if banned else machine.banned,
        )

    def open_campaigns(self) -> dict[str, str]:
        """For each last family that stands for a minor clean, the family whose campaign goes on."""
        minor = (name for name, clean in self._cleans.items() if clean.setup.kind == "minor")
        return {DONE + name: family for name in minor if (family := self._campaigns[name].family) is not None}

    def cleaned_at(self) -> dict[str, int]:
        """For each machine with a hold time that has been cleaned since its last run, when its clean hold began."""
        limited = (one for one in self._machines if (one.max_dirty_hold, one.max_clean_hold) != (None, None))
        return {machine.id: end for machine in limited if (end := self._cleaned_at(machine)) is not None}

    def _cleaned_at(self, machine: Machine) -> int | None:
        if (begun := self._prepared.get(machine.id)) is None:
            return _end_of_cleaning(self._cleans[machine.id]) if machine.id in self._cleans else None
        if begun.ran:
            return MAX_MINUTES  # Its lot is in it, so neither hold runs.
        end = _end_of_cleaning(begun)
        return machine.last_used if end is None and begun.setup.kind == "none" else end

    def rooms_taken(self) -> dict[str, tuple[str, int]]:
        """For each room with runs that are not over, their family and their last end."""
        ahead: defaultdict[str, list[Placement]] = defaultdict(list)
        for machine in self._machines:
            if machine.room is not None:
                ahead[machine.room] += (
                    run for run in self._queues[machine.id] if run.end > max(self._history.now, run.start)
                )
        taken = {}
        for room, runs in ahead.items():
            if families := {self._family[run.id] for run in runs}:
                # Of several families, none has the room to itself until then.
                taken[room] = families.pop() if len(families) == 1 else DONE + room, max(run.end for run in runs)
        return taken
