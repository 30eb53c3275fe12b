"""How long `pharmsched validate` takes to read 30,000 order rows, and to refuse files that are too large.

It also reads the changeover rules of 200 products on 30 machines.
The targets are 5 s to read, and 3 s of CPU time and 300 MB to refuse.

python -m benchmarks.tables
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from msgspec import structs

from benchmarks.common import COMMAND, hardware, pharmsched, table
from benchmarks.large_files import large_files
from orchestrator.example import MAX_LOTS, example_tables
from orchestrator.example.workbook import workbook_bytes
from orchestrator.files import write_files
from orchestrator.inputs.load import load_problem
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.inputs.tables.attributes import USUAL
from orchestrator.inputs.tables.cleaning_model import ANY, ChangeoverRuleRow, ProductRow
from orchestrator.inputs.tables.model import MachineRow, OrderRow, PlantTables, RecipeRow
from orchestrator.inputs.tables.write import csv_files

ROWS = 30_000
TARGET_SECONDS = 5
REFUSAL_SECONDS = 3
REFUSAL_MB = 300
# A process counts the memory of the one that started it, so a small one starts the command.
_MEASURE = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def orders() -> Iterator[OrderRow]:
    """Synthetic order books, one after another. Each pack has its own quantity, as in a real export."""
    random = Random(1)
    for book in range(ROWS):
        for order in example_tables(book, MAX_LOTS, basic=True).orders:
            yield structs.replace(
                order,
                order=f"{book}-{order.order}",
                quantity=order.quantity and random.randint(2_000, 15_000),
                needs=tuple(f"{book}-{name}" for name in order.needs),
            )


def reading() -> list[list[str]]:
    """The time to read the orders as CSV and as xlsx."""
    tables = structs.replace(
        example_tables(basic=True), orders=tuple(row for _, row in zip(range(ROWS), orders(), strict=False))
    )
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_files(folder / "csv", csv_files(tables))
        write_files(folder, {"plant.xlsx": workbook_bytes(tables)})
        for label, path in (("CSV", folder / "csv"), ("xlsx", folder / "plant.xlsx")):
            began = time.perf_counter()
            problem = load_problem(path)
            loaded = time.perf_counter()
            pharmsched("validate", path)
            seconds = loaded - began, time.perf_counter() - loaded
            size = f"{len(problem.jobs):,}", f"{sum(len(job.operations) for job in problem.jobs):,}"
            verdict = "met" if max(seconds) < TARGET_SECONDS else "missed"
            results.append([label, *size, *(f"{one:.1f}" for one in seconds), verdict])
    return results


def rule_tables() -> PlantTables:
    """200 synthetic products that are all ordered and pass all of 30 machines, each of which has its own rules."""
    random = Random(1)
    products = [f"product{number}" for number in range(200)]
    machines = [f"machine{number}" for number in range(30)]

    def value(count: int) -> tuple[str]:
        return (f"value{random.randrange(count)}",)

    return PlantTables(
        example_tables(basic=True).settings,
        orders=tuple(OrderRow(name, name) for name in products),
        recipes=tuple(RecipeRow(name, f"step{at}", tuple(machines[at::6]), 60) for name in products for at in range(6)),
        machines=tuple(MachineRow(name, "plant", minor_clean=20, major_clean=200) for name in machines),
        products=tuple(ProductRow(name, value(70), value(6), value(8), value(10)) for name in products),
        changeover_rules=tuple(
            ChangeoverRuleRow((name,), attribute, (ANY,), (ANY,), random.randint(20, 200))
            for name in machines
            for attribute in USUAL
        ),
    )


def rules() -> list[str]:
    """The CPU time to read those tables, their changeovers, and the size of their problem file."""
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch), csv_files(rule_tables()))
        began = time.process_time()
        problem = load_problem(Path(scratch))
        seconds = time.process_time() - began
    count = sum(len(row) for machine in problem.machines for row in machine.changeovers.values())
    return [f"{count:,}", f"{seconds:.1f}", f"{len(encode_problem(problem)) / 1e6:.0f}"]


def refusals() -> Iterator[list[str]]:
    """The CPU time and the peak memory of the whole command, for each file that is too large."""
    with tempfile.TemporaryDirectory() as scratch:
        plant = Path(scratch) / "plant"
        write_files(plant, csv_files(example_tables(basic=True)))
        for label, path, is_table in large_files(Path(scratch)):
            words = [COMMAND, "validate", *([plant, "--orders"] if is_table else []), path]
            result = subprocess.run([sys.executable, "-c", _MEASURE, *words], capture_output=True, text=True)
            code, seconds, peak = map(float, result.stdout.split())
            if code != 2 or "limit" not in result.stderr:
                raise SystemExit(f"{label}: was not refused for its size: {result.stderr}")
            verdict = "met" if seconds < REFUSAL_SECONDS and peak < REFUSAL_MB * 1e6 else "missed"
            yield [label, f"{path.stat().st_size / 1e6:.0f}", f"{seconds:.1f}", f"{peak / 1e6:.0f}", verdict]
            path.unlink()


def main() -> None:
    """Prints the tables."""
    print(hardware())
    read = reading()
    print(table(["input", "orders", "operations", "load, s", "validate, s", f"under {TARGET_SECONDS} s"], read))
    print(f"\n{table(['changeovers from rules', 'load, CPU s', 'problem file, MB'], [rules()])}")
    refused = list(refusals())
    target = f"under {REFUSAL_SECONDS} s and {REFUSAL_MB} MB"
    print(f"\n{table(['refused input', 'file, MB', 'CPU, s', 'peak memory, MB', target], refused)}")
    if any(row[-1] == "missed" for row in read + refused):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
