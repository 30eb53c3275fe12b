"""The problems that a pool child has prepared most recently."""

from collections import OrderedDict
from typing import Generic, TypeVar

Prepared = TypeVar("Prepared")


class ProblemCache(Generic[Prepared]):
    """A least-recently-used cache of prepared problems, limited in their number and in their operations."""

    def __init__(self, max_problems: int = 24, max_operations: int = 60_000) -> None:
        self._max_problems = max_problems
        self._max_operations = max_operations
        self._entries: OrderedDict[str, tuple[Prepared, int]] = OrderedDict()

    def get(self, content_hash: str) -> Prepared | None:
        """The prepared problem with this hash, or None."""
        if content_hash not in self._entries:
            return None
        self._entries.move_to_end(content_hash)
        return self._entries[content_hash][0]

    def put(self, content_hash: str, prepared: Prepared, operations: int) -> None:
        """Adds a problem, and drops the oldest to make room. The newest stays, however large it is."""
        self._entries[content_hash] = (prepared, operations)
        while len(self._entries) > 1 and self._too_full():
            self._entries.popitem(last=False)

    def _too_full(self) -> bool:
        operations = sum(size for _, size in self._entries.values())
        return len(self._entries) > self._max_problems or operations > self._max_operations
