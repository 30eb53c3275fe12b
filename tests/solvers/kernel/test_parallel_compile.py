"""Processes that fill one cache of compiled code."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HEAD = (
    "from solvers.kernel.compiler.bundle import Bundle\nfrom solvers.kernel.compiler.jit import entry, kernel, shared\n"
)
MODULES = {
    "base": "class Tally(Bundle):\n    count: int\n@shared\ndef add_one(tally: Tally) -> None:\n    tally.count += 1\n",
    "apart": "@entry\ndef seven() -> int:\n    return 7\n",
    "user": (
        "import base\n"
        "@kernel\ndef _step(tally: base.Tally) -> None:\n    base.add_one(tally)\n"
        "@entry\ndef add_two(tally: base.Tally) -> None:\n    _step(tally)\n    _step(tally)\n"
    ),
}
FILL = "import apart, base, user\nfrom solvers.kernel.compiler import jit\n{}\njit.cache_entries()\n"
SHOW = "print(*sorted(one.__name__ for one in jit._ENTRIES if one.stats.cache_misses))"
STALL = "base.add_one.compile = lambda: (print('claimed', flush=True), input())"
CALL = "import base, user\ntally = base.Tally()\nuser.add_two(tally)\nprint(tally.count)"


@pytest.fixture
def start(tmp_path):
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(HEAD + source)
    environment = os.environ | {"PHARMSCHED_CACHE": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[3])}
    started = []

    def start(script):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def words(process):
    return process.communicate(timeout=120)[0].split()


def test_a_process_compiles_what_is_free_and_then_what_a_killed_one_had_claimed(start, tmp_path):
    first = start(FILL.format(STALL))
    assert first.stdout.readline() == "claimed\n"
    second = start(FILL.format("apart.seven.compile = lambda: print('went on', flush=True)") + SHOW)
    assert second.stdout.readline() == "went on\n"
    assert not list(tmp_path.glob("*/user.done"))
    first.kill()
    assert words(second) == ["add_one", "add_two"]


def test_a_cached_function_finds_the_shared_one_that_it_calls_through_another(start):
    assert words(start(FILL.format("") + SHOW)) == ["add_one", "add_two", "seven"]
    assert words(start(CALL + "\nprint(len(user.add_two.stats.cache_misses))")) == ["2", "0"]
