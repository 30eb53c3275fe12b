"""Head counts as users see them: so many people, and not the places that stand for them in a problem."""

from collections import Counter
from collections.abc import Iterable

from solvers.model.problem import Problem, Worker
from solvers.model.schedule import Segment


def people_of(problem: Problem) -> dict[str, list[Worker]]:
    """Each named worker alone, and the places of each head count together, by the name that users know."""
    people: dict[str, list[Worker]] = {}
    for worker in problem.workers:
        people.setdefault(worker.stands_for or worker.id, []).append(worker)
    return people


def counted(count: int, what: str) -> str:
    """So many of something, with a multiplication sign."""
    return f"{count} \N{MULTIPLICATION SIGN} {what}"


class CrewNames:
    """Words for the crews of these workers."""

    def __init__(self, workers: Iterable[Worker]) -> None:
        self._head_counts = {worker.id: worker.stands_for for worker in workers if worker.stands_for}

    def of(self, segments: Iterable[Segment]) -> tuple[str, ...]:
        """Everybody who takes part, in the order in which they join. A head count has the most who work at once."""
        if not self._head_counts:
            return tuple(dict.fromkeys(name for segment in segments for name in segment.workers))
        most: Counter[str] = Counter()
        for segment in segments:
            most |= Counter(self._head_counts.get(name, name) for name in segment.workers)
        unnamed = set(self._head_counts.values())
        return tuple(counted(count, name) if name in unnamed else name for name, count in most.items())
