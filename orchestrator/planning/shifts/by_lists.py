"""Choose shifts by list schedules alone: for a first plan, and for the strategies that do not search."""

from collections.abc import Callable, Iterable
from itertools import chain

from orchestrator.planning.shifts.chooser import Key, ShiftChooser, key_of
from solvers.evaluation.evaluator import Evaluator
from solvers.model.choices import Chosen
from solvers.model.tasks import Scored

# Operations to schedule, over all combinations that are tried
BEFORE_A_SEARCH = 6_000
WITH_NO_SEARCH = 100_000
LEAST_TRIES, MOST_TRIES = 3, 400


def choose_by_lists(chooser: ShiftChooser, build: Callable[[Evaluator], Scored], effort: int) -> None:
    """Try the most hours, then savings and single changes for as long as any gains and the effort lasts."""
    offers = chooser.offers
    most_tries = min(max(LEAST_TRIES, effort // max(1, chooser.evaluator.arrays.n_ops)), MOST_TRIES)
    tried: set[Key] = {key_of(chooser.chosen)}

    def gains(combinations: Iterable[Chosen]) -> bool:
        for chosen in combinations:
            if len(tried) >= most_tries:
                break
            if (key := key_of(chosen)) not in tried:
                tried.add(key)
                if chooser.consider(chooser.plan(chosen, build(chooser.evaluator_of(chosen)))):
                    return True
        return False

    gains([offers.fullest(chooser.chosen, chooser.plan_ends)])
    while gains(chain(offers.savings(chooser.chosen), offers.singles(chooser.chosen, chooser.plan_ends))):
        pass
