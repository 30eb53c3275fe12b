"""What a worker can be asked to do, and what it answers. Plain data: any worker can take any request."""

from typing import Annotated

from msgspec import Meta

from solvers.model.params import Params, Share
from solvers.model.problem import Record

Count = Annotated[int, Meta(ge=0, le=1 << 60)]
Positive = Annotated[int, Meta(ge=1, le=1 << 60)]
Score = tuple[int, ...]


class Solution(Record, frozen=True):
    """The decisions that make a schedule, each as little-endian int32s. See solvers.kernel.state."""

    order: bytes
    option: bytes
    early_major: bytes  # this and the next are empty if all zero
    not_before: bytes


class Scored(Record, frozen=True):
    solution: Solution
    score: Score


class SearchState(Record, frozen=True):
    """All that a search needs to carry on in another slice."""

    current: Solution
    best: Solution
    anchor: Solution | None = None  # the local optimum that an iterated search falls back on
    memory: tuple[float, ...] = ()


class Task(Record, frozen=True, kw_only=True):
    """A task stops after `work` operation timings, or after `seconds` if that comes first."""

    params: Params = Params()
    work: Count = 1 << 60
    seconds: Annotated[float, Meta(ge=0, le=60)] | None = None


class BuildList(Task, frozen=True, tag="list"):
    """Build one list schedule."""

    rule: str


class RolloutStep(Task, frozen=True, tag="rollout"):
    """Try candidates for the place after the `fixed` decided ones, each completed by the pilots.

    The task takes every `parts`-th candidate from `part` on. A task that has them all carries on with further
    places, `stride` apart, while its work lasts.
    """

    incumbent: Solution
    fixed: Count
    backward: bool = False
    stride: Positive = 1
    part: Count = 0
    parts: Positive = 1
    forced: bool = False  # answer with the best candidate even if the incumbent is better


class SearchSlice(Task, frozen=True, tag="search"):
    """Carry on with one restart of an improving method."""

    method: str
    state: SearchState
    seed: Count
    progress: tuple[Share, Share] = (0, 1)  # how far the restart has cooled, before and after this slice
    lane: Annotated[int, Meta(ge=0, le=100_000)] = 0  # which of the restarts this is
    lanes: Annotated[int, Meta(ge=1, le=100_000)] = 1
    focus: Count = 0  # the part of the score to work on, by its rank
    bound: Score = ()  # no plan scores less in any part


Request = BuildList | RolloutStep | SearchSlice


class Reply(Record, frozen=True):
    best: Scored
    evaluations: int
    work: int
    state: SearchState | None = None
    fixed: int = 0  # of a rollout: the places decided so far
    rank: int = 0  # of a rollout: the candidate that won, so that ties break the same way however it was split
