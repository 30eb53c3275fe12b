"""Quantities of materials. They count in millionths, so that 0.1 and 0.2 use up exactly 0.3."""

from solvers.problem import Material

PER_UNIT = 1_000_000


def units(quantity: float) -> int:
    return round(quantity * PER_UNIT)


def arrivals(material: Material) -> list[tuple[int, int]]:
    """(minute, millionths), the stock first."""
    return [(0, units(material.stock)), *sorted((max(0, own.at), units(own.quantity)) for own in material.receipts)]
