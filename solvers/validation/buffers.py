"""Buffers: their departments, transports and limits, and steps that need more lots at once than fit."""

from collections import defaultdict
from collections.abc import Iterator

from solvers.error_collector import listing
from solvers.model import limits
from solvers.model.links import Links
from solvers.model.problem import Problem
from solvers.validation.field_checks import FieldChecks
from solvers.validation.infeasibility import Infeasibility


def check_buffers(checks: FieldChecks) -> None:
    """Check every buffer's departments, transport and limit."""
    checks.once("buffer", (f"{buffer.source} to {buffer.target}" for buffer in checks.problem.buffers))
    for n, buffer in enumerate(checks.problem.buffers):
        place = f"buffers[{n}]"
        checks.is_known(place, "department", buffer.source)
        checks.is_known(place, "department", buffer.target)
        checks.minutes(place, "transport", buffer.transport)
        if buffer.limit is not None and not 1 <= buffer.limit <= limits.MAX_COPIES:
            checks.mistakes.add(place, f"limit is {buffer.limit}; expected 1 to {limits.MAX_COPIES:,} lots")


def infeasibilities(problem: Problem, past: set[str]) -> Iterator[Infeasibility]:
    """The steps that need more lots from one buffer than its limit. Lots in `past` are there already."""
    if not problem.buffers:
        return
    links = Links(problem)
    for _, op in problem.operations():
        lots = defaultdict(list)
        for name in dict.fromkeys(op.after):
            for number in links.limited_buffers(name, op):
                lots[number].append(name)
        for number, names in lots.items():
            buffer = problem.buffers[number]
            if len(names) > (buffer.limit or 0) and not past.issuperset(names):
                way = f"from {buffer.source} to {buffer.target} is {buffer.limit}"
                cause = f"{op.id!r} needs {len(names)} lots at once ({listing(names)}), but the limit {way}"
                yield Infeasibility("limit", str(number), cause)
