"""Materials: stock, receipts and the quantities that operations take."""

from solvers.error_collector import shortened
from solvers.model import limits
from solvers.model.problem import Operation
from solvers.validation.field_checks import FieldChecks, place_of


class MaterialChecks:
    """Checks quantities, and keeps their total, which must fit the kernel's integers."""

    def __init__(self, checks: FieldChecks) -> None:
        self._checks = checks
        self._total = 0.0

    def check_materials(self) -> None:
        """Check the stock and the receipts of every material."""
        checks = self._checks
        checks.once("material", checks.ids["material"])
        for material in checks.problem.materials:
            place = place_of("material", material.id)
            self._check_quantity(place, "stock", material.stock)
            for n, receipt in enumerate(material.receipts):
                self._check_quantity(place, f"receipts[{n}]", receipt.quantity)
                checks.minutes(place, f"receipts[{n}].at", receipt.at, -limits.MAX_MINUTES)
                checks.in_range(place, f"receipts[{n}].expires", receipt.expires, -limits.MAX_MINUTES)

    def check_operation(self, operation: Operation) -> None:
        """Check what an operation takes."""
        for name, quantity in operation.materials.items():
            place = place_of("operation", operation.id)
            self._checks.is_known(place, "material", name)
            self._check_quantity(place, f"the quantity of {shortened(name)!r}", quantity)

    def _check_quantity(self, place: str, label: str, value: float) -> None:
        mistakes = self._checks.mistakes
        if not 0 <= value <= limits.MAX_QUANTITY:
            mistakes.add(place, f"{label} is {value}; expected 0 to {limits.MAX_QUANTITY:,}")
        elif self._total <= limits.MAX_TOTAL_QUANTITY < self._total + value:
            mistakes.add(place, f"the quantities add up to more than {limits.MAX_TOTAL_QUANTITY:,}; use larger units")
        if value > 0:
            self._total += value
