"""One `promise`, from the question to the written answers."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain, repeat
from pathlib import Path

from orchestrator.caller import Caller
from orchestrator.files import writing
from orchestrator.planning.options import Options
from orchestrator.planning.steadiness import default_move_price
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.lock import locked
from orchestrator.runs.plan_records import read_sequence
from orchestrator.session import ClusterConfig, Session, open_session
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.folder import promised_tables, require_apart, write_answers
from orchestrator.workflows.promise.question import Question, read_question
from orchestrator.workflows.promise.wording import Wording
from solvers.errors import InputError


@dataclass(frozen=True)
class PromiseResult:
    """When new orders can be ready, and what an earlier date costs. Times are minutes of the plan.

    Attributes:
        answers: At least one, the cheapest first. Each further one is earlier and lets other orders slip.
        now: Work from this time on may move.
        requested: The date that was asked for, by order, for those that have one.
        earliest: When each order would end in an empty plant. No plan is earlier.
        interrupted: Whether the search was stopped early.
        text: The answers in words, as `pharmsched promise` prints them.
    """

    answers: list[Answer]
    now: int
    requested: dict[str, int]
    earliest: dict[str, int]
    interrupted: bool
    text: str


@dataclass(frozen=True)
class PromiseRequest:
    """What `promise` is asked: the plan's folder, the file of new orders, and where the answers go."""

    folder: Path
    orders: Path
    now: str | None
    out: Path | None
    move_price: int | None


async def find_promise(
    request: PromiseRequest, options: Options, config: ClusterConfig, caller: Caller, on_answer: Callable[[str], None]
) -> PromiseResult:
    """Search for dates. `on_answer` gets a line on the first answer once it is checked, and on each better one."""
    async with open_session(config, caller) as session:

        def status() -> tuple[str, str]:
            phase, _ = session.monitor.progress()
            return phase, f"{time.monotonic() - caller.started:5.1f} s  {phase or 'starting'}"

        caller.status = status
        if request.out:
            require_apart(request.folder, request.out)
        question = read_question(request.folder, request.orders, request.now, caller.notify)
        answers = await _search(session, question, request, options, on_answer)
        if not answers:
            if session.interrupted:
                raise KeyboardInterrupt
            raise InputError(
                "no date can be promised: no plan was found that fits the new orders into the shifts and keeps all "
                "deadlines, hold times and pins. Search for longer, or see what `pharmsched replan` makes of these "
                "orders"
            )
        session.monitor.wrote(answers[0].plan)
        answers = [_with_tables(question, answer) for answer in answers]
        text = Wording(question, answers).text()
        return PromiseResult(answers, question.now, question.requested, question.alone, session.interrupted, text)


def _with_tables(question: Question, answer: Answer) -> Answer:
    """The answer with tables in its plan, so that `write_plan` leaves a folder that can take further orders."""
    return replace(answer, plan=replace(answer.plan, tables=promised_tables(question, answer), told=question.passed_on))


async def _search(
    session: Session, question: Question, request: PromiseRequest, options: Options, on_answer: Callable[[str], None]
) -> list[Answer]:
    session.load_kernel()
    from orchestrator.workflows.promise.search import PromiseSearch  # loads numba

    leads = chain(["First answer"], repeat("Better"))

    def announce(found: Answer) -> None:
        words = Wording(question, [found])
        on_answer(f"{next(leads)}: {words.dates(found)}. {words.slips(found)}.")

    price = default_move_price(question.problem) if request.move_price is None else request.move_price
    search = PromiseSearch(question, read_sequence(request.folder), options, announce, price)
    session.monitor.progress = lambda: (search.phase, search.budget.used())
    written: list[Answer] = []
    with session.catching_signals(), ExitStack() as stack:

        def write(state: str) -> None:
            if not search.answers or request.out is None:
                return
            if not written:
                with writing(request.out):
                    request.out.mkdir(parents=True, exist_ok=True)
                stack.enter_context(locked(request.out))
            write_answers(question, search.answers, request.out, state, written)
            written[:] = search.answers

        async def improve() -> None:
            if options.strategy not in LISTS:
                await session.cluster.ready()
            await search.improve(session.cluster)

        async def write_last(cut_short: bool) -> None:
            write("The search was interrupted; these are its answers until then." if cut_short else "")

        search.first()
        write("This is the first answer. The search for earlier dates has not ended.")
        await session.search_and_write(improve(), write_last)
    return search.answers
