"""The results of scenarios and promises, and the drafts that are made of them."""

from dataclasses import dataclass

from orchestrator.board.changes import kpi_values
from orchestrator.board.edits import Author
from orchestrator.board.errors import Conflict, NotFound
from orchestrator.board.folder import BoardFolder
from orchestrator.board.log import LogEntry
from orchestrator.board.new_drafts import copy_as_draft
from orchestrator.board.plan_files import SCHEDULE
from orchestrator.board.plans import Plans
from orchestrator.board.run_records import OUT, PLAN, PromiseAnswer, RunRequest, read_status, run_path
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.manifest import MANIFEST, read_manifest
from orchestrator.workflows.promise.tables import folder_name
from orchestrator.workflows.scenarios.comparison import Comparison, compare
from orchestrator.workflows.scenarios.records import ScenarioRecords
from solvers.error_collector import shortened
from solvers.errors import PharmschedError
from solvers.model.objectives import ranked_objectives


@dataclass(frozen=True)
class ScenarioRow:
    """One scenario against the base. `kpis` are those of its open work, and null if it has no plan."""

    scenario: str
    rank: int | None
    verdict: str
    changes: str
    kpis: dict[str, int] | None
    postponed: int
    steps_moved: int | None
    turn_late: list[str]
    turn_on_time: list[str]
    failure: str


@dataclass(frozen=True)
class ScenarioComparison:
    """The scenarios of a run, the best first. Until it is `final`, their plans may still improve."""

    final: bool
    objectives: list[str]
    rows: list[ScenarioRow]


@dataclass(frozen=True)
class PromiseAnswers:
    """The answers of a promise, the cheapest first, and what the run had to say."""

    answers: list[PromiseAnswer]
    notes: list[str]


def comparison_of(board: BoardFolder, request: RunRequest) -> ScenarioComparison:
    """The comparison of a run of scenarios, as far as it has come."""
    comparison = _compared(board, request)
    rows = [
        ScenarioRow(
            scenario=row.scenario.name,
            rank=row.rank,
            verdict=row.verdict,
            changes=row.changes,
            kpis=kpi_values(row.kpis) if row.kpis else None,
            postponed=len(row.postponed),
            steps_moved=row.steps_moved,
            turn_late=[order.order for order in row.turn_late],
            turn_on_time=[order.order for order in row.turn_on_time],
            failure=board.plainly(row.failure),
        )
        for row in comparison.rows
    ]
    return ScenarioComparison(comparison.final, list(ranked_objectives(comparison.scenario_set.base.problem)), rows)


def answers_in(board: BoardFolder, run: str, request: RunRequest) -> PromiseAnswers:
    """The answers of a promise. There are none until its search has ended or been stopped."""
    if request.kind != "promise":
        raise NotFound("This run has no answers.")
    status = read_status(run_path(board, run))
    return PromiseAnswers(list(status.answers), list(status.notices))


def adopt_scenario(board: BoardFolder, request: RunRequest, scenario: str, name: str, author: Author) -> None:
    """Make a new draft of a scenario's plan. Its changes are those from the base's plan."""
    comparison = _compared(board, request)
    row = next((row for row in comparison.rows if row.scenario.name == scenario), None)
    if row is None:
        raise NotFound(f"This run has no scenario {shortened(scenario)!r}.")
    if row.kpis is None:
        raise Conflict(f"The scenario {scenario!r} has no plan.")
    base = board.path(request.name, comparison.base.scenario.folder)
    what = f"adopted from the scenario {scenario} of {request.name}"
    entry = LogEntry(by=author.by, plan=name, action="adopt", what=what, new=row.changes, reason=author.reason)
    source = board.path(request.name, row.scenario.folder)
    copy_as_draft(board, source, entry, base if (base / SCHEDULE).exists() else None)


def accept_answer(plans: Plans, run: str, request: RunRequest, number: int, name: str, author: Author) -> None:
    """Make a new draft of an answer's plan. Its changes are those from the plan that was asked."""
    board = plans.folder
    answer = next((one for one in answers_in(board, run, request).answers if one.answer == number), None)
    if answer is None:
        raise NotFound(f"This run has no answer {number}.")
    try:
        with plans.held(request.name) as asked:
            is_current = asked.revision == request.revision
    except PharmschedError:
        is_current = False
    notices = [] if is_current else [f"{request.name} has changed since the question. This draft lacks those changes."]
    orders = ", ".join(finish.order for finish in answer.finishes)
    what = f"accepted answer {number} for {orders} in {request.name}"
    entry = LogEntry(by=author.by, plan=name, action="adopt", what=what, reason=author.reason)
    record = run_path(board, run)
    copy_as_draft(board, record / OUT / folder_name(number), entry, record / PLAN, notices)


def _compared(board: BoardFolder, request: RunRequest) -> Comparison:
    """It only reads, so it takes no lock, and can look at a run in progress."""
    folder = board.path(request.name)
    if request.kind != "scenarios" or not (folder / MANIFEST).exists():
        raise NotFound("This run has no comparison.")
    manifest = read_manifest(folder)
    return compare(ScenarioRecords(RunFolder(folder, manifest)), manifest.state == "finished")
