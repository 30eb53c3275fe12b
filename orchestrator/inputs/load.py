"""Turns whatever file the user names into a valid problem."""

import os
from pathlib import Path

import msgspec

from orchestrator.inputs.problem_file import parse_problem
from orchestrator.inputs.shop_text import parse_shop_text
from orchestrator.inputs.text import mistakes_in, read_text
from solvers.errors import InputError
from solvers.problem import PROBLEM_FORMAT, Problem
from solvers.validation import validate


def load_problem(path: Path) -> Problem:
    """Read a problem file or a shop text file. Raises InputError, each mistake led by the file's name."""
    with mistakes_in(path):
        text = read_text(path)
        if path.suffix.lower() == ".json" or text.lstrip().startswith(("{", "[")):
            problem = parse_problem(text)
        else:
            # A file's name need not be valid Unicode, but a problem's name must be.
            problem = parse_shop_text(text, name=os.fsencode(path.stem).decode(errors="replace"))
        validate(problem)
    return problem


def checked_problem(problem: Problem) -> Problem:
    """A problem built in Python gets the same checks as a file, since nothing has looked at its types yet."""
    try:
        text = msgspec.json.encode({"format": PROBLEM_FORMAT, **msgspec.structs.asdict(problem)}).decode()
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a Problem made of plain text and whole numbers: {error}") from error
    problem = parse_problem(text)
    validate(problem)
    return problem
