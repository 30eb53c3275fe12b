"""Gathers the mistakes of an input, so that the user gets them all at once."""

from collections.abc import Iterable

from solvers.errors import InputError
from solvers.suggest import Suggester

MAX_LISTED = 50


class ErrorCollector:
    """The mistakes found in an input so far. It counts all, and keeps the messages of the first MAX_LISTED."""

    def __init__(self) -> None:
        self.count = 0
        self._listed: list[str] = []

    def add(self, place: str, cause: str) -> None:
        """Note a mistake. `place` may be empty."""
        self.count += 1
        if self.count <= MAX_LISTED:
            self._listed.append(f"{place}: {cause}" if place else cause)

    def add_unknown(self, place: str, what: str, name: str, known: Suggester) -> None:
        """Note a name that is not defined, with the nearest known one as a hint."""
        hint = known.hint(name) if self.count < MAX_LISTED else ""
        self.add(place, f"unknown {what} {shortened(name)!r}{hint}")

    def raise_if_any(self) -> None:
        """Raise InputError with the mistakes, if there are any."""
        if self.count > MAX_LISTED:
            raise InputError(*self._listed, f"and {self.count - MAX_LISTED:,} more")
        if self.count:
            raise InputError(*self._listed)


def shortened(text: str, width: int = 80) -> str:
    """The text, cut to `width` characters with dots at its end if it is longer."""
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(names: Iterable[str], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    items = list(names)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
