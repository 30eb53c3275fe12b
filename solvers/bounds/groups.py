"""Groups of machines, workers or copies of a tool, each with the operations that cannot do without it."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate

import numpy as np

from solvers.bounds.changeovers import closing_minutes, least_percent, least_setups
from solvers.bounds.demand import Demand, least_demand, least_setup_total, shares_of_loads
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.groups import connected
from solvers.model.intervals import gaps, merged
from solvers.model.problem import Interval, Problem
from solvers.model.worker_pools import worker_pools

MOST_MACHINE_GROUPS = 2000
MOST_COMPARISONS = 300_000  # of one set of machines with another
MOST_SKILL_GROUPS = 100


@dataclass(frozen=True)
class Group:
    """Machines, workers or copies of a tool, and the operations that cannot run without them.

    Attributes:
        calendars: The number of each member's calendar in `Resources.calendars`.
        ops: The operations.
        demand: What they take from the members.
        machines: The machines whose setups are in that demand.
    """

    calendars: list[int]
    ops: Ints
    demand: Demand
    machines: list[int] = field(default_factory=list)


class Resources:
    """The groups of a problem's machines, workers and tools.

    Attributes:
        calendars: The times in which each machine can work, then those of each worker, then those of the tools.
        groups: The groups that have any operations.
        machine_bank: The bank of each machine. A bank is the machines that are linked as alternatives.
        setups: The least setup of each option.
        one_at_a_time: For each machine, whether it takes no loads, and each setup takes its listed minutes.
        counts_setups: For each machine, 1 if its setups take time from its calendar. Where setups need no crew or have
            their own, they can use hours in which a run cannot.
        setup_time: The least minutes of all setups and closing cleans together.
    """

    def __init__(self, problem: Problem, arrays: ProblemArrays) -> None:
        self._problem = problem
        self._arrays = arrays
        self._ops_of = _ops_by_machines(arrays)
        self._banks = [frozenset(bank) for bank in connected(range(arrays.n_machines), self._ops_of)]
        self.machine_bank = zeros(arrays.n_machines)
        for number, bank in enumerate(self._banks):
            self.machine_bank[list(bank)] = number
        self.setups = least_setups(problem, arrays)
        self._minutes = shares_of_loads(problem, arrays)
        self._crew, least_crew = _run_crews(problem, arrays)
        only_cleaned = {name for w in problem.workers for name in w.skills(cleaning=True) if name not in w.machines}
        own_hours = np.array([not machine.setup_crew or machine.id in only_cleaned for machine in problem.machines])
        self.counts_setups = np.where((least_crew > 0) & own_hours, 0, 1)
        self.one_at_a_time = np.array([m.capacity is None and least_percent(m) == 100 for m in problem.machines])
        self.calendars = _working_windows(problem, least_crew)
        groups = [*self._machine_groups(), *self._crew_groups(), *self._tool_groups()]
        self.groups = [group for group in groups if len(group.ops)]
        self.setup_time = least_setup_total(self._demand(np.zeros_like(self._minutes), 1), self.machine_bank)
        self.setup_time += closing_minutes(problem)

    def _demand(self, run_minutes: Ints, setup_weight: Ints | int) -> Demand:
        arrays = self._arrays
        bank = self.machine_bank[arrays.option_machine[arrays.option_from[:-1]]]
        return least_demand(arrays, self.setups, bank, run_minutes, zeros(arrays.n_machines) + setup_weight)

    def _machine_groups(self) -> list[Group]:
        """The banks, and the sets of alternative machines that operations have."""
        ops_of = self._ops_of
        demand = self._demand(self._minutes, self.counts_setups)
        sets_with: dict[int, list[frozenset[int]]] = {}
        for own in ops_of:
            sets_with.setdefault(min(own), []).append(own)

        def group(own: frozenset[int]) -> Group:
            inner = (other for machine in own for other in sets_with.get(machine, ()) if other <= own)
            ops = np.array([op for other in inner for op in ops_of[other]], np.int64)
            return Group(sorted(own), ops, demand, sorted(own))

        banks = set(self._banks)
        smaller = [own for own in ops_of if own not in banks]
        largest = sorted(smaller, key=lambda own: -len(ops_of[own]))[:MOST_MACHINE_GROUPS]
        comparisons = accumulate(sum(len(sets_with.get(machine, ())) for machine in own) for own in largest)
        affordable = bisect_right(list(comparisons), MOST_COMPARISONS)
        return [group(own) for own in self._banks + largest[:affordable]]

    def _crew_groups(self) -> list[Group]:
        """The pools of workers, and in them the workers who are qualified for one bank or for one machine."""
        problem = self._problem
        arrays = self._arrays
        if not problem.workers:
            return []
        machine_number = {machine.id: number for number, machine in enumerate(problem.machines)}
        qualified: list[set[int]] = [set() for _ in problem.machines]
        for number, worker in enumerate(problem.workers):
            for name in (*worker.machines, *worker.skills(cleaning=True)):
                qualified[machine_number[name]].add(arrays.n_machines + number)
        pools = [[machine_number[name] for name in pool.machines] for pool in worker_pools(problem)]
        crewed = sorted(machine for pool in pools for machine in pool)
        parts = [*pools, *(bank.intersection(crewed) for bank in self._banks), *([machine] for machine in crewed)]
        crews = dict.fromkeys(frozenset(worker for machine in part for worker in qualified[machine]) for part in parts)
        demand = self._demand(self._crew * self._minutes, arrays.setup_crew[: arrays.n_machines])
        groups = []
        for crew in [crew for crew in crews if crew][: len(pools) + MOST_SKILL_GROUPS]:
            machines = [machine for machine in crewed if qualified[machine] <= crew]
            inside = np.logical_and.reduceat(np.isin(arrays.option_machine, machines), arrays.option_from[:-1])
            groups.append(Group(sorted(crew), np.flatnonzero(inside), demand, machines))
        return groups

    def _tool_groups(self) -> list[Group]:
        """The copies of each tool. A copy is of use only while one of its operations' machines can work."""
        arrays = self._arrays
        holder = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.tool_from))
        demand = self._demand(arrays.option_minutes, 0)  # each lot of a load holds its own copy
        calendar_of: dict[frozenset[int], int] = {}
        groups = []
        for number, tool in enumerate(self._problem.tools):
            ops = np.unique(holder[arrays.tool == number])
            if len(ops) <= tool.copies:
                continue
            options = (arrays.option_machine[arrays.option_from[op] : arrays.option_from[op + 1]] for op in ops)
            machines = frozenset(np.concatenate(list(options)).tolist())
            if machines not in calendar_of:
                calendar_of[machines] = len(self.calendars)
                self.calendars.append(merged(window for machine in machines for window in self.calendars[machine]))
            groups.append(Group([calendar_of[machines]] * tool.copies, ops, demand))
        return groups


def _ops_by_machines(arrays: ProblemArrays) -> dict[frozenset[int], list[int]]:
    """The operations that have each set of machines as their options."""
    machines = arrays.option_machine.tolist()
    option_from = arrays.option_from.tolist()
    ops_of: dict[frozenset[int], list[int]] = {}
    for op in range(arrays.n_ops):
        ops_of.setdefault(frozenset(machines[option_from[op] : option_from[op + 1]]), []).append(op)
    return ops_of


def _run_crews(problem: Problem, arrays: ProblemArrays) -> tuple[Ints, Ints]:
    """The least crew of each option, and of any run on each machine. A load has the crew of any one of its lots."""
    machines = {machine.id: machine for machine in problem.machines}
    crew = np.array([op.crew_on(machines[name]) for _, op in problem.operations() for name in op.times], np.int64)
    least = np.full(arrays.n_machines, NEVER)
    np.minimum.at(least, arrays.option_machine, crew)
    takes_loads = np.array([machine.capacity is not None for machine in problem.machines])[arrays.option_machine]
    return np.where(takes_loads, least[arrays.option_machine], crew), least


def _working_windows(problem: Problem, least_crew: Ints) -> list[list[Interval]]:
    """When each machine is open and someone who can run it is in; then when each worker is in.

    After the last shift everything counts as staffed, so that every calendar is endless.
    """
    rosters = {own: number for number, own in enumerate(dict.fromkeys(worker.shifts for worker in problem.workers))}
    shifts = [merged((max(0, start), end) for start, end in roster) for roster in rosters]
    last = max((own[-1][1] for own in shifts if own), default=0)
    roster_of = [rosters[worker.shifts] for worker in problem.workers]
    rosters_for: dict[str, set[int]] = {machine.id: set() for machine in problem.machines}
    for worker, roster in zip(problem.workers, roster_of, strict=True):
        for name in worker.machines:
            rosters_for[name].add(roster)

    @cache
    def unstaffed(crew: frozenset[int]) -> list[Interval]:
        return gaps((shift for roster in crew for shift in shifts[roster]), last)

    windows = []
    for machine, crew in zip(problem.machines, least_crew.tolist(), strict=True):
        closed = list(machine.closed)
        if 0 < crew < NEVER:
            closed += unstaffed(frozenset(rosters_for[machine.id]))
        windows.append(gaps(closed, NEVER))
    present = [merged([*own, (last, NEVER)]) for own in shifts]
    return windows + [present[roster] for roster in roster_of]
