"""How long `pharmsched validate` takes on 30,000 order rows, as CSV and as xlsx. The target is under 5 s.

python -m benchmarks.tables
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from msgspec import structs

from benchmarks.common import hardware, pharmsched, table
from orchestrator.example import MAX_LOTS, example_tables
from orchestrator.example.workbook import workbook_bytes
from orchestrator.files import write_files
from orchestrator.inputs.load import load_problem
from orchestrator.inputs.tables.model import OrderRow
from orchestrator.inputs.tables.write import csv_files

ROWS = 30_000
TARGET_SECONDS = 5


def orders() -> Iterator[OrderRow]:
    """Synthetic order books, one after another. Each pack has its own quantity, as in a real export."""
    random = Random(1)
    for book in range(ROWS):
        for order in example_tables(book, MAX_LOTS).orders:
            yield structs.replace(
                order,
                order=f"{book}-{order.order}",
                quantity=order.quantity and random.randint(2_000, 15_000),
                needs=tuple(f"{book}-{name}" for name in order.needs),
            )


def main() -> None:
    """Times both formats, and prints the table."""
    tables = structs.replace(example_tables(), orders=tuple(row for _, row in zip(range(ROWS), orders(), strict=False)))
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
    print(hardware())
    print(table(["input", "orders", "operations", "load, s", "validate, s", f"under {TARGET_SECONDS} s"], results))
    if any(row[-1] == "missed" for row in results):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
