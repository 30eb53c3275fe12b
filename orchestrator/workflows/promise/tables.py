"""The answers as rows."""

from collections.abc import Sequence

from orchestrator.reports.table import Cell, Column, Table
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.question import Question


def folder_name(number: int) -> str:
    return f"answer-{number}"


def answers_table(question: Question, answers: Sequence[Answer]) -> Table:
    """For each answer, a row for each new order and for each order that slips."""
    columns = [
        Column("Answer", "count"),
        Column("Order"),
        Column("Kind"),
        Column("Finish", "moment"),
        Column("Finish minute", "count"),
        Column("Wanted", "moment"),
        Column("Late minutes", "span"),
        Column("Empty plant", "moment"),
        Column("Orders slipping", "count"),
        Column("Slip minutes", "span"),
        Column("Extra cleaning minutes", "span"),
        Column("Steps moved", "count"),
        Column("Folder"),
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
