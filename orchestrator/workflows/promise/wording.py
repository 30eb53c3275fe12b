"""The answers in words that sales can pass on. All of it is plain text."""

from collections.abc import Sequence

from orchestrator.clock import time_text
from orchestrator.reports.table import spreadsheet_clock
from orchestrator.reports.wording import duration
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.question import Question
from solvers.error_collector import listing

MOST_NAMED = 8


class Wording:
    """Sentences and phrases about the answers to one question, for the terminal and the page."""

    def __init__(self, question: Question, answers: Sequence[Answer]) -> None:
        self._question = question
        self._answers = answers
        self.clock = spreadsheet_clock(question.problem, answers[0].plan.schedule)

    def when(self, minute: int) -> str:
        """A minute as the planner reads it."""
        return time_text(self.clock, minute)

    def dates(self, answer: Answer) -> str:
        """When the new orders are ready in this answer."""
        return listing((f"{name} by {self.when(end)}" for name, end in answer.finishes.items()), MOST_NAMED)

    def slips(self, answer: Answer) -> str:
        """Which other orders slip in this answer, and by how much."""
        if not (count := len(answer.slips)):
            return "No other order is later than promised"
        each = listing((f"{slip.job.id} by {duration(slip.minutes)}" for slip in answer.slips), MOST_NAMED)
        return f"{count:,} {'order slips' if count == 1 else 'orders slip'}: {each}"

    def cleaning(self, answer: Answer) -> str:
        """How much more or less cleaning this answer has."""
        if not answer.cleaning:
            return "no extra cleaning"
        return f"{duration(abs(answer.cleaning))} {'more' if answer.cleaning > 0 else 'less'} cleaning"

    def verdicts(self) -> list[str]:
        """For each requested date, whether an answer meets it."""
        lines = []
        for name, date in self._question.requested.items():
            asked = f"{name} is wanted by {self.when(date)}"
            meeting = (number for number, answer in enumerate(self._answers, 1) if answer.finishes[name] <= date)
            if number := next(meeting, None):
                cost = "at a cost" if self._answers[number - 1].slips else "at no cost to other orders"
                lines.append(f"{asked}. Answer {number} meets that, {cost}.")
            elif date < (alone := self._question.alone[name]):
                lines.append(
                    f"{asked}. That is impossible even in an empty plant, which needs until {self.when(alone)}."
                )
            else:
                lines.append(f"{asked}. No plan was found that meets that and keeps all deadlines and hold times.")
        return lines

    def outlook(self) -> str:
        """Whether a longer search could give an earlier date."""
        alone = self._question.alone
        if self._answers[-1].finishes == alone:
            return f"No plan is earlier than answer {len(self._answers)}."
        limits = listing((f"{name} before {self.when(end)}" for name, end in alone.items()), MOST_NAMED)
        return f"Even an empty plant could not finish {limits}."

    def text(self) -> str:
        """All answers, as the terminal shows them."""
        lines = []
        for number, answer in enumerate(self._answers, 1):
            moved = f"{answer.moved:,} {'step moves' if answer.moved == 1 else 'steps move'}"
            lines += [f"Answer {number}: {self.dates(answer)}", f"  {self.slips(answer)}."]
            lines += [f"  {self.cleaning(answer).capitalize()}, and {moved}.", ""]
        return "\n".join([*lines, *self.verdicts(), self.outlook()])
