"""The answers as a table."""

from collections.abc import Sequence

from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.question import Question


def folder_name(number: int) -> str:
    """The name of an answer's folder. Answers count from 1."""
    return f"answer-{number}"


def answers_table(question: Question, answers: Sequence[Answer]) -> Table:
    """The table with a row for each new order and for each order that slips, in each answer."""
    columns = [
        ReportColumn("Answer", "count"),
        ReportColumn("Order"),
        ReportColumn("Kind"),
        ReportColumn("Finish", "moment"),
        ReportColumn("Finish minute", "count"),
        ReportColumn("Wanted", "moment"),
        ReportColumn("Late minutes", "span"),
        ReportColumn("Empty plant", "moment"),
        ReportColumn("Orders slipping", "count"),
        ReportColumn("Slip minutes", "span"),
        ReportColumn("Extra cleaning minutes", "span"),
        ReportColumn("Steps moved", "count"),
        ReportColumn("Folder"),
    ]
    rows: list[tuple[Cell, ...]] = []
    for number, answer in enumerate(answers, 1):
        cost = len(answer.slips), answer.slip_minutes, answer.cleaning, answer.moved, folder_name(number)
        for name, end in answer.finishes.items():
            wanted = question.requested.get(name)
            late = None if wanted is None else max(0, end - wanted)
            rows.append((number, name, "new", end, end, wanted, late, question.alone[name], *cost))
        for slip in answer.slips:
            rows.append((number, slip.job.id, "slips", slip.finish, slip.finish, slip.limit, slip.minutes, None, *cost))
    return Table("Promise", columns, rows)
