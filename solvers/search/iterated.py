"""The loop that VNS and ILS share: descend to a local optimum, accept it or fall back, kick, and again."""

from collections.abc import Callable, Sequence

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.requests import Score, SearchSlice, SearchState
from solvers.search.neighbourhoods import improve, kick
from solvers.solutions import pack

# Given the place of the neighbourhood just exhausted and whether it helped, the place of the next one.
NextNeighbourhood = Callable[[int, bool], int]


def acceptable(score: Score, anchor: Score, tolerance: float) -> bool:
    """No worse than the anchor, or worse by at most that share in the first part that differs."""
    differing = [(new, old) for new, old in zip(score, anchor, strict=True) if new != old]
    return not differing or differing[0][0] <= differing[0][1] * (1 + tolerance)


def iterate(
    bench: Bench, task: SearchSlice, effort: Effort, kinds: Sequence[int], next_place: NextNeighbourhood
) -> SearchState:
    plant, anchor = bench.plant, task.state.anchor
    anchor_score = bench.load(anchor) if anchor else None
    trial = bench.resume(task.state, task.seed)
    place, position, failures, helped = (abs(int(value)) for value in (*task.state.memory, 0, 0, 0, 0)[:4])
    while not effort.spent:
        if place < len(kinds):
            position = (position + 1) % plant.n_ops
            if improve(plant, trial, kinds[place], position):
                failures, helped = 0, True
            elif (failures := failures + 1) >= plant.n_ops:
                place, failures, helped = next_place(place, bool(helped)), 0, False
            continue
        score = tuple(trial.kept.score.tolist())
        if anchor is None or anchor_score is None or acceptable(score, anchor_score, task.params.acceptance):
            anchor, anchor_score = pack(trial.kept), score
        else:
            bench.adopt(anchor)
        kick(plant, trial, task.params.kick_strength)
        place = 0
    return SearchState(pack(trial.kept), pack(trial.best), anchor, (place, position, failures, int(helped)))
