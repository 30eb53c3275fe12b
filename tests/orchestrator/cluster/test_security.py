"""TLS, passwords and ACL users, against Debian's redis-server."""

import json
import os
import subprocess
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from orchestrator.example import example_plant
from orchestrator.metrics import store
from solvers.errors import SystemFailure
from tests.builders import COMMAND, run, save
from tests.orchestrator.cluster.rig import in_loop, open_run
from tests.services import PASSWORD, Background, free_port, get, program, redis_server
from workers.address import parse_address

LOGIN = f"pharmsched:{quote(PASSWORD, safe='')}"


def certificate(folder, name, address):
    """It signs itself."""
    words = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN={name}".split()
    files = ["-keyout", folder / f"{name}.key", "-out", folder / f"{name}.pem"]
    words = [program("openssl"), *words, "-addext", f"subjectAltName=IP:{address}", *files]
    subprocess.run(words, check=True, capture_output=True)


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    """It wants a client certificate too."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    for name in ("server", "client", "stranger"):
        certificate(folder, name, "127.0.0.1")
    settings = ["--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--tls-ca-cert-file", folder / "client.pem"]
    settings += ["--tls-cert-file", folder / "server.pem", "--tls-key-file", folder / "server.key"]

    def url(login=LOGIN, host="127.0.0.1", trust="server"):
        options = f"ssl_certfile={folder}/client.pem&ssl_keyfile={folder}/client.key"
        return f"rediss://{login}@{host}:{port}/2?{options}" + (f"&ssl_ca_certs={folder}/{trust}.pem" if trust else "")

    with redis_server(folder, *settings):
        yield SimpleNamespace(url=url, password_file=folder / "password")


@pytest.mark.slow
def test_a_run_over_tls_as_an_acl_user_shows_its_password_nowhere(tls, tmp_path):
    from_file, out = f"{tls.url('pharmsched')}&password_file={tls.password_file}", tmp_path / "plan"
    environment = {**os.environ, "PHARMSCHED_BROKER": from_file, "PHARMSCHED_LOG_FORMAT": "json"}
    with (
        Background([COMMAND, "worker", "--workers", 1], tmp_path / "worker.log", env=environment) as worker,
        Background([COMMAND, "metrics", "--port", 0], tmp_path / "metrics.log", env=environment) as exporter,
    ):
        plant = save(example_plant(lots=4, basic=True), tmp_path / "p.json")
        worker.says("is ready")
        solved = run("solve", plant, "--out", out, "--iterations", 1, "--broker", tls.url())
        assert solved.returncode == 0, solved.stderr
        status = run("status", "--json", "--broker", tls.url()).stdout
        metrics = get(exporter.says(r"http://\S+/metrics")[0])
        worker.terminate()
        assert worker.wait(60) == 0
    [ended] = json.loads(status)["runs"]
    assert (ended["state"], ended["evaluations"] > 0) == ("succeeded", True)
    assert f"[{ended['id']}]" in solved.stderr
    assert "pharmsched_redis_up 1" in metrics
    assert {json.loads(line)["level"] for line in worker.log.read_text().splitlines()} == {"info"}
    files = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert not any(b"hunter2" in data for data in [*files, (solved.stdout + solved.stderr + status + metrics).encode()])


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"trust": "stranger"}, "certificate verify failed"),
        ({"trust": None}, "certificate verify failed"),
        ({"host": "localhost"}, "Hostname mismatch"),
        ({"login": "pharmsched:hunter2"}, "invalid username-password"),
        ({"login": LOGIN.replace("pharmsched", "")}, "invalid username-password"),
    ],
)
@in_loop
async def test_a_wrong_certificate_or_login_is_refused(tls, wrong, cause):
    async with open_run(tls.url(**wrong), grace=0) as run:
        with pytest.raises(SystemFailure, match=cause) as by_run:
            await run.cluster.ready()
    with (
        pytest.raises(SystemFailure, match=cause) as by_status,
        store.connected(parse_address(tls.url(**wrong))) as server,
    ):
        store.read_history(server)
    assert "hunter2" not in f"{by_run.value} {by_status.value}"


@pytest.mark.parametrize("command", [("GET", "another:key"), ("CONFIG", "GET", "dir"), ("FLUSHALL",)])
def test_the_acl_user_is_confined(tls, command):
    with pytest.raises(SystemFailure, match="no permissions"), store.connected(parse_address(tls.url())) as server:
        server.call(command)
