"""Runs that are killed, interrupted or out of disk, as a user meets them."""

import json
import resource
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.inputs.load import load_source
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.runs.manifest import read_manifest
from orchestrator.runs.plan_records import read_sequence, read_tables
from solvers.model.problem import Machine, Problem
from tests.builders import COMMAND, kpis_in, lines_with_shared_rooms, lot, run, save
from tests.orchestrator.cluster.rig import in_loop, until
from tests.orchestrator.cluster.test_embedded import embedded_by, processes
from tests.orchestrator.runs.helpers import EXAMPLE, contents

PLANT = lines_with_shared_rooms(lines=2, lots=15)


def invoke(*words):
    """In this process, which has the kernel loaded."""
    return CliRunner().invoke(main, list(map(str, words)))


@contextmanager
def started(*words):
    with subprocess.Popen([COMMAND, *map(str, words)], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_kill_9_leaves_no_process_and_resume_gives_the_undisturbed_plan(tmp_path, broker):
    source, out = save(PLANT, tmp_path / "plant.json"), tmp_path / "out"
    journal = out / "run.d/1/searches/solve.journal"
    with started("solve", source, "--out", out, "--iterations", 20, "--seed", 4, "--workers", 1) as process:
        in_loop(until)(lambda: journal.exists() and journal.stat().st_size)
        process.send_signal(signal.SIGSTOP)
        private, pids = embedded_by(process.pid)
        second = invoke("resume", out)
        assert (second.exit_code, "in use by another run" in second.output) == (2, True)
    in_loop(until)(lambda: not processes().keys() & pids)
    assert (private.exists(), read_manifest(out).state) == (False, "running")
    source.write_text("next week's")
    assert invoke("resume", out, "--broker", broker).exit_code == 0
    assert read_plan_folder(out)[1] == api.solve(PLANT, iterations=20, seed=4, broker=broker).schedule
    assert (read_manifest(out).state, journal.parent.exists()) == ("finished", False)


@pytest.mark.slow
def test_ctrl_c_leaves_a_timed_run_to_resume_with_the_time_that_is_left(tmp_path, broker):
    source, out = save(PLANT, tmp_path / "plant.json"), tmp_path / "out"
    assert invoke("solve", EXAMPLE, "--out", out, "--strategy", "edd", "--broker", broker).exit_code == 0
    earlier, checkpoint = read_plan_folder(out), out / "run.d/2/searches/solve.json"
    with started("solve", source, "--out", out, "--time-limit", 3600, "--broker", broker) as process:
        in_loop(until)(checkpoint.exists)
        assert (read_plan_folder(out), bool(read_tables(out))) == (earlier, True)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert f"pharmsched resume {out}" in process.stdout.read()
    assert (read_manifest(out).state, read_tables(out)) == ("running", None)
    interrupted = read_plan_folder(out)[1].kpis.score()
    checkpoint.write_text(json.dumps({**json.loads(checkpoint.read_text()), "seconds": 3599.5}))
    assert invoke("resume", out, "--broker", broker).exit_code == 0
    assert read_plan_folder(out)[1].kpis.score() <= interrupted
    assert not [name for name, data in contents(out).items() if broker.removeprefix("unix://").encode() in data]


def test_a_finished_run_says_so_and_exits_as_it_did(tmp_path, broker):
    source = save(Problem((Machine("m"),), (lot("a", {"m": 50}, deadline=20),)), tmp_path / "late.json")
    assert invoke("solve", source, "--out", tmp_path, "--strategy", "edd", "--broker", broker).exit_code == 3
    before, result = contents(tmp_path), invoke("resume", tmp_path)
    assert (result.exit_code, "already finished" in result.output, contents(tmp_path)) == (3, True, before)


@pytest.mark.parametrize(("name", "cause"), [(".", "holds no run"), ("absent", "No such file")])
def test_there_is_nothing_to_resume(tmp_path, name, cause):
    result = invoke("resume", tmp_path / name)
    assert (result.exit_code, cause in result.output, list(tmp_path.iterdir())) == (2, True, [])


def test_a_plan_keeps_its_tables_and_its_sequence(tmp_path, broker):
    assert invoke("solve", EXAMPLE, "--out", tmp_path, "--iterations", 1, "--broker", broker).exit_code == 0
    source = load_source(EXAMPLE)
    assert read_tables(tmp_path) == source.tables
    planner = Planner(source.problem, Options(), Progress())
    assert planner.offer(read_sequence(tmp_path))
    assert planner.finish().schedule == read_plan_folder(tmp_path)[1]


@pytest.mark.slow
def test_no_room_for_the_reports_leaves_the_earlier_plan_and_a_run_to_resume(tmp_path, broker):
    source, out = save(PLANT, tmp_path / "plant.json"), tmp_path / "out"
    assert invoke("solve", EXAMPLE, "--out", out, "--strategy", "edd", "--broker", broker).exit_code == 0
    earlier = {name: data for name, data in contents(out).items() if name not in ("run.json", "metrics.prom")}

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    result = run("solve", source, "--out", out, "--iterations", 1, "--broker", broker, preexec_fn=limit)
    assert result.returncode == 1
    assert result.stderr.endswith("report.html: cannot be written: File too large\n")
    assert earlier.items() <= contents(out).items()
    assert not list(out.rglob("*.draft"))
    assert invoke("resume", out, "--broker", broker).exit_code == 0
    assert kpis_in(out)["makespan"] == api.solve(PLANT, iterations=1, broker=broker).schedule.kpis.makespan


ON_A_SMALL_DISK = """
mount -t tmpfs -o size=1m tmpfs disk || exit 77
cp -r out disk/out
"$@" & run=$!
until [ -s disk/out/run.d/2/searches/solve.journal ] || ! kill -0 $run; do sleep 0.05; done
cat /dev/zero > disk/filler 2> /dev/null
wait $run; code=$?
cp -r disk/out after
exit $code
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("unshare"), reason="needs Linux's unshare")
@pytest.mark.slow
def test_a_disk_that_fills_in_mid_search_gives_a_clear_error(tmp_path, broker):
    if subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode:
        pytest.skip("this user may not have mounts of its own")
    source, out = save(PLANT, tmp_path / "plant.json"), tmp_path / "out"
    assert invoke("solve", EXAMPLE, "--out", out, "--strategy", "edd", "--broker", broker).exit_code == 0
    (tmp_path / "disk").mkdir()
    words = [COMMAND, "solve", source, "--out", "disk/out", "--iterations", "5000", "--broker", broker]
    script = ["unshare", "-rm", "sh", "-c", ON_A_SMALL_DISK, "sh", *words]
    result = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    if result.returncode == 77:
        pytest.skip("this user may not mount a tmpfs")
    assert result.returncode == 1
    assert "cannot be written: No space left on device" in result.stderr
    assert "Traceback" not in result.stderr
    before, after = contents(out), contents(tmp_path / "after")
    assert [name for name in before if before[name] != after[name]] == ["run.json"]
