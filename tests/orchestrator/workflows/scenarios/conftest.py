from pathlib import Path

import pytest

from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from orchestrator.workflows.scenarios.variant import problem_of
from solvers.model.problem import Problem
from tests.builders import save

EXAMPLE_PLANT = Path(__file__).parents[4] / "examples" / "plant"


@pytest.fixture
def scenario_file(tmp_path):
    """Writes a scenario file for a problem, or for the example's tables. They start on Monday 22 March at 06:00."""

    def write(text, base=EXAMPLE_PLANT):
        path = save(base, tmp_path / "base.json").name if isinstance(base, Problem) else base
        (tmp_path / "night.toml").write_text(f"base = '{path}'\n{text}", encoding="utf-8")
        return tmp_path / "night.toml"

    return write


@pytest.fixture
def changed(scenario_file):
    """The problem that one scenario gives."""

    def problem(keys, *base):
        scenario_set = read_scenario_file(scenario_file(f"[[scenario]]\nname = 'x'\n{keys}", *base)).scenario_set
        return problem_of(scenario_set.base, scenario_set.scenarios[1])

    return problem
