"""A synthetic plant to try the product on. It describes no real site."""

from orchestrator.example.gmp_cleaning import with_cleaning_limits
from orchestrator.example.gmp_equipment import with_equipment_rules
from orchestrator.example.gmp_products import with_gmp_products
from orchestrator.example.orders import draw_orders
from orchestrator.example.people import with_people_rules
from orchestrator.example.tables import plant_tables
from orchestrator.inputs.tables.build import build_problem
from orchestrator.inputs.tables.model import PlantTables
from solvers.errors import InputError
from solvers.model.problem import Problem

__all__ = ["MAX_LOTS", "example_plant", "example_tables"]

MAX_LOTS = 5_000


def example_plant(seed: int = 1, lots: int = 40, basic: bool = False) -> Problem:
    """The plant with orders for `lots` bulk lots and their packs. Minute 0 is a Monday at midnight.

    The `basic` plant has calendars, crews, tools and listed changeovers, but no GMP rules, choices or margin.
    """
    return build_problem(example_tables(seed, lots, basic))


def example_tables(seed: int = 1, lots: int = 40, basic: bool = False) -> PlantTables:
    """The example as plant tables. The seed decides the orders; the plant is always the same."""
    if not 1 <= lots <= MAX_LOTS:
        raise InputError(f"lots is {lots}; the example plant takes from 1 to {MAX_LOTS:,}")
    tables = plant_tables(f"synthetic example plant (seed {seed}, {lots} lots)", draw_orders(seed, lots))
    if basic:
        return tables
    return with_people_rules(with_gmp_products(with_equipment_rules(with_cleaning_limits(tables))))
