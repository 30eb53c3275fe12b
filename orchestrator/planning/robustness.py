"""What the replays of a robust plan have shown."""

from typing import NamedTuple

MOST_COUNTED = 30 * 1440  # minutes of one order's lateness; an order that never ends counts for so much


class Expectation(NamedTuple):
    """The means over the samples of a plan. Only open orders count.

    Attributes:
        late_orders: The number of orders that miss their due date or their deadline.
        lateness: The minutes by which they do, in all. One order counts for 30 days at most.
    """

    late_orders: float
    lateness: float


class Robustness(NamedTuple):
    """How a robust plan does in samples that its search has not seen.

    Attributes:
        samples: How many were drawn.
        expected: What to expect of the plan.
        ordinary: The same for the plan of the ordinary search that came first. None if that did not end.
        text: The same in words.
    """

    samples: int
    expected: Expectation
    ordinary: Expectation | None
    text: str
