"""The settings of the search. The bounds are checked wherever settings are decoded: from a file or off the wire."""

from typing import Annotated, Literal

from msgspec import Meta

from solvers.model.problem import Record

Pilot = Literal["edd", "spt", "mjs", "delta"]
Share = Annotated[float, Meta(ge=0, le=1)]
Weight = Annotated[float, Meta(ge=0, le=1000)]
Temperature = Annotated[float, Meta(gt=0, le=1000)]


class MoveMix(Record, frozen=True):
    """How often annealing draws each kind of move, relative to the others."""

    reorder: Weight = 3
    reassign: Weight = 3
    trade: Weight = 2
    join_family: Weight = 1
    campaign: Weight = 0.5
    shift_job: Weight = 2
    follow_job: Weight = 2
    trade_jobs: Weight = 1.5
    priority: Weight = 2
    clean_early: Weight = 0.2


class Params(Record, frozen=True):
    delta_interval: Annotated[int, Meta(ge=1, le=1_000_000)] = 2880
    pilots: Annotated[tuple[Pilot, ...], Meta(min_length=1, max_length=4)] = ("mjs", "delta", "edd")
    rollout_width: Annotated[int, Meta(ge=1, le=10_000)] = 64
    beam_width: Annotated[int, Meta(ge=2, le=100)] = 3
    restarts: Annotated[int, Meta(ge=1, le=10_000)] | None = None
    kick_strength: Annotated[int, Meta(ge=1, le=1000)] = 3
    acceptance: Share = 0.01
    tabu_tenure: Annotated[int, Meta(ge=1, le=1000)] = 4

    # Annealing. Temperatures and reaches are in mean operation times.
    start_temperature: Temperature = 0.5
    end_temperature: Temperature = 0.03
    target_reach: Weight = 3.0
    flow_weight: Weight = 0.001
    setup_weight: Weight = 0.15
    off_chain: Share = 0.15
    moves: MoveMix = MoveMix()
