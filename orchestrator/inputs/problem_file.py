"""Reads and writes the problem file."""

from contextlib import suppress

import msgspec

from orchestrator.inputs.json_layout import encode_document
from orchestrator.inputs.json_shape import fit, refuse_other_format
from orchestrator.inputs.json_syntax import parse_json
from solvers.error_collector import ErrorCollector
from solvers.model.problem import PROBLEM_FORMAT, Problem

OPTIONAL_KEYS = ("objectives", "materials", "buffers", "history", "postponed", "dropped", "choices", "margin")


def parse_problem(text: str) -> Problem:
    """The problem as written, with its keys and types checked. `load_problem` also checks its meaning."""
    root, suspect = parse_json(text)
    refuse_other_format(root, PROBLEM_FORMAT)
    mistakes = ErrorCollector()
    if root.pop("format", None) is None:
        mistakes.add("", f'the key \'format\' is missing; add "format": "{PROBLEM_FORMAT}"')
    elif root.get("opening") is not None:
        mistakes.add("", "unknown key 'opening'; did you mean 'history'?")
    elif not suspect:
        # msgspec is quick, but stops at the first oddity. Only then is the slow walk worth its time.
        with suppress(msgspec.ValidationError):
            return msgspec.convert(root, Problem)
    return fit(root, Problem, mistakes)


def encode_problem(problem: Problem) -> bytes:
    """The problem file. Defaults are left out, but for the few keys that other tools expect to find."""
    return encode_document(
        {
            "format": PROBLEM_FORMAT,
            "name": problem.name,
            **({"start": problem.start, "time_zone": problem.time_zone} if problem.start else {}),
            "machines": [{"id": m.id, "department": m.department, **msgspec.to_builtins(m)} for m in problem.machines],
            "workers": [
                {"id": w.id, "machines": w.machines, "shifts": w.shifts, **msgspec.to_builtins(w)}
                for w in problem.workers
            ],
            "tools": problem.tools,
            **{key: value for key in OPTIONAL_KEYS if (value := getattr(problem, key))},
            "jobs": problem.jobs,
        }
    )
