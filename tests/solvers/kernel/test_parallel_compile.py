"""Processes that fill one cache of compiled code."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from solvers.kernel.compiler.cache import compiled_sources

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
GO_ON = "usual = apart.seven.compile\napart.seven.compile = lambda: (usual(), print('went on', flush=True))"
NEEDED = "print(jit.needs_compiling())"
CALL = "import base, user\ntally = base.Tally()\nuser.add_two(tally)\nprint(tally.count)"


@pytest.fixture
def start(tmp_path):
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(HEAD + source)
    environment = os.environ | {"PHARMSCHED_CACHE": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[3])}
    started = []

    def start(script, **more):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment | more, **pipes))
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
    second = start(FILL.format(GO_ON) + SHOW)
    assert second.stdout.readline() == "went on\n"
    assert not list(tmp_path.rglob("user.add_two*"))
    first.kill()
    assert words(second) == ["add_one", "add_two", "seven"]


def test_a_cached_function_finds_the_shared_one_that_it_calls_through_another(start):
    assert words(start(FILL.format("") + SHOW)) == ["add_one", "add_two", "seven"]
    assert words(start(CALL + "\nprint(len(user.add_two.stats.cache_misses))")) == ["2", "0"]


def test_damaged_and_missing_files_are_compiled_again(start, tmp_path):
    words(start(FILL.format("")))
    add_one, add_two, seven = (next(tmp_path.rglob(f"*.{name}.*.code")) for name in ("add_one", "add_two", "seven"))
    sound = add_one.read_bytes()
    middle = len(sound) // 2

    add_one.write_bytes(sound[:middle] + bytes([sound[middle] ^ 1]) + sound[middle + 1 :])
    seven.unlink()
    assert words(start(FILL.format(NEEDED) + SHOW + "\n" + CALL)) == ["True", "add_one", "seven", "2"]

    seven.write_bytes(add_one.read_bytes())
    add_one.write_bytes(sound[:middle])
    add_two.write_bytes(b"")
    assert words(start(CALL + "\nimport apart\nprint(apart.seven())")) == ["2", "7"]  # with no warm-up
    assert words(start(FILL.format(NEEDED) + "jit.load_entries()\n" + SHOW)) == ["False"]


def test_another_processor_compiles_under_the_lock_and_keeps_the_code_of_the_first(start):
    words(start(FILL.format("")))
    other = start(FILL.format(f"{NEEDED}\n{STALL}"), NUMBA_CPU_NAME="generic")
    assert [other.stdout.readline() for _ in range(2)] == ["True\n", "claimed\n"]
    assert words(start(FILL.format(NEEDED) + SHOW)) == ["False"]


def test_a_cache_that_takes_no_files_does_not_stop_the_work(start):
    full = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert words(start(FILL.format(full) + CALL)) == ["2"]


def test_the_cache_depends_on_compiled_modules_and_on_those_whose_constants_they_use(tmp_path):
    sources = {
        "hot": f"{HEAD}from solvers.near import (\n    Plain,\n    LIMIT,\n)\nfrom solvers.types import Plain\n",
        "near": "from solvers.far import BASE\nLIMIT = BASE + 1\n",
        "far": "BASE = 1\n",
        "types": "class Plain: ...\n",
        "caller": "from solvers.hot import seven\n",
    }
    for name, source in sources.items():
        (tmp_path / f"{name}.py").write_text(source)
    assert list(compiled_sources(tmp_path)) == ["far", "hot", "near"]
