"""Works out each machine's changeovers and bans between variants, from the changeover rules and the listed pairs."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from msgspec import structs

from orchestrator.inputs.tables.attributes import ACTIVE, FAMILY, PRODUCT, Attributes
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.changeover_rules import AttributeRules, Rule, Ruling, rules_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.machine_limits import limits_campaigns
from orchestrator.inputs.tables.model import MachineRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.numbers import rounded_up
from orchestrator.inputs.tables.recipes import ProductRecipe
from orchestrator.inputs.tables.variants import Variant, Variants
from solvers.model.limits import MAX_CHANGEOVERS, MAX_MINUTES
from solvers.model.problem import Machine

NEW_CAMPAIGN = "major_clean, as it begins a new campaign of the same family"


@dataclass(frozen=True, eq=False)
class Changeover:
    """The setup between two variants.

    Attributes:
        minutes: How long it takes.
        banned: Whether a rule bans it.
        reason: What decided the minutes, in words.
        rulings: What the rules say of each attribute that the machine's cleans depend on.
    """

    minutes: int
    banned: bool
    reason: str
    rulings: Mapping[str, Ruling]


class MachineChangeovers:
    """One machine's changeovers to a list of variants. `machine` has the pairs that are listed by family."""

    def __init__(
        self, machine: Machine, row: MachineRow, rules: Sequence[Rule], variants: Variants, targets: Sequence[Variant]
    ) -> None:
        self._machine = machine
        self._row = row
        self._variants = variants
        self._families = [target.family for target in targets]
        traits = [variants.traits(target, machine.id) for target in targets]
        self._rules = {
            attribute: AttributeRules(
                [rule for rule in rules if rule.attribute == attribute and machine.id in rule.machines],
                machine.id,
                [own[attribute] for own in traits],
            )
            for attribute in variants.depends_on[machine.id]
        }
        self._combined = cache(self._combine)

    def after(self, before: Variant) -> list[Changeover]:
        """The changeover from this variant to each target. That to itself means nothing."""
        traits = self._variants.traits(before, self._machine.id)
        listed = self._machine.changeovers.get(before.family, {})
        is_limited = limits_campaigns(self._machine, before.family)
        return list(
            map(
                self._combined,
                [(is_limited, before.is_known)] * len(self._families),
                map(before.family.__eq__, self._families),
                map(listed.get, self._families),
                *(rules.rulings(traits[attribute]) for attribute, rules in self._rules.items()),
            )
        )

    def _combine(self, before: tuple[bool, bool], same_family: bool, listed: int | None, *found: Ruling) -> Changeover:
        """`before` says whether the earlier family has a campaign limit, and whether it is known."""
        is_limited, is_known = before
        machine = self._machine
        rulings = dict(zip(self._rules, found, strict=True))
        rules = [ruling.rule for ruling in found if ruling.rule]
        banned = any(rule.row.banned for rule in rules)
        if listed is not None and not same_family:
            return Changeover(listed, banned, "the changeovers table", rulings)
        times = [rounded_up(rule.row.minutes * self._row.rule_factor) for rule in rules]
        least = []
        if rules and self._row.combine == "sum":
            least.append((min(sum(times), MAX_MINUTES), "the sum of the rules"))
        elif rules:
            least.append((min(max(times), MAX_MINUTES), "the longest of the rules"))
        elif not same_family or any(ruling.lacks_rule for ruling in found):
            least.append((machine.major_clean, "major_clean, as no rule applies"))
        by_name = any(rule.attribute in (FAMILY, PRODUCT) for rule in rules)
        if ACTIVE in rulings and rulings[ACTIVE].lacks_rule and not by_name:
            least.append((machine.major_clean, "major_clean, as no rule is for this change of active ingredient"))
        if not is_known:
            least.append((machine.major_clean, "major_clean, as the last product is not known"))
        if same_family and is_limited:
            # Otherwise a short changeover would switch the campaign limit off.
            least.append((machine.major_clean if listed is None else listed, NEW_CAMPAIGN))
        least.append((machine.minor_clean, "minor_clean, which is the least"))
        minutes, reason = max(least, key=lambda one: one[0])
        return Changeover(minutes, banned, reason, rulings)


class Changeovers:
    """A plant's products, rules and variants. Making it gives each step of the recipes its variant."""

    def __init__(self, tables: PlantTables, recipes: Mapping[str, ProductRecipe], findings: Findings) -> None:
        self._tables = tables
        self._findings = findings
        self._ordered = dict.fromkeys(order.product for order in tables.orders if order.product in recipes)
        self.attributes = Attributes(tables, findings)
        self.rules = rules_of(tables, self.attributes, findings)
        self.attributes.check(dict.fromkeys([ACTIVE, *(rule.attribute for rule in self.rules)]))
        self.variants = Variants(tables, recipes, self.attributes, self.rules, findings)
        self._in_use: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for step in (step for product in self._ordered for step in recipes[product].steps):
            for machine in step.machines:
                self._in_use[machine][step.variant] = None
        self._count = 0
        self._require_listed(recipes)

    def _require_listed(self, recipes: Mapping[str, ProductRecipe]) -> None:
        """A product with no row would escape the bans."""
        if "products" in self._findings.unread:
            return
        ruled = {name for rule in self.rules if rule.attribute not in (FAMILY, PRODUCT) for name in rule.machines}
        spare = Names(PRODUCT, (name for name in self.attributes.rows if name not in recipes))
        for product in (product for product in self._ordered if product not in self.attributes.rows):
            steps = recipes[product].steps
            if machine := next((name for step in steps for name in step.machines if name in ruled), None):
                cause = (
                    f"the products table has no {quoted(product)}, and {quoted(machine)} has rules on its attributes"
                )
                spot = self._tables.spot(steps[0].row, PRODUCT)
                hint = spare.hint(product) if self._findings.has_room(spot) else ""
                self._findings.mistake(spot, cause + hint.replace("did you mean", "is that its row"))

    def has_rules(self, machine: str) -> bool:
        """Whether any changeover rule is for the machine."""
        return any(machine in rule.machines for rule in self.rules)

    def applied(self, machine: Machine, row: MachineRow) -> Machine:
        """The machine with its changeovers, bans and campaign limits by variant. It has them by family.

        Only the variants that are ordered get any, and a changeover that takes `major_clean` is left out.
        """
        variants = self.variants
        last = variants.last_on(machine.id, machine.last_family) if machine.last_family else None
        targets = [variants.on[machine.id][name] for name in self._in_use[machine.id]]
        sources = {one.name: one for one in (*targets, last) if one}
        split = dict.fromkeys(one.family for one in targets if one.name != one.family)
        machine = structs.replace(machine, last_family=last.name if last else None)
        if not (self.has_rules(machine.id) or any(one.name != one.family for one in sources.values())):
            return machine
        # A lot that ran before its family was split has the family's name.
        unsplit = {family: variants.any_of(family, machine.id) for family in split if family not in sources}
        sources |= unsplit
        changeovers = dict(machine.changeovers)
        banned = dict(machine.banned)
        table = MachineChangeovers(machine, row, self.rules, variants, targets)
        names = [target.name for target in targets]
        reported: set[Changeover] = set()
        for name, source in sources.items():
            if self._count > MAX_CHANGEOVERS:
                cause = f"the rules make more than {MAX_CHANGEOVERS:,} changeovers; put like products into one family"
                self._findings.mistake(Spot(self._tables.places.get("changeover_rules", "changeover_rules")), cause)
                break
            found = dict(zip(names, table.after(source), strict=True))
            found.pop(name, None)
            kinds = set(found.values())
            if name not in unsplit and not reported.issuperset(kinds):
                self._report(machine, name, found, reported)
            changeovers[name] = {to: one.minutes for to, one in found.items() if one.minutes != machine.major_clean}
            if (ending := machine.changeovers.get(source.family, {}).get(source.family)) is not None:
                changeovers[name].setdefault(name, ending)
            listed = machine.banned.get(source.family, ())
            if listed or any(one.banned for one in kinds):
                by_rule = {to for to, one in found.items() if one.banned}
                banned[name] = tuple(one.name for one in targets if one.name in by_rule or one.family in listed)
            self._count += len(changeovers[name]) + len(banned.get(name, ()))
        limits = machine.campaign_limits
        return structs.replace(
            machine,
            changeovers={name: own for name, own in changeovers.items() if own},
            banned={name: own for name, own in banned.items() if own},
            campaign_limits=limits
            | {name: limits[one.family] for name, one in sources.items() if one.family in limits},
        )

    def _report(self, machine: Machine, before: str, found: Mapping[str, Changeover], seen: set[Changeover]) -> None:
        """Warn of ties, and of rules that a campaign limit overrides."""
        for after, changeover in found.items():
            if changeover in seen:
                continue
            seen.add(changeover)
            where = f"from {quoted(before)} to {quoted(after)} on {quoted(machine.id)}"
            rulings: Collection[Ruling] = changeover.rulings.values()
            for strict, mild in (ruling.tie for ruling in rulings if ruling.tie):
                cause = f"is as specific as row {mild.row.row} for the change {where}, and counts as it is stricter"
                kind = f"tie {strict.row.row} {mild.row.row}"
                self._findings.warn(self._tables.spot(strict.row), f"{cause}; add a rule for that change", kind)
            if changeover.reason == NEW_CAMPAIGN:
                rule = next((ruling.rule for ruling in rulings if ruling.rule), None)
                if rule:
                    cause = f"the change {where} takes {changeover.minutes} minutes"
                    why = "it begins a new campaign of the same family, whose campaigns are limited"
                    self._findings.warn(self._tables.spot(rule.row, "minutes"), f"{cause}: {why}", "campaign")
