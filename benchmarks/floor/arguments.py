"""The command-line arguments that the floor's benchmarks share."""

import argparse

DEFAULT = "default"


def price_argument(price: str) -> str | None:
    """A price from a benchmark's command line, as `replan` takes it."""
    return None if price == DEFAULT else price


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the budgets of the searches, and where they run."""
    parser.add_argument("--iterations", type=int, default=40, help="for each replan")
    parser.add_argument("--first-iterations", type=int, default=200, help="for the first plan")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--broker")
