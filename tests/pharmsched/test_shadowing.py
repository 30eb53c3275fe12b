import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOLVE = """
import pharmsched
print(pharmsched.solve(pharmsched.example_plant(lots=2), iterations=1, workers=1).evaluations > 0)
"""


def python(*words, folder):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("words", [["scripts/plan.py"], ["-m", "plan"]], ids=["script", "module"])
def test_the_embedded_worker_does_not_see_the_users_folder(tmp_path, words):
    scripts = tmp_path / "scripts"
    scripts.mkdir()
    (scripts / "plan.py").write_text(SOLVE)
    for name in ("celery", "kombu"):
        (scripts / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    result = python(*words, folder=scripts if "-m" in words else tmp_path)
    assert result.stdout == "True\n", result.stderr


@pytest.mark.parametrize("name", ["workers.py", "solvers.py", "orchestrator.py", "workers/__init__.py", "redis.py"])
def test_the_import_names_the_file_to_rename_and_does_not_run_it(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('it ran')")
    (tmp_path / "plan.py").write_text("import pharmsched")
    result = python("plan.py", folder=tmp_path)
    assert result.stdout == ""
    assert f"ImportError: {tmp_path / name.removesuffix('/__init__.py')} hides the package" in result.stderr


@pytest.mark.parametrize("script", ["plan.py", "workers.py"])
def test_it_is_named_too_if_it_is_imported_already_or_is_the_script(tmp_path, script):
    (tmp_path / "workers.py").write_text("if __name__ == '__main__': import pharmsched")
    (tmp_path / "plan.py").write_text("import workers, pharmsched")
    assert f"{tmp_path / 'workers.py'} hides the package 'workers'" in python(script, folder=tmp_path).stderr


def test_a_folder_of_data_hides_nothing_and_the_import_loads_no_compiler(tmp_path):
    (tmp_path / "workers").mkdir()
    (tmp_path / "plan.py").write_text("import pharmsched, sys; print({'numba', 'celery'} & set(sys.modules))")
    result = python("plan.py", folder=tmp_path)
    assert result.stdout == "set()\n", result.stderr
