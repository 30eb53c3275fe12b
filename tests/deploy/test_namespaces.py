"""Workers on other "machines" than Redis and the run, all in namespaces of the test's own."""

import json
import os
import subprocess
from contextlib import ExitStack, suppress
from urllib.parse import quote

import pytest
from prometheus_client import generate_latest

from orchestrator.cluster.embedded import private_folder
from orchestrator.example import example_plant
from orchestrator.metrics.exporter import BrokerMetrics, registry_of
from tests.builders import COMMAND, run, save
from tests.services import PASSWORD, Background, Samples, eventually, program, redis_server
from workers.address import parse_address

pytestmark = pytest.mark.slow

LOGIN = f"pharmsched:{quote(PASSWORD, safe='')}"
CUT = """table inet cut {
    chain in { type filter hook input priority 0; policy drop; }
    chain out { type filter hook output priority 0; policy drop; }
}"""


class Machine(Background):
    """A process that holds a network namespace and a mount namespace open."""

    def __init__(self, unshare, log):
        super().__init__([*unshare, "--net", "--mount", "sh", "-c", "echo up; exec sleep 600"], log)
        self.says("up\n")
        self.enter = [
            program("nsenter"),
            f"--target={self.pid}",
            "--user",
            "--net",
            "--mount",
            "--preserve-credentials",
        ]

    def do(self, *words, **options):
        subprocess.run([*self.enter, *map(str, words)], check=True, text=True, timeout=60, **options)


def test_a_worker_is_cut_off_and_comes_back(tmp_path):
    ip, nft, unshare = program("ip"), program("nft"), [program("unshare"), "--user", "--map-root-user"]
    trial = f"{ip} link add name left type veth peer name right && {nft} add table inet trial"
    allowed = subprocess.run([*unshare, "--net", "--mount", "sh", "-c", trial], capture_output=True, text=True)
    if allowed.returncode:
        pytest.skip(f"network namespaces are not allowed here: {allowed.stderr.strip()}")

    with ExitStack() as stack:
        folder = stack.enter_context(private_folder())
        plant, out = save(example_plant(lots=8, basic=True), folder / "p.json"), folder / "plan"
        hub = stack.enter_context(Machine(unshare, tmp_path / "hub.log"))
        hub.do(ip, "link", "set", "lo", "up")
        stack.enter_context(redis_server(folder, "--unixsocket", folder / "socket", prefix=hub.enter))
        window = f"unix://{LOGIN}@{folder}/socket"  # how the test looks in
        machines, workers = [], []
        for n in (1, 2):
            machine = stack.enter_context(Machine([*hub.enter, "unshare"], tmp_path / f"machine{n}.log"))
            hub.do(ip, "link", "add", "name", f"to{n}", "type", "veth", "peer", "name", "wire", "netns", machine.pid)
            for side, link, host in ((hub, f"to{n}", 1), (machine, "wire", 2)):
                side.do(ip, "address", "add", f"192.0.2.{4 * n + host}/30", "dev", link)
                side.do(ip, "link", "set", link, "up")
            machine.do("mount", "-t", "tmpfs", "nothing", folder)  # hides the files of the run and of Redis
            machine.do("test", "!", "-e", plant)
            words = [*machine.enter, COMMAND, "worker", "--workers", 1]
            environment = {**os.environ, "PHARMSCHED_BROKER": f"redis://{LOGIN}@192.0.2.{4 * n + 1}"}
            workers.append(stack.enter_context(Background(words, tmp_path / f"worker{n}.log", env=environment)))
            machines.append(machine)

        def metric(name, **labels):
            return Samples(generate_latest(registry_of(BrokerMetrics(parse_address(window)))).decode())(name, **labels)

        def work_goes_on():
            done = metric("tasks_total", kind="search", outcome="done")
            eventually(lambda: metric("tasks_total", kind="search", outcome="done") > done + 3)

        eventually(lambda: metric("worker_slots") == 2)
        words = ["solve", plant, "--out", out, "--time-limit", 300, "--strategy", "annealing"]
        solve = Background(
            [*hub.enter, COMMAND, *words, "--broker", f"redis://{LOGIN}@127.0.0.1"], tmp_path / "run.log"
        )
        stack.enter_context(solve)
        for _ in range(3):  # a cut may fall between two tasks, and lose none
            work_goes_on()
            machines[0].do(nft, "-f", "-", input=CUT)
            eventually(lambda: metric("worker_slots") == 1)
            with suppress(TimeoutError):
                eventually(lambda: metric("task_resubmissions_total", reason="lost"), 20)
            work_goes_on()
            machines[0].do(nft, "delete", "table", "inet", "cut")
            eventually(lambda: metric("worker_slots") == 2)
            if metric("task_resubmissions_total", reason="lost"):
                break
        assert "did not answer" in solve.log.read_text()

        workers[1].terminate()  # leaves only the one that was cut off
        assert workers[1].wait(60) == 0
        work_goes_on()
        [running] = json.loads(run("status", "--json", "--broker", window).stdout)["runs"]
        assert run("cancel", running["id"], "--broker", window).returncode == 0
        assert solve.wait(60) == 130
        assert run("check", plant, out / "schedule.json").returncode == 0
    assert not any("hunter2" in log.read_text() for log in tmp_path.iterdir())
