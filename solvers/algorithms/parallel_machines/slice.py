"""One slice of the search on parallel machines: from a solution to the sequences, and back."""

import numpy as np

from solvers.algorithms.parallel_machines.moves import anneal_sequences
from solvers.algorithms.parallel_machines.sequences import MachineSequences
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.encoding import Choices, unpack
from solvers.kernel.problem_arrays import NEVER, NONE
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.objective import Objective
from solvers.search.open_time import FAR, calendars_of, in_open_times
from solvers.search.relaxation import Cooling, anneal, behind_lag_sources
from solvers.search.sampler import Sampler

MOST_CELLS = 2_000_000  # operations times machines
MOST_DRAWS = 16  # of places for one move, where there are setups to save
WORK_WEIGHT = 0.2  # of a minute of setup or run, against one past a target


def _milestones(evaluator: Evaluator) -> Ints | None:
    """The operations that only mark another's end, or None if any other operation has an earlier step.

    A milestone takes no minutes, and has a machine that does no work and the dates of the one step that it follows.
    """
    arrays = evaluator.arrays
    marks = evaluator.link_target
    machines = arrays.option_machine[arrays.option_from[marks]]
    only_mark = (
        len(np.unique(marks)) == len(marks)
        and not np.isin(arrays.before, marks).any()
        and not np.isin(arrays.option_machine[arrays.option_minutes > 0], machines).any()
        and not (arrays.link_wait.any() or arrays.release[marks].any())
        and all(
            np.array_equal(dates[arrays.job[marks]], dates[arrays.job[arrays.before]])
            for dates in (arrays.promised, arrays.deadline)
        )
    )
    return marks if only_mark else None


class _Model:
    cooling = Cooling(for_maximum=(0.25, 0.055), for_sum=(0.08, 0.008))

    def __init__(self, evaluator: Evaluator, task: SearchSlice, milestones: Ints) -> None:
        arrays = evaluator.arrays
        n = arrays.n_ops
        machines = np.arange(arrays.n_machines)
        nodes = n + len(machines)
        self._evaluator = evaluator
        self._milestones = milestones
        self._op_of = np.repeat(np.arange(n), np.diff(arrays.option_from))
        self._movable = np.setdiff1d(np.arange(n), milestones)
        option_on = np.full((n, len(machines)), NONE)
        option_on[self._op_of, arrays.option_machine] = np.arange(len(self._op_of))
        other_jobs = arrays.before[arrays.job[arrays.before] != arrays.job[milestones]]
        self._own = own = MachineSequences(
            **{name: zeros(len(self._op_of)) for name in ("target", "free_until")},
            **{name: zeros(len(machines)) for name in ("machine_target", "machine_excess")},
            **{name: zeros(nodes) for name in ("machine", "slot", "setup", "best_machine", "best_slot", "scratch")},
            calendars=evaluator.derived(calendars_of),
            n_movable=len(self._movable),
            movable=self._movable,
            option_on=option_on.ravel(),
            jobs_ended=1 + np.bincount(other_jobs, minlength=n),
            release=in_open_times(evaluator, arrays.option_machine, arrays.release[self._op_of]),
            most_draws=MOST_DRAWS if evaluator.has_setups else 1,
            stride=n + 2,
            slots=zeros((n + 2) * len(machines)),
            last_slot=(n + 2) * machines,
            machine_cost=np.zeros(len(machines)),
            end=np.concatenate([zeros(n), in_open_times(evaluator, machines, arrays.free_from)]),
            campaign=np.concatenate([zeros(n), arrays.last_campaign]),
            cost=np.zeros(nodes),
            pressure=np.ones(nodes),
            runs=zeros(8),
        )
        own.slots[own.last_slot] = n + machines
        order, option, _, _ = unpack(arrays, task.state.current)
        order = order[np.isin(order, self._movable)]
        for machine in machines.tolist():
            ops = order[arrays.option_machine[option[order]] == machine]
            slots = machine * own.stride + 1 + np.arange(len(ops))
            own.slots[slots] = ops
            own.slot[ops] = slots
            own.machine[ops] = machine
            own.last_slot[machine] += len(ops)
        evaluator.load(task.state.best)
        busy = arrays.option_minutes[evaluator.state.option].sum() + evaluator.state.setup_minutes[:n].sum()
        self.minutes = max(1.0, float(busy) / len(self._movable))
        self._aimed_at: Objective | None = None

    def _aim(self, objective: Objective) -> None:
        evaluator = self._evaluator
        arrays = evaluator.arrays
        own = self._own
        jobs = arrays.job[self._op_of]
        if objective.is_maximum:
            latest = objective.target.max()
            dates = np.full(arrays.n_jobs, FAR) if objective.target.min() == latest else objective.target
        else:
            latest = FAR
            dates = np.minimum(objective.limit, objective.margin_from)
        machines = np.arange(arrays.n_machines)
        own.machine_target[:] = in_open_times(evaluator, machines, np.full(len(machines), latest))
        own.target[:] = own.free_until[:] = in_open_times(evaluator, arrays.option_machine, dates[jobs])
        own.work_weight = WORK_WEIGHT if objective.is_maximum else 0
        breaks = (own.calendars.of_machine > 0) & (arrays.resumable[: len(machines)] == 0)
        has_campaigns = (arrays.max_campaign != NEVER).any()
        own.is_rigid = not ((dates < FAR).any() or own.release.any() or breaks.any() or has_campaigns)
        self._aimed_at = objective

    def run(self, objective: Objective, sampler: Sampler) -> None:
        if objective is not self._aimed_at:
            self._aim(objective)
        anneal_sequences(self._evaluator.arrays, self._own, objective, sampler)

    def _listed(self, machine: Ints, slot: Ints) -> Choices:
        """In the order of time, which decides who gets a crew or a tool first."""
        evaluator = self._evaluator
        arrays = evaluator.arrays
        n = arrays.n_ops
        option = arrays.option_from[:-1].copy()
        option[self._movable] = self._own.option_on[self._movable * arrays.n_machines + machine[self._movable]]
        order = self._movable[np.argsort(slot[self._movable] % self._own.stride, kind="stable")]
        choices = Choices(np.concatenate([order, self._milestones]), option, zeros(n), zeros(n))
        evaluator.put(choices)
        evaluator.finish()
        by_start = choices.order[np.argsort(evaluator.state.start[choices.order], kind="stable")]
        return choices._replace(order=behind_lag_sources(evaluator, by_start))

    def best(self) -> Choices:
        return self._listed(self._own.best_machine, self._own.best_slot)

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        return self._listed(self._own.machine, self._own.slot), ()


def applies(evaluator: Evaluator) -> bool:
    """No operation that takes time waits for another."""
    arrays = evaluator.arrays
    return arrays.n_ops * arrays.n_machines <= MOST_CELLS and evaluator.derived(_milestones) is not None


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    milestones = evaluator.derived(_milestones)
    assert milestones is not None
    return anneal(evaluator, task, stop, _Model(evaluator, task, milestones))
