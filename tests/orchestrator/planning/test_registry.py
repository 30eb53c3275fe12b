"""A method is one module and one entry in the registry."""

import json
import os
import subprocess
import sys

import pytest

from orchestrator.planning.strategies import LISTS, STRATEGIES
from solvers.algorithms.registry import MethodKind
from solvers.construction.dispatching_rules import RULES
from solvers.model.params import Params

NEW_METHOD = """
from solvers.algorithms import annealing

slices = []

def search(evaluator, task, stop):
    slices.append(task.method)
    return annealing.search(evaluator, task, stop)

def applies(evaluator):
    return len(evaluator.problem.jobs) > 1
"""

# In a process of its own, so that the entry is there before anything reads the registry.
USE_IT = """
import asyncio, json, sys
from solvers.algorithms.registry import METHODS, Method, MethodKind, improving_methods

METHODS["new"] = Method("new", "A new method.", MethodKind.IMPROVING, "new_method", ("kick_strength",))

from click.testing import CliRunner
from orchestrator.cli.main import main

found = {"help": CliRunner().invoke(main, ["solve", "--help"]).output}
found["loaded by help"] = sorted({"numba", "new_method"} & set(sys.modules))

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.workflows.tune.space import search_space
from solvers.errors import InputError
from solvers.executor import perform, prepare
from tests.builders import plain_shop, searched

class InProcess:
    slots = 1

    def share(self, problem):
        return prepare(problem)

    def forget(self, key):
        pass

    def submit(self, key, request):
        future = asyncio.get_running_loop().create_future()
        future.set_result(perform(key, request))
        return future

def refusal(action):
    try:
        action()
    except InputError as error:
        return str(error)

shop, one_job = plain_shop(3, 10, 10), plain_shop(0, 1, 3)
options = Options(iterations=1, strategy="new")
planner = Planner(shop, options, Progress())
first = planner.best.score
asyncio.run(planner.search(InProcess()))
found["improved"] = planner.best.score < first
found["slices"] = sorted(set(sys.modules["new_method"].slices))
found["tuned"] = list(search_space("new", [prepare(shop)], options.params))
found["offered"] = ["new" in improving_methods(prepare(problem)) for problem in (shop, one_job)]
found["planner"] = refusal(lambda: Planner(one_job, options, Progress()))
found["worker"] = refusal(lambda: searched(prepare(one_job), "new", 100))
print(json.dumps(found))
"""


def test_one_module_and_one_entry_add_a_method_everywhere(tmp_path, pytestconfig):
    (tmp_path / "new_method.py").write_text(NEW_METHOD)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(pytestconfig.rootpath), str(tmp_path)])}
    done = subprocess.run([sys.executable, "-c", USE_IT], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert "new: A new method." in found["help"]
    assert found["loaded by help"] == []
    assert found["improved"]
    assert found["slices"] == ["new"]
    assert found["tuned"] == ["kick_strength"]
    assert found["offered"] == [True, False]
    assert found["planner"].startswith("strategy: new does not apply to this problem\nSome that do are auto, ")
    assert "does not apply" in found["worker"]


@pytest.mark.parametrize("method", STRATEGIES.values(), ids=list(STRATEGIES))
def test_every_entry_names_real_settings_and_a_real_module(method):
    assert set(method.params) <= set(Params.__struct_fields__)
    assert hasattr(method.load(), "build_list" if method.kind is MethodKind.LIST else "search")


def test_every_list_rule_is_registered():
    assert set(LISTS) == {*RULES, "manufacture", "paced"}
