"""Reads the changeover rules, and finds the one that counts for a change of one attribute on one machine."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from orchestrator.inputs.tables.attributes import FAMILY, PRODUCT, Attributes, Values
from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.cleaning_model import ANY, ChangeoverRuleRow
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.machine_groups import BY_NAME, machines_meant
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names


@dataclass(frozen=True, eq=False)
class Rule:
    """A row of the changeover rules, with its names looked up.

    Attributes:
        row: The row.
        attribute: The attribute that it is about.
        before: The values that it is for before the change; None for any.
        after: Those after it.
        machines: Its machines, each with how specifically the row names it.
    """

    row: ChangeoverRuleRow
    attribute: str
    before: Values | None
    after: Values | None
    machines: dict[str, int]

    def outranks(self, other: "Rule", machine: str) -> bool:
        """Whether it is the more specific of the two: by its values or, if those are the same, by its machines."""
        if (self.before, self.after) != (other.before, other.after):
            return _is_within(self.before, other.before) and _is_within(self.after, other.after)
        if self.machines[machine] == other.machines[machine] == BY_NAME:
            return self.machines.keys() < other.machines.keys()
        return self.machines[machine] > other.machines[machine]

    @property
    def severity(self) -> tuple[bool, int]:
        """What it asks for. A ban is more than any time."""
        return self.row.banned, 0 if self.row.banned else self.row.minutes


@dataclass(frozen=True, eq=False)
class Ruling:
    """What the rules say of one attribute between two lots.

    Attributes:
        rule: The rule that counts, if any.
        lacks_rule: Whether the attribute changes in a way that no rule is for.
        tie: Two rules that are equally specific and disagree, the stricter first.
    """

    rule: Rule | None
    lacks_rule: bool
    tie: tuple[Rule, Rule] | None


def _is_within(values: Values | None, others: Values | None) -> bool:
    return others is None or (values is not None and values <= others)


def rules_of(tables: PlantTables, attributes: Attributes, findings: Findings) -> list[Rule]:
    """The rules that name a known attribute. Mistakes go to `findings`."""
    rules = []
    known = cache(attributes.known_values)
    for row in tables.changeover_rules:
        attribute = attributes.named(row.attribute, tables.spot(row, "attribute"))
        if attribute is None or not (row.before and row.after):
            continue
        for header, values in (("from", row.before), ("to", row.after)):
            for value in (one for one in values if one != ANY and folded(one) not in known(attribute)):
                _report_unknown(value, attribute, known(attribute).values(), tables, row, header, findings)
        before, after = (None if ANY in side else frozenset(map(folded, side)) for side in (row.before, row.after))
        rules.append(Rule(row, attribute, before, after, machines_meant(tables, row.machines)))
    _doubt_spellings(rules, tables, attributes, findings)
    return rules


def _report_unknown(
    value: str,
    attribute: str,
    known: Iterable[str],
    tables: PlantTables,
    row: ChangeoverRuleRow,
    header: str,
    findings: Findings,
) -> None:
    """A typing error would shorten a clean or lift a ban, but a table may well keep the rules of a retired product."""
    spot = tables.spot(row, header)
    cause = f"no product has the {attribute} {quoted(value)}"
    names = Names(attribute, known)
    if "|" in (hint := names.hint(value)):
        findings.another_mistake(spot, cause + hint)
    elif ANY in value:
        findings.another_mistake(spot, f"{cause}; * stands for a whole value, not for a part of one")
    elif meant := _misspelling_of(value, names.known):
        findings.another_mistake(spot, f"{cause}; did you mean {meant!r}?")
    else:
        findings.warn(spot, f"{cause}, so the rule has no effect for it")


def _misspelling_of(value: str, known: Iterable[str]) -> str | None:
    """Values that differ in a number, like two sizes, are not misspellings of each other."""
    digits = re.sub(r"\D", "", value)
    return mistyped(value, (other for other in known if re.sub(r"\D", "", other) == digits))


def _doubt_spellings(rules: list[Rule], tables: PlantTables, attributes: Attributes, findings: Findings) -> None:
    """Warn of a product's value that no rule names, if one names nearly the same."""
    named: defaultdict[str, set[str]] = defaultdict(set)
    for rule in rules:
        named[rule.attribute].update(rule.before or (), rule.after or ())
    for attribute in [one for one in named if one not in (FAMILY, PRODUCT)]:
        first = {value: row for row in reversed(tables.products) for value in attributes.given(row, attribute)}
        for value, row in first.items():
            if folded(value) not in named[attribute] and (meant := _misspelling_of(value, sorted(named[attribute]))):
                cause = f"the rules on {meant!r} do not apply to {quoted(value)}; check the spelling"
                findings.warn(tables.spot(row, attribute), cause)


class AttributeRules:
    """One machine's rules on one attribute, for changes to a given list of lots.

    A set of rules is an integer with a bit for each. Values that the same rules name need only one ruling.
    """

    def __init__(self, rules: Sequence[Rule], machine: str, targets: Sequence[Values]) -> None:
        self._rules = rules
        self._machine = machine
        self._targets = targets
        self._from = _Matches(rule.before for rule in rules)
        self._to = _Matches(rule.after for rule in rules)
        self._unchanged = _Matches(
            rule.before if rule.before == rule.after and len(rule.before or ()) == 1 else frozenset() for rule in rules
        )
        self._places = defaultdict(list)
        for place, values in enumerate(targets):
            for value in values:
                self._places[value].append(place)
        self._to_sets = [frozenset(map(self._to.of, values)) for values in targets]
        self._ruling = cache(self._decided)
        self._changes_from = cache(self._all_changed)
        self.rulings = cache(self._rulings)

    def _rulings(self, before: Values) -> list[Ruling]:
        """The ruling on the change from these values to each of the targets."""
        rulings = self._changes_from(frozenset(map(self._from.of, before))).copy()
        for place in {place for value in before for place in self._places.get(value, ())}:
            after = self._targets[place]
            matches = {self._unchanged.of(value) for value in before & after} - {0}
            if before != after:
                matches.update(self._from.of(a) & self._to.of(b) for a in before for b in after if a != b)
            rulings[place] = self._ruling(frozenset(matches))
        return rulings

    def _all_changed(self, from_sets: frozenset[int]) -> list[Ruling]:
        found = {
            to_sets: self._ruling(frozenset(a & b for a in from_sets for b in to_sets))
            for to_sets in set(self._to_sets)
        }
        return [found[to_sets] for to_sets in self._to_sets]

    def _decided(self, matches: frozenset[int]) -> Ruling:
        """`matches` has the rules for each pair of values. A lot with several values takes the strictest result."""
        winners = []
        tie = None
        for bits in sorted(matches - {0}):
            rules = [rule for number, rule in enumerate(self._rules) if bits >> number & 1]
            best = [rule for rule in rules if not any(other.outranks(rule, self._machine) for other in rules)]
            best.sort(key=lambda rule: rule.severity, reverse=True)
            winners.append(best[0])
            if best[0].severity != best[-1].severity:
                tie = best[0], best[-1]
        return Ruling(max(winners, key=lambda rule: rule.severity, default=None), 0 in matches, tie)


class _Matches:
    """The set of rules whose one side is for a value."""

    def __init__(self, sides: Iterable[Values | None]) -> None:
        self._any = 0
        self._named: defaultdict[str, int] = defaultdict(int)
        for number, side in enumerate(sides):
            if side is None:
                self._any |= 1 << number
            for value in side or ():
                self._named[value] |= 1 << number

    def of(self, value: str) -> int:
        return self._any | self._named.get(value, 0)
