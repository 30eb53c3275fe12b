"""Each command that searches, on a server that dies early in the search."""

import json
import re
import threading
from datetime import datetime, timedelta
from functools import partial

import pytest
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.cluster.timeouts import Timeouts
from orchestrator.planning.progress import Progress
from orchestrator.runs.manifest import read_manifest
from orchestrator.workflows.scenarios.budget import Limit
from tests.builders import lines_with_shared_rooms, save
from tests.orchestrator.runs.helpers import EXAMPLE
from tests.services import Samples, eventually
from workers import keys

PLANT = lines_with_shared_rooms(lines=2, lots=15)
SECONDS = 1.2


@pytest.fixture
def command(staffed, tmp_path, monkeypatch):
    """Runs a command in a folder with inputs. The server dies at the first reply that any search gets."""
    count, deaths = Progress.count, [staffed.kill_server]

    def count_and_kill(progress, reply):
        count(progress, reply)
        if deaths:
            deaths.pop()()

    def invoke(words, outage=1.8):
        timeouts = partial(Timeouts, tick=0.05, grace=60, outage=outage)
        monkeypatch.setattr("orchestrator.cluster.connect.Timeouts", timeouts)
        if staffed.server.poll() is not None:
            staffed.start_server()
        eventually(lambda: any(b"ready" in beat for beat in staffed.client.zrange(keys.WORKERS, 0, -1)))
        return CliRunner().invoke(main, [*words.split(), "--broker", staffed.url])

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Progress, "count", count_and_kill)
    save(PLANT, tmp_path / "plant.json")
    api.solve(PLANT, strategy="edd", out="old", broker=staffed.url)
    api.solve(EXAMPLE, strategy="edd", out="tables", broker=staffed.url)
    (tmp_path / "new.csv").write_text("order,product\n" + "".join(f"NEW-{n},dolmira bulk\n" for n in range(3)))
    (tmp_path / "night.toml").write_text("base = 'plant.json'\n[[scenario]]\nname = 'same'\nobjectives = ['makespan']")
    invoke.deaths = deaths
    yield invoke
    if staffed.server.poll() is not None:
        staffed.start_server()


def assert_failed(result, out, written):
    assert (result.exit_code, "Cannot reach the broker" in result.stderr) == (1, True), result.output
    assert (out / written).exists()
    runs = Samples((out / "metrics.prom").read_text())
    assert (runs("runs_total", outcome="succeeded"), runs("runs_total", outcome="failed")) == (0, 1)


def test_solve_gives_up_with_its_plan_and_resumes_with_the_time_that_was_left(command, tmp_path):
    out = tmp_path / "out"
    result = command(f"solve plant.json --out out --time-limit {SECONDS}")
    assert_failed(result, out, "schedule.json")
    assert "pharmsched resume out" in result.stderr
    checkpoint = json.loads((out / "run.d/1/searches/solve.json").read_text())
    assert max(checkpoint["seconds"], checkpoint["total_seconds"]) < SECONDS
    assert command("resume out", outage=60).exit_code == 0
    assert read_manifest(out).state == "finished"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "written"),
    [
        ("solve plant.json --strategy rollout", "schedule.json"),
        (f"solve {EXAMPLE} --horizon 4d", "schedule.json"),
        ("replan old --now 0", "schedule.json"),
        ("scenarios night.toml", "comparison.html"),
        ("tune plant.json --trials 1 --runs 1 --time-limit 0.2", "trials.html"),
    ],
)
def test_the_other_runs_give_up_likewise(command, tmp_path, words, written):
    limit = "" if "--time-limit" in words else f"--time-limit {SECONDS}"
    assert_failed(command(f"{words} --out out {limit}"), tmp_path / "out", written)
    assert read_manifest(tmp_path / "out").state == "running"
    assert command("resume out", outage=60).exit_code == 0


@pytest.mark.slow
def test_promise_gives_up_with_its_first_answer(command, tmp_path):
    assert_failed(
        command(f"promise tables --orders new.csv --out out --time-limit {SECONDS}"), tmp_path / "out", "promise.html"
    )


@pytest.mark.slow
def test_scenarios_do_not_wait_beyond_the_time_of_day_by_which_they_must_end(command, tmp_path, monkeypatch):
    monkeypatch.setattr("orchestrator.workflows.scenarios.run.AWAY_SECONDS", 1)
    monkeypatch.setattr(
        "orchestrator.workflows.scenarios.budget.read_limit",
        lambda *_: Limit(until=datetime.now().astimezone() + timedelta(seconds=4)),
    )
    result = command("scenarios night.toml --out out --until 06:00", outage=60)
    assert (result.exit_code, "--until has come" in result.stderr) == (1, True), result.output
    assert read_manifest(tmp_path / "out").state == "running"


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["auto", "annealing"])
def test_an_outage_longer_than_the_time_limit_takes_none_of_it(command, staffed, tmp_path, strategy):
    return_of_the_server = threading.Timer(SECONDS + 1, staffed.start_server)
    command.deaths[:] = [lambda: (staffed.kill_server(), return_of_the_server.start())]
    result = command(f"solve plant.json --out out --strategy {strategy} --time-limit {SECONDS}", outage=60)
    return_of_the_server.join()
    assert (result.exit_code, "The broker is back" in result.stderr) == (0, True), result.output
    assert float(re.search(r"plans in ([0-9.]+) s", result.stdout)[1]) >= SECONDS - 0.1
