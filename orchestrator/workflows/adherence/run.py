"""One `adherence`, from the plan and its actuals to the written review."""

from dataclasses import dataclass
from pathlib import Path

from orchestrator.caller import Notify
from orchestrator.files import require_writable, write_files
from orchestrator.inputs.actuals import ShopFloorReader
from orchestrator.inputs.tables.findings import Findings
from orchestrator.workflows.adherence.biases import Bias, Correction
from orchestrator.workflows.adherence.results import RECIPES, review_files, review_text
from orchestrator.workflows.adherence.review import Punctuality, Review, review
from orchestrator.workflows.adherence.runs import ReportedRun
from orchestrator.workflows.replan.records import read_old_plan
from solvers.errors import InputError


@dataclass(frozen=True)
class AdherenceResult:
    """How closely the plant kept to a plan, and which recipe times are off.

    Attributes:
        runs: Each reported step against its plan, the furthest from the plan first.
        plant: How punctual the whole plant was.
        machines: The same for each machine that has a reported step.
        biases: How far the times of machines, products and recipes are off, the systematic ones first.
        corrections: The recipe times that are proposed.
        unreported: Steps that were planned to end within the time that the actuals cover, but are not in them.
        files: The names of the files that were written.
        text: The main findings, as `pharmsched adherence` prints them.
    """

    runs: list[ReportedRun]
    plant: Punctuality
    machines: list[Punctuality]
    biases: list[Bias]
    corrections: list[Correction]
    unreported: list[str]
    files: list[str]
    text: str


def review_adherence(folder: Path, actuals: Path, out: Path | None, notify: Notify) -> AdherenceResult:
    """Compare the plan in `folder` with the actuals, and write the review if there is an `out`."""
    plan = read_old_plan(folder)
    findings = Findings()
    rows = ShopFloorReader(plan.problem, plan.tables, findings).actuals(actuals)
    for warning in findings.warnings:
        notify(f"Warning: {warning}")
    if not any(row.start is not None or row.end is not None for row in rows):
        raise InputError(f"{actuals}: gives no start and no end for any step of the plan in {folder}")
    found = review(plan, rows)
    return AdherenceResult(
        runs=found.runs,
        plant=found.plant,
        machines=found.machines,
        biases=found.biases,
        corrections=found.corrections,
        unreported=found.unreported,
        files=[] if out is None else _write(found, out, actuals),
        text=review_text(found),
    )


def _write(found: Review, out: Path, actuals: Path) -> list[str]:
    require_writable(out)
    files = review_files(found)
    for path in (out / name for name in {*files, RECIPES}):
        if path.exists() and path.samefile(actuals):
            raise InputError(f"{path}: holds the actuals, and would be replaced; rename it, or give --out")
    write_files(out, files, stale={RECIPES} - files.keys())
    return list(files)
