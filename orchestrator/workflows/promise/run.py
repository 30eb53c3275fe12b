"""One `promise`, from the question to the written answers."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

from orchestrator.files import writing
from orchestrator.planning.options import Options
from orchestrator.planning.strategies import LISTS
from orchestrator.runs.lock import locked
from orchestrator.runs.plan_records import read_sequence
from orchestrator.session import Session
from orchestrator.workflows.promise.answers import Answer
from orchestrator.workflows.promise.folder import write_answers
from orchestrator.workflows.promise.question import Question
from orchestrator.workflows.promise.wording import Wording
from solvers.errors import InputError, SystemFailure


@dataclass(frozen=True)
class Places:
    plan: Path
    out: Path


async def answer(
    session: Session, question: Question, places: Places, options: Options, tell: Callable[[str], None]
) -> Wording:
    """`tell` gets the first answer as soon as it is checked, and each better one. A cluster that fails loses none."""
    session.load_kernel()
    from orchestrator.workflows.promise.search import Promiser

    leads = chain(["First answer"], repeat("Better"))

    def announce(found: Answer) -> None:
        words = Wording(question, [found])
        tell(f"{next(leads)}: {words.dates(found)}. {words.slips(found)}.")

    promiser, written = Promiser(question, read_sequence(places.plan), options, announce), list[Answer]()
    session.monitor.progress = lambda: (promiser.phase, promiser.budget.used())
    with session.catching_signals(), ExitStack() as stack:

        def write(state: str) -> None:
            if not promiser.answers:
                return
            if not written:
                with writing(places.out):
                    places.out.mkdir(parents=True, exist_ok=True)
                stack.enter_context(locked(places.out))
            write_answers(question, promiser.answers, places.out, state, written)
            written[:] = promiser.answers

        promiser.first()
        write("This is the first answer. The search for earlier dates has not ended.")
        cut_short = "The search was interrupted; these are its answers until then."
        try:
            if options.strategy not in LISTS:
                await session.until_stopped(session.cluster.ready())
            await session.until_stopped(promiser.improve(session.cluster))
        except SystemFailure:
            write(cut_short)
            raise
        write(cut_short if session.interrupted else "")
    if promiser.answers:
        session.monitor.wrote(promiser.answers[0].plan)
        return Wording(question, promiser.answers)
    if session.interrupted:
        raise KeyboardInterrupt
    raise InputError(
        "no date can be promised: no plan was found that fits the new orders into the shifts and keeps all deadlines, "
        "hold times and pins. Search for longer, or see what `pharmsched replan` makes of these orders"
    )
