"""The files that a tuning leaves."""

import os
from collections.abc import Sequence
from pathlib import Path

from orchestrator.files import write_files
from orchestrator.inputs.params_file import encode_params
from orchestrator.workflows.tune.record import TuningRecord
from orchestrator.workflows.tune.report import render_trials
from orchestrator.workflows.tune.wording import budget, conclusion
from solvers.model.problem import Problem

PARAMS = "params.toml"
BEST_TRIAL = "best-trial.toml"
PAGE = "trials.html"


def write_results(record: TuningRecord, names: Sequence[str], problems: Sequence[Problem], folder: Path) -> list[str]:
    """Writes params.toml, best-trial.toml and trials.html, and returns the names of those written.

    An unfinished tuning leaves an earlier one's params.toml alone.
    """
    headline, *reasons = conclusion(record)
    notes = [f"For --strategy {record.options.strategy}, tuned at {budget(record.options)} a search."]
    files = {}
    if record.verdict() or not os.path.lexists(folder / PARAMS):
        files[PARAMS] = encode_params(record.chosen_params(), [f"{headline}.", *reasons, *notes])
    if best := record.best_trial():
        files[BEST_TRIAL] = encode_params(
            record.params_of(best.values), [f"Trial {best.number}, whether confirmed or not.", *reasons, *notes]
        )
    files[PAGE] = render_trials(record, names, problems)
    write_files(folder, files)
    return list(files)
