"""The time of one step, as stretches that each have a cause."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from solvers.analysis.explain.explanation import CAUSES, Cause, Holder, ranked
from solvers.analysis.explain.usage import Use


class Stretch(NamedTuple):
    """Minutes with one cause, and the uses that stood in the way during all of them."""

    start: int
    end: int
    cause: Cause
    uses: Sequence[Use] = ()


class Tally:
    """Stretches that do not overlap."""

    def __init__(self, stretches: Iterable[Stretch] = ()) -> None:
        self.stretches = list(stretches)

    def add(self, start: int, end: int, cause: Cause, uses: Sequence[Use] = ()) -> None:
        """Count [start, end) for a cause."""
        if start < end:
            self.stretches.append(Stretch(start, end, cause, uses))

    def recount(
        self, start: int, end: int, cause: Cause, uses: Sequence[Use] | None = None, only: Collection[Cause] = ()
    ) -> None:
        """Give the minutes of [start, end) another cause; with `only`, just those that have one of these causes.

        With no `uses`, they keep theirs.
        """
        if start >= end:
            return
        before = self.stretches
        self.stretches = []
        for old in before:
            if old.end <= start or end <= old.start or (only and old.cause not in only):
                self.stretches.append(old)
            else:
                self.add(old.start, start, old.cause, old.uses)
                self.add(max(start, old.start), min(end, old.end), cause, old.uses if uses is None else uses)
                self.add(end, old.end, old.cause, old.uses)

    def of(self, cause: Cause) -> list[Stretch]:
        """The stretches with this cause."""
        return [stretch for stretch in self.stretches if stretch.cause == cause]

    def within(self, start: int, end: int) -> "Tally":
        """The part that lies in [start, end)."""
        part = Tally()
        for stretch in self.stretches:
            part.add(max(start, stretch.start), min(end, stretch.end), stretch.cause, stretch.uses)
        return part

    def minutes(self) -> dict[Cause, int]:
        """The minutes of each cause that has any, in the order of CAUSES."""
        totals: dict[Cause, int] = {}
        for start, end, cause, _ in self.stretches:
            totals[cause] = totals.get(cause, 0) + end - start
        return {cause: totals[cause] for cause in CAUSES if cause in totals}

    def holders(self) -> tuple[Holder, ...]:
        """The lots that were in the way, the longest first."""
        held: Counter[tuple[Cause, str, str]] = Counter()
        for start, end, cause, uses in self.stretches:
            for use in uses:
                if use.job:
                    held[cause, use.resource, use.job] += end - start
        return ranked(held)

    def names(self) -> dict[Cause, tuple[str, ...]]:
        """For a cause, the names of what was in the way and is no lot."""
        names: dict[Cause, dict[str, None]] = {}
        for _, _, cause, uses in self.stretches:
            for use in uses:
                if use.name:
                    names.setdefault(cause, {})[use.name] = None
        return {cause: tuple(own) for cause, own in names.items()}
