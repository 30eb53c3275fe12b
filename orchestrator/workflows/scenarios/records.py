"""What a run of scenarios keeps in its folder. Memory holds only the plans that are being worked on."""

import threading
from typing import NamedTuple

from msgspec import field
from msgspec.structs import replace

from orchestrator.inputs.load import load_problem
from orchestrator.planning.progress import Milestone
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import Steps
from orchestrator.stored import Stored
from orchestrator.workflows.scenarios.model import ScenarioSet, Variant
from orchestrator.workflows.scenarios.variant import variant_of
from solvers.analysis.kpis import Summary
from solvers.model.schedule import Kpis, Schedule
from solvers.model.tasks import Score

SCENARIO_SET = "night"  # the name of its record in the run folder
THE_BASE = 0  # plans go by their place in ScenarioSet.scenarios
OUT_OF_DATE = -1


class Start(NamedTuple):
    """A sequence to start from, and the options of shifts that it was found under."""

    steps: Steps
    chosen: dict[str, str]


class RoundState(Stored, frozen=True, tag="pharmsched-night-stage/1"):
    """Which round the run is in, and the time that it has spent."""

    round: int = 0
    rounds: int = 0  # of search; settled when the workers are first counted
    spent: float = 0.0  # seconds, up to the start of the latest wave


class ScenarioState(Stored, frozen=True, tag="pharmsched-night-standing/1"):
    """The state of one scenario's search between its turns."""

    next_round: int = 0
    revision: int = 0  # goes up when its files need writing again
    steps: Steps = ()
    earlier_steps: Steps = ()  # before its latest turn
    score: Score = ()
    proven: bool = False
    gained_in: int = -1  # of the base: the last round after which another plan's sequence improved it
    borrowed: Schedule | None = None  # the base's, where that is valid here and does better
    history: tuple[Milestone, ...] = ()
    evaluations: int = 0
    seconds: float = 0.0
    failure: str = ""
    chosen: dict[str, str] = field(default_factory=dict)  # the options that go with `steps`
    earlier_chosen: dict[str, str] = field(default_factory=dict)

    def start_before(self, round: int) -> Start:
        """Its sequence and options at the start of a round, so that the order of that round's turns plays no part."""
        return (
            Start(self.steps, self.chosen)
            if self.next_round <= round
            else Start(self.earlier_steps, self.earlier_chosen)
        )


class ScenarioOutcome(Stored, frozen=True, tag="pharmsched-night-outcome/1"):
    """The figures of the plan that is written in a scenario's folder."""

    revision: int
    kpis: Kpis | None = None  # None if there is no plan
    summary: Summary | None = None
    slack: dict[str, int] = field(default_factory=dict)  # of each order with a date; negative if it is late
    late_value: float | None = None
    evaluations: int = 0
    failure: str = ""
    postponed: tuple[str, ...] = ()
    loses_deadline: bool = False  # of a postponed order
    steps_moved: int | None = None  # from the live plan, if the base is one


class Chances(Stored, frozen=True, tag="pharmsched-night-chances/1"):
    """The result of the risk samples. Each tuple has an entry for each job of the plan.

    Attributes:
        samples: How many samples were drawn.
        all_on_time: In how many of them every open job is on time.
        on_time: In how many of them the job is on time.
        planned: The minute at which it ends in the plan.
        median: The minute by which it has ended in half of the samples.
        nine_in_ten: The minute by which it has ended in nine samples of ten.
        missed_holds: For a job, in how many of them its hold times and lags are missed by more than in the plan. The
            most often comes first.
        any_missed_hold: In how many of them that is so for any job.
        missed_machine_limit: In how many of them that is so for the machines' hold times and maintenance windows.
    """

    samples: int
    all_on_time: int
    on_time: tuple[int, ...]
    planned: tuple[int, ...]
    median: tuple[int, ...]
    nine_in_ten: tuple[int, ...]
    missed_holds: dict[str, int] = field(default_factory=dict)
    any_missed_hold: int = 0
    missed_machine_limit: int = 0


# These names are in the run folders of earlier releases, so they must not follow the classes.
_FILE_NAMES = {RoundState: "stage", ScenarioState: "standing", ScenarioOutcome: "outcome", Chances: "chances"}


class ScenarioRecords:
    """Reads and writes the records of a run of scenarios."""

    def __init__(self, run: RunFolder) -> None:
        self.run = run
        self.scenario_set = run.require(SCENARIO_SET, ScenarioSet)
        self.plans = range(len(self.scenario_set.scenarios))
        self._saving = threading.Lock()  # drafts in one folder share their names

    def stage(self) -> RoundState:
        """The saved round, or the first."""
        return self.run.load("stage", RoundState) or RoundState()

    def state(self, plan: int) -> ScenarioState:
        """The saved state of a plan's search, or that of one that has not begun."""
        return self.run.load(f"standing-{plan}", ScenarioState) or ScenarioState()

    def variant(self, plan: int) -> Variant:
        """The plant of a plan. One that is built from tables or replanned is kept, as each turn needs it again."""
        scenario_set = self.scenario_set
        if (variant := self.run.load(f"variant-{plan}", Variant)) is None:
            variant = variant_of(scenario_set.base, scenario_set.scenarios[plan], scenario_set.live)
            if plan != THE_BASE and (variant.plant.tables or variant.baseline):
                variant = self._as_written(plan, variant)
                with self._saving:
                    self.run.save(f"variant-{plan}", variant)
        return variant

    def _as_written(self, plan: int, variant: Variant) -> Variant:
        """Release 0.1 kept no variants, and built them in another way. A problem that it has written stays."""
        path = self.run.path / self.scenario_set.scenarios[plan].folder / "problem.json"
        if (outcome := self.outcome(plan)) and outcome.kpis and path.is_file():
            return replace(variant, plant=replace(variant.plant, problem=load_problem(path)))
        return variant

    def outcome(self, plan: int) -> ScenarioOutcome | None:
        """The figures of a plan; None if it has not been written yet."""
        return self.run.load(f"outcome-{plan}", ScenarioOutcome)

    def chances(self) -> Chances | None:
        """The result of the risk samples; None if they have not been drawn."""
        return self.run.load("chances", Chances)

    def save(self, record: RoundState | ScenarioState | ScenarioOutcome | Chances, plan: int | None = None) -> None:
        """Saves a record of the whole run, or of one plan. Any thread may call it."""
        kind = _FILE_NAMES[type(record)]
        with self._saving:
            self.run.save(kind if plan is None else f"{kind}-{plan}", record)
