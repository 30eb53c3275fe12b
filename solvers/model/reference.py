"""The reference: an earlier plan that people work to, and the price of departing from it."""

from collections.abc import Mapping

from msgspec import Struct

from solvers.model.schedule import Kpis, Placement

NOTICED_SHIFT = 120  # minutes; a step that shifts by more has moved
HALF_PRICE_AFTER = 3 * 24 * 60  # a move so many minutes ahead costs half as much as one now

# The minutes of lateness that one unit of a KPI counts as: usually, and as the problem's first objective.
_WORTH: dict[str, tuple[float, float]] = {
    "max_tardiness": (0, 3),
    "makespan": (0, 3),
    "late_jobs": (480, 2880),
    "total_tardiness": (1, 1),
    "setup_time": (0, 1),
    "margin_shortfall": (0.25, 1),
    "weighted_tardiness": (0, 1),
}
OVERRUN_WORTH = 100


class Reference(Struct, frozen=True):
    """What the search needs to price moves.

    Attributes:
        now: The minute from which work may change.
        price: The minutes of lateness that it is worth to leave one imminent step where it is.
        runs: The machine and the start that were planned, by operation. A new operation has none.
    """

    now: int
    price: int
    runs: dict[str, tuple[str, int]]


def worth_of_kpis(first_objective: str) -> dict[str, float]:
    """The minutes of lateness that one unit of each objective counts as."""
    return {name: first if name == first_objective else usual for name, (usual, first) in _WORTH.items()}


def lateness_of(kpis: Kpis, worth: Mapping[str, float]) -> float:
    """The KPIs as one figure in minutes, against which moves are weighed."""
    return OVERRUN_WORTH * kpis.overrun + sum((getattr(kpis, name) or 0) * each for name, each in worth.items())


def has_moved(old: Placement, new: Placement) -> bool:
    """Whether a run has changed its machine, or shifted by enough to upset the floor."""
    return old.machine != new.machine or abs(new.start - old.start) > NOTICED_SHIFT
