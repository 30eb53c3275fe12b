import shutil
from itertools import count

import pytest

from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.board.server import serving
from tests.orchestrator.workflows.replan.helpers import solved

_numbers = count()


@pytest.fixture(scope="session")
def shared_board(tmp_path_factory):
    """One server for all tests that leave it running. Each of them has plans of its own."""
    with serving(tmp_path_factory.mktemp("board") / "plans", "--allow-host", "Plans.Example", "--workers", 1) as board:
        yield board
        board.process.kill()  # or it would first write the reports of all those plans


@pytest.fixture(scope="session")
def small_plan(tmp_path_factory):
    """Lots a, b and c go over the mixer and then the press, ten minutes each. The mixer is closed from 100 to 200."""
    machines = (Machine("mixer", closed=((100, 200),)), Machine("press"))
    jobs = tuple(
        lot(name, {"mixer": 10}, {"press": 10}, due=due) for name, due in zip("abc", (20, 30, 40), strict=True)
    )
    solved(Problem(machines, jobs), folder := tmp_path_factory.mktemp("small") / "plan")
    return folder


@pytest.fixture
def draft(shared_board, small_plan):
    """The name of a new copy of the small plan on the shared board."""
    name = f"plan{next(_numbers)}"
    shutil.copytree(small_plan, shared_board.folder / name)
    return name
