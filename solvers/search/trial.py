"""A solution under trial. A move edits `timing`; then it is either kept or dropped."""

from solvers.kernel.bundle import Bundle, Ints, zeros
from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.jit import entry, inlined, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.kernel.score import beats, measure
from solvers.kernel.timing import SCORE_SIZE, Timing, rewind


class Decisions(Bundle):
    order: Ints
    option: Ints
    early_major: Ints
    not_before: Ints
    score: Ints


class Trial(Bundle):
    timing: Timing
    kept: Decisions
    best: Decisions
    seed: int
    evaluations: int

    # The positions that the move has touched
    low: int
    high: int

    # The kept schedule, for choosing moves. `following` goes on with each machine's first operation.
    machine: Ints
    start: Ints
    previous: Ints
    following: Ints

    # Scratch for `shift`
    stamp: int
    stamped: Ints
    dragged: Ints


def new_trial(plant: Plant, timing: Timing) -> Trial:
    def decisions() -> Decisions:
        names = ("order", "option", "early_major", "not_before")
        return Decisions(**{name: zeros(plant.n_ops) for name in names}, score=zeros(SCORE_SIZE))

    names = ("machine", "start", "previous", "following", "stamped", "dragged")
    arrays = {name: zeros(plant.n_ops + plant.n_machines) for name in names}
    return Trial(timing=timing, kept=decisions(), best=decisions(), **arrays)


@inlined
def below(trial: Trial, limit: int) -> int:
    """A random number from 0 to `limit - 1`, by multiply-with-carry. The seed must be positive."""
    trial.seed = 2083801278 * (trial.seed & 0xFFFFFFFF) + (trial.seed >> 32)
    return (trial.seed & 0xFFFFFFFF) * limit >> 32


@inlined
def touch(trial: Trial, position: int) -> None:
    trial.low = min(trial.low, position)
    trial.high = max(trial.high, position)


@kernel
def _copy_decisions(plant: Plant, timing: Timing, into: Decisions) -> None:
    for op in range(plant.n_ops):
        into.order[op] = timing.order[op]
        into.option[op] = timing.option[op]
        into.early_major[op] = timing.early_major[op]
        into.not_before[op] = timing.not_before[op]
    for part in range(SCORE_SIZE):
        into.score[part] = timing.score[part]


@entry
def keep(plant: Plant, trial: Trial) -> None:
    """Make the timed and measured solution the kept one, and the best one if it is."""
    timing = trial.timing
    _copy_decisions(plant, timing, trial.kept)
    for op in range(plant.n_ops + plant.n_machines):
        trial.following[op] = NONE
    for op in range(plant.n_ops):
        trial.machine[op] = plant.option_machine[timing.option[op]]
        trial.start[op] = timing.start[op]
        trial.previous[op] = timing.previous[op] if timing.previous[op] < plant.n_ops else NONE
        trial.following[timing.previous[op]] = op
    if beats(plant, timing.score, trial.best.score):
        _copy_decisions(plant, timing, trial.best)
    trial.low, trial.high = plant.n_ops, NONE


@entry
def drop(plant: Plant, trial: Trial) -> None:
    """Undo the move."""
    timing, kept = trial.timing, trial.kept
    rewind(timing, trial.low)
    for position in range(trial.low, trial.high + 1):
        op = kept.order[position]
        timing.order[position] = op
        timing.position[op] = position
        timing.option[op] = kept.option[op]
        timing.early_major[op] = kept.early_major[op]
    if plant.has_holds:
        for op in range(plant.n_ops):
            timing.not_before[op] = kept.not_before[op]
    trial.low, trial.high = plant.n_ops, NONE


@entry
def evaluate(plant: Plant, trial: Trial) -> None:
    """Time and measure the move, from the first position that it touched."""
    trial.evaluations += 1
    advance(plant, trial.timing, trial.low)
    trial.low = retime(plant, trial.timing, trial.low, plant.n_ops)
    measure(plant, trial.timing)


@kernel
def keep_if_better(plant: Plant, trial: Trial) -> bool:
    evaluate(plant, trial)
    if beats(plant, trial.timing.score, trial.kept.score):
        keep(plant, trial)
        return True
    drop(plant, trial)
    return False
