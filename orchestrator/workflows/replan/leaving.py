"""Chooses the orders that leave a plan for its archive, so that what stays still gives each machine's state."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from itertools import takewhile

from orchestrator.inputs.tables.cells import folded
from orchestrator.inputs.tables.model import INPUT, PlantTables
from orchestrator.workflows.replan.loads import load_of
from solvers.model.precedence import linked_to
from solvers.model.problem import Clean, History, Job, Machine, Problem
from solvers.model.schedule import Placement, Segment, Setup
from solvers.model.setups import Campaign, campaign_limit, clean_owed, opening_campaign
from solvers.preprocessing.postponed import Needs

# Cleans that are older than this, when their orders could leave, need no longer follow from the runs that stay.
EXPLAINED_FOR = 14 * 24 * 60


def settled_orders(
    problem: Problem, old_runs: Mapping[str, Placement], dropped_at: Mapping[str, int], until: int
) -> set[str]:
    """The orders that were over by `until` and that nothing else needs. `problem` has all of its jobs whole.

    A run that differs from the old plan's has only just been reported, and may yet be corrected.
    """
    runs = {run.id: run for run in (problem.history or History(0)).operations}

    def is_settled(run: Placement) -> bool:
        old = old_runs.get(run.id)
        return run.end <= until and old is not None and _place(old) == _place(run)

    def is_over(job: Job) -> bool:
        if job.status == "on hold" or dropped_at.get(job.id, until) > until:
            return False
        return all(is_settled(runs[op.id]) if op.id in runs else job.is_dropped for op in job.operations)

    over = {job.id for job in problem.jobs if is_over(job)}
    if len(over) == len(problem.jobs):  # Tables cannot be without orders.
        ends = {job.id: max(runs[op.id].end if op.id in runs else 0 for op in job.operations) for job in problem.jobs}
        over -= set(sorted(ends, key=ends.__getitem__)[-1:])
    takers = Needs(problem).takers
    # A lag or a shared machine binds the order that is named as well.
    owner = {op.id: job.id for job, op in problem.operations()}
    for job, op in problem.operations():
        takers[job.id] += (owner[name] for name in linked_to(op) if name not in op.after)
    return {name for name in over if over.issuperset(takers[name])}


def under_lags(problem: Problem, tables: PlantTables | None, now: int) -> set[str]:
    """The orders from whose steps a lag's `max` would still run, if a new order were to need them."""
    limits = [(folded(row.after), row.max) for row in tables.lags if row.max] if tables else []
    ends = {run.id: run.end for run in (problem.history or History(0)).operations}
    return {
        job.id
        for after, limit in limits
        for job, op in problem.operations()
        if op.id in ends and now < ends[op.id] + limit and after in (INPUT, INPUT + folded(op.id.removeprefix(job.id)))
    }


def _place(run: Placement) -> tuple[str, int, int]:
    return run.machine, run.start, run.end


class Leaving:
    """The settled orders that can leave.

    A machine's state is worked out from its opening campaign and its runs. An open order may have an old run, so the
    runs that leave are not always the first. Where a gap would change the state or a clean, the order before it stays.

    Attributes:
        orders: The ids of the orders that leave.
    """

    def __init__(self, problem: Problem, settled: Collection[str], until: int) -> None:
        self._machines = problem.machines
        self._until = until
        self._runs = (problem.history or History(0)).operations
        self._order = {op.id: job.id for job, op in problem.operations()}
        self._family = {op.id: job.family_of(op) for job, op in problem.operations()}
        self._queues: defaultdict[str, list[Placement]] = defaultdict(list)
        self._load_orders: defaultdict[str, set[str]] = defaultdict(set)
        for run in sorted(self._runs, key=lambda run: (run.start, run.end)):
            self._load_orders[load_of(run)].add(self._order[run.id])
            # Later runs may yet be corrected, so the state must be right without them.
            if run.start <= until and not run.is_before_start and run.leader is None:
                self._queues[run.machine].append(run)
        self.orders = set(settled)
        while needed := {self._order[run.id] for machine in self._machines for run in self._needed_on(machine)}:
            self.orders -= needed

    def openings(self) -> dict[str, Campaign]:
        """For each machine that loses a run, the campaign that is open before its first run that stays."""
        losing = {run.machine for run in self._runs if self._leaves(run)}
        return {
            machine.id: reduce(
                self._after, takewhile(self._leaves, self._queues[machine.id]), opening_campaign(machine)
            )
            for machine in self._machines
            if machine.id in losing and machine.stands_for is None
        }

    def cleans(self) -> Iterator[Clean]:
        """The setup of each run that leaves. One of no minutes is a segment at the start of its run."""
        for run in (run for queue in self._queues.values() for run in queue if self._leaves(run)):
            segments = run.setup.segments or run.reclean or (Segment(run.start, run.start),)
            yield Clean(run.machine, Setup("minor" if run.setup.kind == "minor" else "major", segments))

    def _leaves(self, run: Placement) -> bool:
        """Whether its whole load does."""
        return self.orders.issuperset(self._load_orders[load_of(run)])

    def _after(self, campaign: Campaign, run: Placement) -> Campaign:
        return campaign.after_run(run, self._family[run.id])

    def _needed_on(self, machine: Machine) -> Iterator[Placement]:
        """The runs that were to leave, and without which the machine's state or a clean would come out otherwise."""
        whole = opening_campaign(machine)
        staying = None  # the campaign as the runs that stay give it
        last_gone = None
        is_gap = False
        for run in self._queues[machine.id]:
            if self._leaves(run):
                last_gone = run
                is_gap = staying is not None
            else:
                staying = staying or whole
                if last_gone and last_gone.end > self._until - EXPLAINED_FOR:
                    lot = self._family[run.id], run.setup.kind == "major"
                    if clean_owed(machine, staying, *lot) != clean_owed(machine, whole, *lot):
                        yield last_gone
                staying = self._after(staying, run)
                is_gap = False
            whole = self._after(whole, run)
        if staying is None or last_gone is None:
            return
        limit = campaign_limit(machine, whole.family or "")
        miscounts = limit.lots is not None and staying.lots != whole.lots
        miscounts |= limit.minutes is not None and staying.began != whole.began
        needs_last_run = machine.no_buffer or machine.max_dirty_hold is not None
        if staying.family != whole.family or miscounts or (is_gap and needs_last_run):
            yield last_gone
