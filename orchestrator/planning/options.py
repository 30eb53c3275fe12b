"""What a user can ask of the search."""

import math
from dataclasses import dataclass, field

from msgspec.structs import replace

from orchestrator.planning.strategies import STRATEGIES
from solvers.errors import InputError
from solvers.model.limits import MAX_MINUTES
from solvers.model.params import Params
from solvers.model.problem import Problem
from solvers.suggest import Suggester

DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class Options:
    """The budget, the strategy and the settings of a search. Wrong values raise an InputError.

    Attributes:
        time_limit: Seconds of search. With neither this nor `iterations`, 30.
        iterations: A budget of work, in millions of operation timings. Without a time limit it gives the same plan
            on any workers.
        seed: The seed of the random numbers.
        strategy: The name of the method.
        params: The settings of the methods.
        objectives: The KPIs that count first, in place of the problem's own.
        margin: The minutes by which each order should end before its date, in place of the problem's own.
        max_shift_cost: The most that the options of the problem's choices may cost together; None for no limit.
    """

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    strategy: str = "auto"
    params: Params = field(default_factory=Params)
    objectives: tuple[str, ...] = ()
    margin: int | None = None
    max_shift_cost: int | None = None

    def __post_init__(self) -> None:
        if self.max_shift_cost is not None and not 0 <= self.max_shift_cost <= 10**15:
            raise InputError(f"max shift cost: expected 0 to {10**15:,}, found {self.max_shift_cost}")
        if self.time_limit is not None and not (math.isfinite(self.time_limit) and self.time_limit >= 0):
            raise InputError(f"time limit: expected zero or more seconds, found {self.time_limit}")
        if self.iterations is not None and not 0 <= self.iterations <= 10**12:
            raise InputError(f"iterations: expected 0 to {10**12:,}, found {self.iterations}")
        if self.margin is not None and not 0 <= self.margin <= MAX_MINUTES:
            raise InputError(f"margin: expected 0 to {MAX_MINUTES:,} minutes, found {self.margin}")
        if abs(self.seed) >= 2**63:
            raise InputError(f"seed: expected at most 18 digits, found {self.seed}")
        if self.strategy not in STRATEGIES:
            hint = Suggester(STRATEGIES).hint(self.strategy)
            raise InputError(
                f"strategy: {self.strategy!r} is unknown{hint}\nThe strategies are {', '.join(STRATEGIES)}."
            )

    def applied_to(self, problem: Problem) -> Problem:
        """The problem with these options' objectives and margin, where they have any."""
        if self.margin is not None:
            problem = replace(problem, margin=self.margin)
        return replace(problem, objectives=self.objectives) if self.objectives else problem

    @property
    def seconds(self) -> float | None:
        """The time limit that holds, or None if only work is limited."""
        return DEFAULT_SECONDS if self.time_limit is None and self.iterations is None else self.time_limit
