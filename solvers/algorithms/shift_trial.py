"""A trial of shifts: what a plan comes to under other options of the problem's choices."""

from collections.abc import Callable

from msgspec.structs import asdict, replace

from solvers.algorithms.just_in_time.right_shift import right_shifted
from solvers.construction.lists import best_list
from solvers.construction.repair import repaired
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import rewind
from solvers.model.choices import with_chosen
from solvers.model.tasks import Reply, Scored, SearchSlice, SearchState, ShiftTrial

SETTING_UP = 200  # the operation timings that take as long as building the arrays, for each operation


def try_shifts(offered: Evaluator, task: ShiftTrial, search: Callable[[Evaluator, SearchSlice], Reply]) -> Reply:
    """Time the task's best solution under its options, and unless that is good enough, `search` on from there."""
    evaluator = Evaluator(with_chosen(offered.problem, task.chosen))
    plan = Scored(task.state.best, evaluator.load(task.state.best))
    evaluations = 1
    if not _is_enough(plan, task):
        plan = min(plan, _without_old_delays(evaluator), best_list(evaluator, task.params), key=lambda one: one.score)
    if not _is_enough(plan, task):
        fields = {name: value for name, value in asdict(task).items() if name in SearchSlice.__struct_fields__}
        reply = search(evaluator, replace(SearchSlice(**fields), state=SearchState(plan.solution, plan.solution)))
        plan = right_shifted(evaluator, reply.best)
        evaluations += reply.evaluations
    return Reply(plan, evaluations, evaluator.state.work + SETTING_UP * evaluator.arrays.n_ops, chosen=task.chosen)


def _is_enough(plan: Scored, task: ShiftTrial) -> bool:
    return bool(task.enough) and plan.score[: len(task.enough)] <= task.enough


def _without_old_delays(evaluator: Evaluator) -> Scored:
    """The loaded solution with delays that suit these hours."""
    rewind(evaluator.state, 0)
    evaluator.state.not_before[:] = 0
    return repaired(evaluator, evaluator.settled())
