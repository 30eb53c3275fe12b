"""What a run of scenarios keeps in its folder. Memory holds only the plans that are being worked on."""

import threading

from msgspec import field

from orchestrator.planning.progress import Milestone
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.plan_records import Steps
from orchestrator.stored import Stored
from orchestrator.workflows.scenarios.model import ScenarioSet
from solvers.analysis.kpis import Summary
from solvers.model.schedule import Kpis, Schedule
from solvers.model.tasks import Score

SCENARIO_SET = "night"
THE_BASE = 0  # plans go by their place in Night.scenarios
OUT_OF_DATE = -1


class RoundState(Stored, frozen=True, tag="pharmsched-night-stage/1"):
    round: int = 0
    rounds: int = 0  # of search; settled when the workers are first counted
    spent: float = 0.0  # seconds, up to the start of the latest wave


class ScenarioState(Stored, frozen=True, tag="pharmsched-night-standing/1"):
    """A plan between its turns."""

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

    def steps_before(self, round: int) -> Steps:
        """The same whether or not its turn in that round is over, so that the order of turns plays no part."""
        return self.steps if self.next_round <= round else self.earlier_steps


class ScenarioOutcome(Stored, frozen=True, tag="pharmsched-night-outcome/1"):
    """What is written in a plan's folder."""

    revision: int
    kpis: Kpis | None = None  # None if there is no plan
    summary: Summary | None = None
    slack: dict[str, int] = field(default_factory=dict)  # of each order with a date; negative if it is late
    late_value: float | None = None
    evaluations: int = 0
    failure: str = ""
    postponed: tuple[str, ...] = ()
    loses_deadline: bool = False  # of a postponed order


class Chances(Stored, frozen=True, tag="pharmsched-night-chances/1"):
    """Each tuple has an entry for each job of the base."""

    samples: int
    all_on_time: int
    on_time: tuple[int, ...]
    planned: tuple[int, ...]
    median: tuple[int, ...]
    nine_in_ten: tuple[int, ...]


_FILE_NAMES = {RoundState: "stage", ScenarioState: "standing", ScenarioOutcome: "outcome", Chances: "chances"}


class ScenarioRecords:
    def __init__(self, run: RunFolder) -> None:
        self.run, self.scenario_set = run, run.require(SCENARIO_SET, ScenarioSet)
        self.plans = range(len(self.scenario_set.scenarios))
        self._saving = threading.Lock()  # drafts in one folder share their names

    def stage(self) -> RoundState:
        return self.run.load("stage", RoundState) or RoundState()

    def state(self, plan: int) -> ScenarioState:
        return self.run.load(f"standing-{plan}", ScenarioState) or ScenarioState()

    def outcome(self, plan: int) -> ScenarioOutcome | None:
        return self.run.load(f"outcome-{plan}", ScenarioOutcome)

    def chances(self) -> Chances | None:
        return self.run.load("chances", Chances)

    def save(self, record: RoundState | ScenarioState | ScenarioOutcome | Chances, plan: int | None = None) -> None:
        kind = _FILE_NAMES[type(record)]
        with self._saving:
            self.run.save(kind if plan is None else f"{kind}-{plan}", record)
