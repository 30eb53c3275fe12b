"""Splits a family where its products differ in an attribute that a machine's cleans depend on.

In a problem, two lots of one family always get a minor clean. So each such *variant* is a family of its own there.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from orchestrator.inputs.tables.attributes import ACTIVE, FAMILY, PRODUCT, USUAL, Attributes, Traits
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.changeover_rules import Rule
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.recipes import ProductRecipe, RecipeStep
from solvers.model.groups import connected


class Variant(NamedTuple):
    """A family of the problem, as one machine sees it.

    Attributes:
        name: Its name in the problem.
        family: The family in the tables.
        products: The products that a lot of it may be.
        is_known: False for a machine's last family that the recipes do not have by this name.
    """

    name: str
    family: str
    products: tuple[str, ...]
    is_known: bool = True


class Variants:
    """The variants on each machine. They follow from all recipes, so that a new export of orders renames none."""

    def __init__(
        self,
        tables: PlantTables,
        recipes: Mapping[str, ProductRecipe],
        attributes: Attributes,
        rules: Sequence[Rule],
        findings: Findings,
    ) -> None:
        """Also gives each step of the recipes its variant."""
        self._tables = tables
        self._attributes = attributes
        self._findings = findings
        always = [ACTIVE] if attributes.has_actives else []
        self.depends_on: defaultdict[str, dict[str, None]] = defaultdict(lambda: dict.fromkeys(always))
        for rule in rules:
            for machine in rule.machines:
                self.depends_on[machine][rule.attribute] = None
        self._ruled = {rule.attribute for rule in rules}
        self.on: defaultdict[str, dict[str, Variant]] = defaultdict(dict)
        self._steps: defaultdict[str, list[RecipeStep]] = defaultdict(list)
        for step in (step for recipe in recipes.values() for step in recipe.steps if step.machines):
            self._steps[step.family].append(step)
        for family, steps in self._steps.items():
            sharing = defaultdict(list)
            for number, step in enumerate(steps):
                for machine in step.machines:
                    sharing[machine].append(number)
            for group in connected(range(len(steps)), sharing.values()):
                self._split(family, [steps[number] for number in group])

    def traits(self, variant: Variant, machine: str) -> Traits:
        """The variant's values of the attributes that the machine's cleans depend on."""
        return self._attributes.traits(variant.products, variant.family, self.depends_on[machine])

    def named(self, name: str, machine: str) -> list[Variant]:
        """The machine's variants that a product, a family or a variant may be."""
        variants = self.on[machine].values()
        return [one for one in variants if name in (one.name, one.family)] or [
            one for one in variants if name in one.products
        ]

    def last_on(self, machine: str, name: str) -> Variant:
        """What a machine ran last. If the name leaves open which product it was, it stands for any of them."""
        if name in self.on[machine]:
            return self.on[machine][name]
        if name in self._steps:
            return self.any_of(name, machine)
        if name in self._attributes.rows:
            if len(found := self.named(name, machine)) == 1:
                return found[0]
            steps = (step for steps in self._steps.values() for step in steps if step.row.product == name)
            return Variant(name, next((step.family for step in steps), name), (name,))
        if family := family_of_variant(name, self._tables, Names(FAMILY, self._steps)):
            return self.any_of(family, machine)._replace(name=name, is_known=False)
        return Variant(name, name, (), is_known=False)

    def any_of(self, family: str, machine: str) -> Variant:
        """A lot of the family whose product is not known."""
        steps = [step for step in self._steps[family] if machine in step.machines] or self._steps[family]
        return Variant(family, family, tuple(dict.fromkeys(step.row.product for step in steps)))

    def _split(self, family: str, steps: list[RecipeStep]) -> None:
        """Name the variants of steps that share machines. Steps that never meet need not be told apart."""
        machines = dict.fromkeys(machine for step in steps for machine in step.machines)
        counted = dict.fromkeys(attribute for machine in machines for attribute in self.depends_on[machine])
        products = list(dict.fromkeys(step.row.product for step in steps))
        traits = {product: self._attributes.traits([product], family, [*counted, *USUAL]) for product in products}
        first = traits[products[0]]
        differing = [name for name in first if any(own[name] != first[name] for own in traits.values())]
        self._warn_of_unruled(family, differing, traits)
        # In a fixed order, so that sorting the rules renames nothing.
        telling = sorted(name for name in differing if name in counted)
        members: defaultdict[str, list[str]] = defaultdict(list)
        names = {}
        for product, own in traits.items():
            values = ", ".join(self._attributes.text(name, own[name]) for name in telling)
            names[product] = f"{family} ({values})" if telling else family
            members[names[product]].append(product)
        for step in steps:
            step.variant = name = names[step.row.product]
            twin = traits[members[name][0]]
            if telling and (name in self._steps or any(twin[one] != traits[step.row.product][one] for one in telling)):
                cause = f"its lots get the family {quoted(name)}, which others have too; rename a family or a value"
                self._findings.mistake(self._tables.spot(step.row, FAMILY), cause)
            for machine in step.machines:
                self.on[machine].setdefault(name, Variant(name, family, tuple(members[name])))

    def _warn_of_unruled(self, family: str, differing: list[str], traits: Mapping[str, Traits]) -> None:
        """Warn where products of one family differ in an attribute on which there is no rule at all."""
        if PRODUCT in self._ruled:
            return
        listed = [product for product in traits if product in self._attributes.rows]
        for name in (name for name in differing if name in USUAL and name not in self._ruled):
            pairs = ((a, b) for a, b in combinations(listed, 2) if traits[a][name] != traits[b][name])
            if pair := next(pairs, None):
                cause = f"differs from that of {quoted(pair[0])} in the same family {quoted(family)}"
                clean = "major" if name == ACTIVE else "minor"
                effect = f"no changeover rule is on {name}, so the one follows the other after a {clean} clean"
                spot = self._tables.spot(self._attributes.rows[pair[1]], name)
                self._findings.warn(spot, f"{cause}; {effect}", "no rule")


def family_of_variant(name: str, tables: PlantTables, families: Names) -> str | None:
    """The family of which a name could be a variant, if these tables can make any."""
    if not (tables.products or tables.changeover_rules):
        return None
    starts = [name[:at] for at in range(len(name), 0, -1) if name.startswith(" (", at) and name.endswith(")")]
    return next(filter(None, map(families.find, starts)), None)
