"""Writes the answers: a plan's folder for each, a page and a CSV file."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace as with_fields
from pathlib import Path

from msgspec.structs import replace

from orchestrator.files import write_files
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.archive import ARCHIVE
from orchestrator.planning.plan_diff import TOLD
from orchestrator.reports.archive import ARCHIVE_CSV
from orchestrator.reports.folder import write_plan
from orchestrator.reports.html.page import render_page
from orchestrator.reports.table_csv import table_csv
from orchestrator.runs.manifest import MANIFEST
from orchestrator.runs.plan_records import SEQUENCE, TABLES
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.question import Question
from orchestrator.workflows.promise.tables import answers_table, folder_name
from orchestrator.workflows.promise.wording import Wording
from solvers.errors import InputError

PAGE = "promise.html"
SHEET = "promise.csv"
_ANSWER = re.compile(r"answer-([1-9][0-9]*)")
_PLAN_FILES = ("problem.json", "schedule.json", "report.html", "schedule.xlsx", "schedule.csv", SEQUENCE, TABLES, TOLD)
_FILES_OF_PAST = (ARCHIVE, ARCHIVE_CSV)


def require_apart(plan: Path, out: Path) -> None:
    """Refuse a folder in which the answers would replace a plan that somebody works from."""
    if os.path.lexists(out / "schedule.json"):
        raise InputError(f"{out}: holds a plan; give the answers a folder of their own")
    for _, folder in _answer_folders(out):
        if os.path.realpath(folder) == os.path.realpath(plan) or os.path.lexists(folder / MANIFEST):
            raise InputError(f"{folder}: is a plan in use, and an answer would replace it; choose another --out")


def _answer_folders(out: Path) -> list[tuple[int, Path]]:
    with suppress(OSError):
        return [(int(found[1]), path) for path in out.iterdir() if (found := _ANSWER.fullmatch(path.name))]
    return []


def write_answers(question: Question, answers: Sequence[Answer], out: Path, state: str, written: list[Answer]) -> None:
    """Write the answers to `out`, and remove the folders of further ones from before.

    `written` are the answers that are there already. `state` says why the search is not complete, if it is not.
    """
    for number, answer in enumerate(answers, 1):
        if number > len(written) or written[number - 1] is not answer:
            folder = out / folder_name(number)
            write_plan(with_fields(answer.plan, told=question.passed_on), folder, promised_tables(question, answer))
    wording = Wording(question, answers)
    page = render_page(
        "promise.html", question=question, answers=answers, words=wording, state=state, folder=folder_name
    )
    write_files(out, {PAGE: page, SHEET: table_csv(answers_table(question, answers), wording.clock)})
    for number, folder in _answer_folders(out):
        if number > len(answers) and not folder.is_symlink():
            with suppress(OSError):  # it stays if it holds anything else
                for name in (*_PLAN_FILES, *_FILES_OF_PAST):
                    (folder / name).unlink(missing_ok=True)
                folder.rmdir()


def promised_tables(question: Question, answer: Answer) -> PlantTables | None:
    """The plant's tables with the new orders due as this answer promises; None if the plan has no tables."""
    if (tables := question.tables) is None:
        return None
    clock = clock_for(tables.settings)
    dues = {job.id: clock.local(job.due or 0) for job in answer.plan.problem.jobs if job.id in answer.finishes}
    orders = (replace(row, due=dues[row.order]) if row.order in dues else row for row in tables.orders)
    return replace(tables, orders=tuple(orders))
