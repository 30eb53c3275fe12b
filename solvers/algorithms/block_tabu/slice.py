"""One slice of the tabu search on blocks: from a solution to the graph, and back."""

from random import Random

import numpy as np

from solvers.algorithms.block_tabu.graph import link_up, new_graph
from solvers.algorithms.block_tabu.steps import take_steps
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.encoding import Choices, pack, unpack
from solvers.model.precedence import pulled_forward
from solvers.model.tasks import Scored, SearchSlice, SearchState
from solvers.search.objective import new_objective
from solvers.search.open_time import FAR, start_times
from solvers.search.relaxation import behind_lag_sources, confirmed, round_work
from solvers.search.sampler import new_sampler, working

WHOLE_UP_TO = 3_000  # operations; a larger graph is searched a window at a time
WINDOW = 2_000  # operations, on average
LEAST_WINDOW = 4_000
STEPS_PER_OPERATION = 2  # of a window
# A long critical path has more moves that change nothing, so the tenure grows with the operations that are searched.
USUAL_TENURE_UP_TO = 700
MOST_TENURES = 3


def applies(evaluator: Evaluator) -> bool:
    """Any problem has a disjunctive graph."""
    return True


def stall_work(evaluator: Evaluator) -> int | None:
    """Restarts from the pool pay only where a search can come to its end."""
    n = evaluator.arrays.n_ops
    return 5_000 * n if n <= WHOLE_UP_TO else None


def least_window(evaluator: Evaluator) -> int | None:
    """A graph that is searched a window at a time can as well be searched in several at once."""
    return LEAST_WINDOW if evaluator.arrays.n_ops > WHOLE_UP_TO else None


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    walk = _Walk(evaluator, task, stop)
    if evaluator.arrays.n_ops <= WHOLE_UP_TO:
        walk.whole_graph()
    else:
        walk.window_by_window()
    evaluator.evaluations += walk.sampler.moves
    return SearchState(pack(walk.in_time_order()), walk.best.solution)


class _Walk:
    def __init__(self, evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> None:
        self._evaluator = evaluator
        self._task = task
        self._stop = stop
        self._graph = new_graph(evaluator)
        self.sampler = new_sampler(task.seed)
        self.best = Scored(task.state.best, evaluator.load(task.state.best))
        self._aim()

    def _aim(self) -> None:
        objective = new_objective(self._evaluator, self._task, self.best.score)
        self._graph.target[:] = objective.target[self._evaluator.arrays.job]
        # To go on below a limit gains nothing, so then each record needs new targets.
        self._has_limits = bool((objective.limit < FAR).any())

    def _load(self, order: Ints, option: Ints) -> None:
        self._graph.order[:] = order
        self._graph.option[:] = option
        link_up(self._evaluator.arrays, self._graph)

    def _steps(self, work: int, enough: int) -> bool:
        graph = self._graph
        tenures = min(max(1, (graph.high - graph.low) / USUAL_TENURE_UP_TO), MOST_TENURES)
        tenure = round(tenures * self._task.params.tabu_tenure)
        with working(self.sampler, self._stop, work):
            return take_steps(self._evaluator.arrays, self.sampler, graph, tenure, enough)

    def _confirm(self) -> None:
        plan = confirmed(self._evaluator, self.in_time_order())
        if plan.score < self.best.score:
            self.best = plan
            self._aim()

    def whole_graph(self) -> None:
        graph = self._graph
        arrays = self._evaluator.arrays
        record = unpack(arrays, self.best.solution)[:2]
        current = unpack(arrays, self._task.state.current)[:2]
        self._resume(record, current)
        can_move = True
        while can_move and not self._stop.spent and self.best.score != self._task.bound:
            before = graph.best_excess
            can_move = self._steps(round_work(self._evaluator), min(0, before - 1) if self._has_limits else -4 * FAR)
            if graph.best_excess < before:
                current = graph.order.copy(), graph.option.copy()
                record = graph.best_order.copy(), graph.best_option.copy()
                self._load(*record)
                self._confirm()
                self._resume(record, current)
            elif arrays.n_stretches or arrays.n_copies:
                self._confirm_current(record)

    def _confirm_current(self, record: tuple[Ints, ...]) -> None:
        """With crews or tools, a solution that is no record in the graph may well be one in the plant."""
        known = self.best
        self._confirm()
        if self.best is not known:
            self._resume(record, (self._graph.order.copy(), self._graph.option.copy()))

    def _resume(self, record: tuple[Ints, ...], current: tuple[Ints, ...]) -> None:
        self._load(*record)
        to_beat = self._graph.excess
        self._load(*current)
        self._graph.best_excess = min(to_beat, self._graph.excess + 1)

    def window_by_window(self) -> None:
        """Each window ends with its best solution, so the whole never gets worse."""
        graph = self._graph
        first, stop = (min(end, self._evaluator.arrays.n_ops) for end in self._task.window)
        random = Random(self._task.seed)
        self._load(*unpack(self._evaluator.arrays, self._task.state.current)[:2])
        is_free = np.isin(np.arange(len(graph.order)), graph.order[first:stop])
        while first < stop and not self._stop.spent:
            by_time = self.in_time_order(random.random()).order
            graph.order[first:stop] = by_time[is_free[by_time]]
            link_up(self._evaluator.arrays, graph)
            size = round(WINDOW * 2 ** random.uniform(-1, 1))
            middle = random.randrange(first, stop)
            low = max(first, middle - size // 2)
            high = min(stop, middle + size // 2) - 1
            self._open_window(low, high)
            self._steps(STEPS_PER_OPERATION * (high - low + 1) ** 2 // 4, -4 * FAR)
            self._load(graph.best_order, graph.best_option)
        self._confirm()

    def _open_window(self, low: int, high: int) -> None:
        graph = self._graph
        ops = graph.order[low : high + 1]
        lengths = graph.end[ops] + graph.tail[ops] - graph.minutes[ops]
        graph.low = low
        graph.high = high
        graph.critical = ops[lengths.argmax()]
        graph.best_excess = lengths.max()

    def in_time_order(self, lateness: float = 0.0) -> Choices:
        """The graph's solution, listed by a time between each operation's earliest start (0) and its latest (1)."""
        graph = self._graph
        n = self._evaluator.arrays.n_ops
        earliest = start_times(self._evaluator, graph.machine[:n], (graph.end - graph.minutes)[:n])
        latest = start_times(self._evaluator, graph.machine[:n], -graph.tail[:n]) if lateness else earliest
        keys = ((1 - lateness) * earliest + lateness * latest)[graph.order]
        order = behind_lag_sources(self._evaluator, graph.order[np.argsort(keys, kind="stable")])
        if graph.calendar[:n][graph.minutes[:n] == 0].any():
            # A step of no minutes may run while its machine is closed, and open time cannot tell when.
            order = np.array(pulled_forward(self._evaluator.before, order.tolist()))
        return Choices(order, graph.option.copy(), zeros(n), zeros(n))
