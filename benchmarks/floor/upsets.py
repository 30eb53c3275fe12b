"""What goes wrong on the simulated floor. Each draw belongs to a step or a day, so it hits every policy alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from orchestrator.example.products import PACK_LINES, PRODUCTS, Product
from orchestrator.example.site import DAY, HOUR

MORNING = 6 * HOUR  # when the early shift begins, and the planner replans
BREAKDOWN_MINUTES = (1 * HOUR, 12 * HOUR)
RUSH_DAYS = (4, 6)  # the working days until a rush order is due


def morning_of(day: int) -> int:
    """The minute of a day's replan. Day 0 is the first Monday."""
    return day * DAY + MORNING


def is_working_day(day: int) -> bool:
    """Whether the day is one from Monday to Friday."""
    return day % 7 < 5


class Stop(NamedTuple):
    """A breakdown or an absence."""

    resource: str
    start: int
    end: int


class RushOrder(NamedTuple):
    """A pack that is wanted soon, and needs a bulk lot of its own."""

    product: Product
    line: str
    due: int


@dataclass(frozen=True)
class Upsets:
    """The chances of each kind of upset, and the seed of their draws.

    Attributes:
        seed: The seed.
        noise: The standard deviation of the logarithm of a run's minutes.
        breakdowns: The chance that a machine breaks down on a working day.
        absences: The chance that a worker misses a working day.
        scrap: The chance that a bulk lot is scrapped at the end of one of its steps.
        rush_orders: The chance that a working day brings a rush order.
    """

    seed: int = 0
    noise: float = 0.08
    breakdowns: float = 0.015
    absences: float = 0.02
    scrap: float = 0.004
    rush_orders: float = 0.2

    def minutes(self, step: str, by_recipe: int) -> int:
        """How long a run really takes. On average that is the recipe's time."""
        factor = self._random("run", step).lognormvariate(-(self.noise**2) / 2, self.noise)
        return max(1, round(by_recipe * factor))

    def breakdowns_on(self, day: int, machines: Iterable[str]) -> list[Stop]:
        """The breakdowns that begin between this morning and the next."""
        stops = []
        for machine in machines:
            random = self._random("breakdown", day, machine)
            if is_working_day(day) and random.random() < self.breakdowns:
                start = morning_of(day) + random.randrange(DAY)
                stops.append(Stop(machine, start, start + random.randint(*BREAKDOWN_MINUTES)))
        return stops

    def absences_on(self, day: int, workers: Iterable[str]) -> list[Stop]:
        """Who calls in sick this morning, and is away until the next."""
        sick = (worker for worker in workers if self._random("absence", day, worker).random() < self.absences)
        return [Stop(worker, morning_of(day), morning_of(day + 1)) for worker in sick]

    def scraps(self, step: str) -> bool:
        """Whether a bulk lot is scrapped at the end of this step."""
        return self._random("scrap", step).random() < self.scrap

    def rush_order_on(self, day: int) -> RushOrder | None:
        """The rush order that this morning brings, if any."""
        random = self._random("rush", day)
        if random.random() >= self.rush_orders:
            return None
        coming = [later for later in range(day + 1, day + 15) if is_working_day(later)]
        due_day = coming[random.randint(*RUSH_DAYS) - 1]
        return RushOrder(random.choice(PRODUCTS), random.choice(PACK_LINES), due_day * DAY + 22 * HOUR)

    def _random(self, *key: object) -> Random:
        return Random(" ".join(map(str, (self.seed, *key))))


def only_noise(seed: int, noise: float) -> Upsets:
    """Noisy run times, and no other upset."""
    return Upsets(seed, noise, breakdowns=0, absences=0, scrap=0, rush_orders=0)
