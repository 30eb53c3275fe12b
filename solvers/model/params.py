"""The settings of the search. The bounds are checked wherever settings are decoded: from a file or off the wire."""

from typing import Annotated, Literal

from msgspec import Meta

from solvers.model.problem import Record

Pilot = Literal["edd", "spt", "mjs", "delta"]
Share = Annotated[float, Meta(ge=0, le=1)]
Weight = Annotated[float, Meta(ge=0, le=1000)]
Temperature = Annotated[float, Meta(gt=0, le=1000)]


class MoveMix(Record, frozen=True):
    """How often a search draws each kind of move, relative to the others.

    Attributes:
        reorder: Move an operation along its machine.
        reassign: Move an operation to another of its machines.
        trade: Swap the places of two operations.
        join_family: Put an operation beside another of its family.
        campaign: Move a run of lots of one family together.
        shift_job: Move all steps of a job earlier or later.
        follow_job: Put the steps of a job beside those of another job of its family.
        trade_jobs: Swap the places of two jobs of one family.
        priority: Move an operation in the list alone, which decides who gets a crew or a tool first.
        clean_early: Switch between a minor clean and an early major one.
    """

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
    """The settings of the search. Each method reads only those that concern it.

    Attributes:
        delta_interval: The minutes to which the `delta` rule rounds dates. Longer makes longer campaigns.
        pilots: The rules that complete a plan in `rollout`, `beam` and `lds`.
        rollout_width: The most candidates that a rollout tries for one place.
        beam_width: The partial plans that `beam` keeps.
        restarts: The searches that run side by side. None is one for each worker slot, or 4 with a budget of
            iterations.
        kick_strength: The random moves in a kick, and the most jobs that `iterated-greedy` takes out.
        acceptance: The share by which a local optimum may be worse and still be kept.
        tabu_tenure: The steps for which a move may not be undone.
        start_temperature: The first temperature of annealing, in mean operation times.
        end_temperature: Its last temperature, in the same unit.
        target_reach: How far the search's target lies below the best plan at first, in mean operation times.
        flow_weight: The cost of a minute's later end of any operation.
        setup_weight: The cost of a minute of setup.
        off_chain: The chance that annealing moves an operation that has slack.
        moves: How often each kind of move is drawn.
        heat: A factor on the temperatures of the methods that anneal a relaxation.
        methods: The methods that `auto` may use. Empty for all that apply.
        race_share: The share of its time in which `auto` races the methods.
        long_share: The share of the rest that goes to one long run of the winner.
    """

    delta_interval: Annotated[int, Meta(ge=1, le=1_000_000)] = 2880
    pilots: Annotated[tuple[Pilot, ...], Meta(min_length=1, max_length=4)] = ("mjs", "delta", "edd")
    rollout_width: Annotated[int, Meta(ge=1, le=10_000)] = 64
    beam_width: Annotated[int, Meta(ge=2, le=100)] = 3
    restarts: Annotated[int, Meta(ge=1, le=10_000)] | None = None
    kick_strength: Annotated[int, Meta(ge=1, le=1000)] = 3
    acceptance: Share = 0.01
    tabu_tenure: Annotated[int, Meta(ge=1, le=1000)] = 4
    start_temperature: Temperature = 0.5
    end_temperature: Temperature = 0.03
    target_reach: Weight = 3.0
    flow_weight: Weight = 0.001
    setup_weight: Weight = 0.15
    off_chain: Share = 0.15
    moves: MoveMix = MoveMix()
    heat: Temperature = 1.0
    methods: tuple[str, ...] = ()
    race_share: Annotated[float, Meta(ge=0, le=0.5)] = 0.09
    long_share: Share = 0.65
