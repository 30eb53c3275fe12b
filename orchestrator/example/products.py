"""The example's products and their recipes. All names and times are invented."""

from typing import Literal, NamedTuple

from orchestrator.example.site import DAY, HOUR, MACHINES_OF_KIND
from orchestrator.inputs.tables.model import INPUT


class ExampleStep(NamedTuple):
    """One step of a recipe, with its minutes on each machine."""

    name: str
    minutes: dict[str, int]
    after: tuple[str, ...] = ()
    min_wait: int = 0
    max_wait: int | None = None
    tools: tuple[str, ...] = ()


class Product(NamedTuple):
    """One product, with the traits that decide its recipe and its cleans."""

    name: str
    process: Literal["wet", "dry", "direct"]
    tool: str
    size: int  # Run times, in percent of a standard lot's.
    demand: int
    coated: bool = False
    potent: bool = False
    dyed: bool = False

    @property
    def capsule(self) -> bool:
        """Whether it is filled into capsules, and not pressed into tablets."""
        return self.tool == "dosing-disc"


PRODUCTS = (
    Product("alvorin", "wet", "punch-round", 100, 5, coated=True),
    Product("brenazol", "wet", "punch-oblong", 120, 4, coated=True, dyed=True),
    Product("cardelix", "wet", "punch-oval", 80, 2, potent=True),
    Product("dolmira", "direct", "punch-round", 110, 4),
    Product("estrafen", "dry", "punch-oval", 90, 2, coated=True, potent=True),
    Product("fenolith", "dry", "dosing-disc", 100, 3, dyed=True),
    Product("gastrelle", "wet", "dosing-disc", 110, 3),
    Product("hexamun", "direct", "punch-oblong", 90, 3, coated=True),
)
PACK_LINES = ("blister", "bottler")


def bulk_recipe(product: Product) -> list[ExampleStep]:
    """The steps from dispensing to inspection."""
    steps: list[ExampleStep] = []

    def then(name: str, kind: str, minutes: int, rest: int = 0, hold: int | None = None, tool: str = "") -> None:
        after = (steps[-1].name,) if steps else ()
        steps.append(ExampleStep(name, _times(kind, minutes, product), after, rest, hold, (tool,) if tool else ()))

    then("dispense", "booth", 130)
    if product.process == "wet":
        then("granulate", "granulator", 210)
        then("dry", "dryer", 380, hold=4 * DAY)
    elif product.process == "dry":
        then("premix", "blender", 70)
        then("compact", "compactor", 260)
    if product.process != "direct":
        then("mill", "mill", 110)
    then("blend", "blender", 100)
    if product.capsule:
        then("fill", "encapsulator", 520, hold=14 * DAY, tool=product.tool)
    else:
        then("compress", "press", 480, tool=product.tool)
    if product.coated:
        then("coat", "coater", 280, rest=4 * HOUR)  # Fresh tablets swell, and would crack their coat.
    then("inspect", "sorter", 150)
    return steps


def pack_recipe(product: Product, line: str) -> list[ExampleStep]:
    """The steps that pack a bulk lot on one kind of line.

    Cartons and leaflets are counted out while the bulk lot is made. They meet it after the laboratory's release.
    """
    return [
        ExampleStep("count", _times("counter", 90, product)),
        ExampleStep("pack", _times(line, 170, product), after=("count", INPUT), min_wait=8 * HOUR),
    ]


def changeover_percent(previous: Product, following: Product) -> int:
    """How a major clean compares with the usual one: potent residue and dye are slow to go."""
    if previous.potent:
        return 150
    if previous.dyed and not following.dyed:
        return 130
    return 80 if previous.tool == following.tool else 100


def _times(kind: str, minutes: int, product: Product) -> dict[str, int]:
    machines = MACHINES_OF_KIND[kind]
    if product.potent and len(machines) > 2:
        machines = machines[:2]  # Only these are contained.
    # The higher a machine's number, the older and slower it is.
    return {name: 5 * round(minutes * product.size * (10 + age) / 5000) for age, name in enumerate(machines)}
