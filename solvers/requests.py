"""What a worker can be asked to do, and what it answers. Plain data: any worker can take any request."""

from solvers.problem import Record


class Solution(Record, frozen=True):
    """The decisions that make a schedule, each as little-endian int64s. See solvers.kernel.timing."""

    order: bytes
    option: bytes
    early_major: bytes
    not_before: bytes


class Scored(Record, frozen=True):
    solution: Solution
    score: tuple[int, ...]


class BuildList(Record, frozen=True, tag="list"):
    """Build one list schedule."""

    rule: str


class SearchSlice(Record, frozen=True, tag="search"):
    """Improve a solution for `work` operation timings, or `seconds` if that comes first."""

    method: str
    start: Solution
    seed: int
    work: int
    seconds: float | None = None


Request = BuildList | SearchSlice


class Reply(Record, frozen=True):
    best: Scored
    evaluations: int
    work: int
