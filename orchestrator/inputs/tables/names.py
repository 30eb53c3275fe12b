"""Looks up the names by which one table refers to another."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from solvers.suggest import Suggester


class Names:
    """The known names of one kind of thing, such as machines."""

    def __init__(self, what: str, names: Iterable[str], advice: str = "") -> None:
        """`advice` is a sentence that ends the message about an unknown name."""
        self.what = what
        self._advice = advice
        self.known = dict.fromkeys(filter(None, names))
        self._by_fold: defaultdict[str, list[str]] = defaultdict(list)
        for name in self.known:
            self._by_fold[folded(name)].append(name)
        self._suggester = Suggester(self.known)
        self._hints: dict[str, str] = {}

    def find(self, name: str) -> str | None:
        """The known spelling of a name, or None. Letter case counts only where it tells two names apart."""
        if name in self.known:
            return name
        alike = self._by_fold.get(folded(name), ())
        return alike[0] if len(alike) == 1 else None

    def require(self, name: str, spot: Spot, findings: Findings) -> str:
        """The known spelling of a name. An unknown name is reported, and returned as it is."""
        found = self.find(name)
        if found is None and name:
            if name not in self._hints:
                self._hints[name] = self.hint(name) if findings.has_room(spot) else ""
            cause = f"unknown {self.what} {quoted(name)}{self._hints[name]}"
            if self._advice:
                cause += f" {self._advice}" if cause.endswith("?") else f". {self._advice}"
            findings.another_mistake(spot, cause)
        return found or name

    def hint(self, name: str) -> str:
        """What may have been meant by an unknown name, as the end of a message. It may be empty."""
        parts = [part for part in re.split(r"\s*[,;/+]\s*|\s+", name) if part]
        if len(parts) > 1 and all(map(self.find, parts)):
            return f"; a list is written {'|'.join(parts)!r}"
        if name.isdecimal() and (padded := [one for one in self.known if one.lstrip("0") == name.lstrip("0")]):
            return f"; did you mean {padded[0]!r}? A spreadsheet drops leading zeros unless the column is text"
        return self._suggester.hint(name)


def usual_spellings(labels: Iterable[str]) -> dict[str, str]:
    """For each label, the commonest of those that differ from it in letter case alone."""
    counts = Counter(labels)
    usual: dict[str, str] = {}
    for label, _ in counts.most_common():
        usual.setdefault(folded(label), label)
    return {label: usual[folded(label)] for label in counts}
