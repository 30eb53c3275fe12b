"""Finds the name that a mistyped one was meant to be."""

from bisect import bisect_left
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

_NEIGHBOURS = 40
_COMPARED_LETTERS = 80


class Suggester:
    """Finds the known name that is nearest to a mistyped one.

    It costs nothing until the first question, and about a millisecond for each one after it.
    """

    def __init__(self, known: Iterable[str]) -> None:
        self._known = known

    def nearest(self, word: str) -> str | None:
        """The known name that the word most likely means; None if none is close."""
        key = _plain(word)
        if key in self._names:
            return self._names[key]
        # A typo spares either the head or the tail of a name, so the name sorts nearby in one of the two orders.
        shortlist = {*_around(self._by_head, key), *(tail[::-1] for tail in _around(self._by_tail, key[::-1]))}
        matches = get_close_matches(key, shortlist, n=1) or sorted(n for n in shortlist if _abbreviates(n, key))
        return self._names[matches[0]] if matches else None

    def hint(self, word: str) -> str:
        """The ending for a message about an unknown word; empty when nothing is close."""
        name = self.nearest(word)
        return "" if name is None else f"; did you mean {name!r}?"

    @cached_property
    def _names(self) -> dict[str, str]:
        return {_plain(name): name for name in self._known}

    @cached_property
    def _by_head(self) -> list[str]:
        return sorted(self._names)

    @cached_property
    def _by_tail(self) -> list[str]:
        return sorted(key[::-1] for key in self._names)


def _plain(name: str) -> str:
    return name[:_COMPARED_LETTERS].casefold().replace(" ", "").replace("_", "").replace("-", "")


def _around(keys: list[str], key: str) -> list[str]:
    at = bisect_left(keys, key)
    return keys[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]


def _abbreviates(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return len(short) >= 3 and long.startswith(short)
