"""The attributes of products, as changeover rules see them."""

import re
from collections.abc import Collection, Iterable, Mapping

from orchestrator.inputs.tables.cells import bare, folded, quoted
from orchestrator.inputs.tables.cleaning_model import ProductRow
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.placeholders import NOTHING, is_error
from orchestrator.inputs.tables.schema import columns_of
from orchestrator.inputs.tables.xlsx_details import NOT_CALCULATED
from solvers.suggest import Suggester

ACTIVE = "active_ingredient"
FAMILY = "family"
PRODUCT = "product"
USUAL = (ACTIVE, "colour", "format", "language")
_NOT_GIVEN = "\0"  # begins a value that stands for an empty cell. No rule can name it.

Values = frozenset[str]  # folded, and never empty
Traits = Mapping[str, Values]  # by attribute


class Attributes:
    """The products table: each product's values, and the attributes that rules may name."""

    def __init__(self, tables: PlantTables, findings: Findings) -> None:
        self._tables = tables
        self._findings = findings
        self._own = list(dict.fromkeys(header for row in tables.products for header in row.notes))
        self._names = {bare(header): header for header in self._own}
        for column in columns_of(ProductRow):
            if column.field in USUAL:
                self._names |= dict.fromkeys(map(bare, (column.header, *column.also)), column.field)
        self._names |= {FAMILY: FAMILY, PRODUCT: PRODUCT}
        self._spelt: dict[tuple[str, str], str] = {}
        self.has_actives = any(row.active_ingredient for row in tables.products)
        self.rows = product_rows(tables)

    def named(self, name: str, spot: Spot) -> str | None:
        """The attribute that a rule names, or None after reporting it."""
        found = self._names.get(bare(name))
        if found in USUAL and not self.known_values(found) and (meant := mistyped(name, self._own)):
            self._findings.mistake(spot, f"no product has a {found}; is the column {quoted(meant)} meant for it?")
        elif found is None and name and ProductRow.table not in self._findings.unread:
            names = list(dict.fromkeys(self._names.values()))
            hint = Suggester(names).hint(name) or f"; there are {', '.join(names)}"
            self._findings.mistake(spot, f"the products table has no values of {quoted(name)}{hint}")
        return found

    def known_values(self, attribute: str) -> dict[str, str]:
        """Each value that the attribute has anywhere: its spelling, by its folded form."""
        recipes = self._tables.recipes
        if attribute == FAMILY:
            values = [row.family or row.product for row in recipes]
            values += (row.last_family for row in self._tables.machines if row.last_family)
        elif attribute == PRODUCT:
            values = [*(row.product for row in recipes), *self.rows]
        else:
            values = [value for row in self.rows.values() for value in self.given(row, attribute)]
        return {folded(value): value for value in values}

    def given(self, row: ProductRow, attribute: str) -> tuple[str, ...]:
        """The values in a product's cell."""
        if attribute in USUAL:
            return tuple(getattr(row, attribute))
        text = row.notes.get(attribute, "")
        parts = (" ".join(part.split()) for part in re.split(r"[|\n]", text))
        return () if text in NOTHING else tuple(filter(None, parts))

    def check(self, attributes: Collection[str]) -> None:
        """Report the cells of these attributes that hold an error, or that a second row contradicts."""
        products = Names(PRODUCT, self.rows)
        for row in self._tables.products:
            first = self.rows.get(products.find(row.product) or "", row)
            for attribute in (one for one in attributes if one not in (FAMILY, PRODUCT)):
                spot = self._tables.spot(row, attribute)
                text = row.notes.get(attribute, "")
                if is_error(text) or text == NOT_CALCULATED:
                    self._findings.mistake(spot, "the cell's formula has no proper result; mend it, or type the value")
                elif {*map(folded, self.given(row, attribute))} != {*map(folded, self.given(first, attribute))}:
                    self._findings.mistake(spot, f"differs from row {first.row} of {quoted(row.product)}; keep one")

    def traits(self, products: Iterable[str], family: str, attributes: Iterable[str]) -> dict[str, Values]:
        """The values of a lot of this family that may be any of these products."""
        products = list(products) or [""]
        return {
            attribute: frozenset(value for product in products for value in self._values(product, family, attribute))
            for attribute in attributes
        }

    def text(self, attribute: str, values: Values) -> str:
        """Values as the tables spell them. `-` is none."""
        return "|".join(sorted({self._spelt.get((attribute, value), "-") for value in values}))

    def _values(self, product: str, family: str, attribute: str) -> list[str]:
        if attribute in (FAMILY, PRODUCT):
            values: Iterable[str] = filter(None, [family if attribute == FAMILY else product])
        else:
            values = self.given(self.rows[product], attribute) if product in self.rows else ()
        spellings = {folded(value): value for value in values}
        for key, value in spellings.items():
            self._spelt.setdefault((attribute, key), value)
        # Two families whose active ingredients are not given must be taken to differ in them.
        return list(spellings) or [_NOT_GIVEN + (family if attribute == ACTIVE else "")]


def product_rows(tables: PlantTables) -> dict[str, ProductRow]:
    """Each product's first row, by its name as the recipes spell it."""
    products = Names(PRODUCT, (row.product for row in tables.recipes))
    rows: dict[str, ProductRow] = {}
    for row in tables.products:
        rows.setdefault(products.find(row.product) or row.product, row)
    return rows
