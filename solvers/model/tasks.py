"""What a worker can be asked to do, and what it answers. Plain data: any worker can take any request."""

from typing import Annotated

from msgspec import Meta, field

from solvers.model.params import Params, Share
from solvers.model.problem import Record

Count = Annotated[int, Meta(ge=0, le=1 << 60)]
Positive = Annotated[int, Meta(ge=1, le=1 << 60)]
Score = tuple[int, ...]


class Solution(Record, frozen=True):
    """The decisions that make a schedule, each as little-endian int32s.

    Attributes:
        order: The operations' numbers, each after those that it follows.
        option: For each operation, the number of its machine option.
        early_major: For each operation, the bits of solvers.kernel.flags, named after the first. Empty if all are 0.
        not_before: For each operation, a delay that keeps a hold time. Empty if all are 0.
    """

    order: bytes
    option: bytes
    early_major: bytes
    not_before: bytes


class Scored(Record, frozen=True):
    """A solution with its score. Scores compare as tuples; less is better."""

    solution: Solution
    score: Score


class SearchState(Record, frozen=True):
    """All that a search needs to carry on in another slice.

    Attributes:
        current: The solution that it is at.
        best: The best solution that it has seen.
        anchor: The local optimum that an iterated search falls back on.
        memory: Numbers that only the method itself reads.
    """

    current: Solution
    best: Solution
    anchor: Solution | None = None
    memory: tuple[float, ...] = ()


class Task(Record, frozen=True, kw_only=True):
    """The base of all requests to a worker.

    Attributes:
        params: The settings of the search.
        work: The task stops after timing so many operations.
        seconds: It stops after so long, if that comes first.
    """

    params: Params = Params()
    work: Count = 1 << 60
    seconds: Annotated[float, Meta(ge=0, le=60)] | None = None


class BuildList(Task, frozen=True, tag="list"):
    """A request to build one list schedule, by the dispatching rule named in `rule`."""

    rule: str


class RolloutStep(Task, frozen=True, tag="rollout"):
    """A request to try candidates for the next place of a list, each completed by the pilots.

    A task that has all candidates carries on with further places while its work lasts.

    Attributes:
        incumbent: The best solution so far.
        fixed: The places that are decided.
        backward: Whether places are decided from the end of the list.
        stride: The distance to each further place.
        part: The first candidate that this task takes.
        parts: From there it takes every `parts`-th.
        forced: Whether to answer with the best candidate even if the incumbent is better.
    """

    incumbent: Solution
    fixed: Count
    backward: bool = False
    stride: Positive = 1
    part: Count = 0
    parts: Positive = 1
    forced: bool = False


class SearchSlice(Task, frozen=True, tag="search"):
    """A request to carry on with one restart of an improving method.

    Attributes:
        method: The method's name.
        state: Where the last slice stopped.
        seed: The seed of this slice's random numbers.
        progress: How far the restart has cooled, before and after this slice.
        lane: Which of the restarts this is.
        lanes: How many restarts there are.
        focus: The part of the score to work on, by its rank.
        bound: No plan scores less than this in any part.
        window: The positions of the current list to change, from the first to before the second. Only a method that
            has `least_window` reads it.
    """

    method: str
    state: SearchState
    seed: Count
    progress: tuple[Share, Share] = (0, 1)
    lane: Annotated[int, Meta(ge=0, le=100_000)] = 0
    lanes: Annotated[int, Meta(ge=1, le=100_000)] = 1
    focus: Count = 0
    bound: Score = ()
    window: tuple[Count, Count] = (0, 1 << 60)


class ShiftTrial(SearchSlice, frozen=True, tag="shifts"):
    """A request to adapt the state's best solution to other options of the problem's choices, by a slice of search.

    Attributes:
        chosen: The id of the option to take, for each choice.
        enough: If the first parts of the score are no worse than these as soon as it is timed, there is no search.
    """

    chosen: dict[str, str] = field(default_factory=dict)
    enough: Score = ()


class ReplayPlan(Task, frozen=True, tag="replay"):
    """A request to replay a solution with random process times and breakdowns.

    Attributes:
        solution: The solution.
        seed: The seed of the samples.
        first: The number of the first sample.
        count: How many samples to draw.
        time_spread: The standard deviation of a process time, as a share of it.
        breakdowns: Each is a machine, the mean minutes from one stop to the next, and the mean minutes of one.
        now: The minute from which machines break down.
        plan_ends: About when the plans end. Breakdowns are drawn until well past that.
    """

    solution: Solution
    seed: Count
    first: Count = 0
    count: Annotated[int, Meta(ge=1, le=10_000)] = 1
    time_spread: Share = 0
    breakdowns: tuple[tuple[str, Annotated[int, Meta(ge=60, le=1 << 60)], Positive], ...] = ()
    now: Count = 0
    plan_ends: Count = 0


Request = BuildList | RolloutStep | SearchSlice | ShiftTrial | ReplayPlan


class Reply(Record, frozen=True):
    """A worker's answer to a request.

    Attributes:
        best: The best solution that it found.
        evaluations: The solutions that it scored.
        work: The operations that it timed.
        state: Of a search slice: where the next one carries on.
        fixed: Of a rollout: the places decided so far.
        rank: Of a rollout: the candidate that won, so that ties break the same way however it was split.
        current: Of a search slice: the score of the solution that it has come to.
        chosen: Of a trial of shifts: the options under which `best` has its score.
        ends: Of a replay: for each sample, when each job ends, as little-endian int32s.
        overruns: Of a replay: for each sample, each job's minutes past its hold times, and then those of all machines.
    """

    best: Scored
    evaluations: int
    work: int
    state: SearchState | None = None
    fixed: int = 0
    rank: int = 0
    current: Score = ()
    chosen: dict[str, str] = field(default_factory=dict)
    ends: bytes = b""
    overruns: bytes = b""
