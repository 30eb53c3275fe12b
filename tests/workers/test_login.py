"""A real worker that Debian's Redis refuses."""

import os
import re
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest
import redis

from orchestrator.cluster.embedded import private_folder
from orchestrator.example import example_plant
from tests.builders import COMMAND, run, save
from tests.services import DEPLOY, Background, eventually, free_port, program, redis_server
from workers import keys, wire
from workers.address import parse_address
from workers.login import Login

MANUAL = (DEPLOY.parent / "docs/operate/deployment.md").read_text()
WORKER_ACL, RUN_ACL = (rules.split() for rules in re.findall(r"`([^`]*\+(?:ping|eval) [^`]*)`", MANUAL))


@pytest.fixture
def broker():
    """The users `worker` and `run` have the ACLs of the manual."""
    with private_folder() as folder:
        socket, file = str(folder / "redis.sock"), folder / "password"
        words = [program("redis-server"), "--port", 0, "--unixsocket", socket, "--save", "", "--dir", folder]
        with Background(words, folder / "redis.log") as server, closing(redis.Redis(unix_socket_path=socket)) as admin:
            server.says("[Rr]eady to accept connections")

            def set_user(*rules, name="worker"):
                admin.execute_command("ACL", "SETUSER", name, *rules)

            set_user("on", ">hunter2", *WORKER_ACL)
            set_user("on", ">run", *WORKER_ACL, *RUN_ACL, name="run")
            file.write_text("hunter2\n")
            url = f"unix://worker@{socket}?db=1&password_file={file}"
            admin.select(1)
            yield SimpleNamespace(admin=admin, set_user=set_user, file=file, url=url, socket=socket)


@contextmanager
def worker_of(broker, folder):
    words = [COMMAND, "worker", "--workers", 1, "--broker", broker.url, "--health-file", folder / "healthy"]
    with Background(words, folder / "worker.log") as worker:
        yield worker
        worker.terminate()
        assert worker.wait(60) == 0
    assert not re.search("hunter|Traceback", worker.log.read_text())


def solves(broker, folder):
    plant = save(example_plant(lots=3, basic=True), folder / "plant.json")
    url = f"unix://run:run@{broker.socket}?db=1"
    solved = run("solve", plant, "--out", folder / "plan", "--iterations", 1, "--broker", url)
    assert solved.returncode == 0, solved.stderr
    return run("status", "--broker", url).stdout


@pytest.mark.parametrize("rule", WORKER_ACL)
def test_each_rule_of_the_manual_is_checked_and_named(broker, rule, caplog):
    login = Login(parse_address(broker.url))
    broker.set_user(rule.replace("+", "-") if rule.startswith("+") else "resetkeys")
    login.check()
    login.check()
    [line] = caplog.messages
    assert ("keys" if rule.startswith("~") else f"'{rule[1:]}'") in line
    assert sorted(line.split("needs the ACL ")[1].split()) == sorted(WORKER_ACL)
    broker.set_user(rule)
    login.check()
    assert (login.refusal, broker.admin.keys()) == ("", [])


@pytest.mark.slow
def test_a_full_server_is_waited_for_in_good_health(broker, tmp_path):
    broker.admin.config_set("maxmemory", 1)
    with worker_of(broker, tmp_path) as worker:
        worker.says("Cannot use the broker.*OOM")
        eventually((tmp_path / "healthy").exists)
        broker.admin.config_set("maxmemory", 0)
        worker.says("The broker is back")
        assert broker.admin.zcard(keys.WORKERS) == 1


def test_a_password_file_that_has_gone_is_named(broker):
    login = Login(parse_address(broker.url))
    broker.set_user("resetpass", ">hunter3")
    broker.file.unlink()
    login.check()
    assert "password_file cannot be read" in login.refusal


def test_a_wrong_password_in_the_url_ends_the_worker(broker):
    ended = run("worker", "--broker", f"unix://worker:hunter3@{broker.socket}")
    assert ended.returncode == 1
    assert "refused this worker: invalid username-password" in ended.stderr
    assert "hunter" not in ended.stderr


def test_a_node_of_redis_cluster_ends_the_worker(tmp_path):
    port, bus = free_port(), free_port()
    settings = ["--bind", "127.0.0.1", "--port", port, "--cluster-enabled", "yes", "--cluster-port", bus]
    with redis_server(tmp_path, *settings):
        ended = run("worker", "--broker", f"redis://pharmsched@127.0.0.1:{port}?password_file={tmp_path}/password")
    assert ended.returncode == 1
    assert "does not support Redis Cluster" in ended.stderr


@pytest.mark.slow
def test_a_worker_that_is_refused_from_its_start_waits_and_then_needs_only_the_acl_of_the_manual(broker, tmp_path):
    broker.set_user("-ping")
    broker.file.write_text("hunter1\n")
    with worker_of(broker, tmp_path) as worker:
        worker.says("invalid username-password")
        broker.file.write_text("hunter2\n")
        worker.says("no permissions to run the 'ping' command")
        assert not (tmp_path / "healthy").exists()
        assert not broker.admin.exists(keys.WORKERS)
        broker.set_user("+ping")
        worker.says("is ready")
        eventually((tmp_path / "healthy").exists)
        broker.admin.acl_log_reset()
        assert "succeeded" in solves(broker, tmp_path)
    assert not broker.admin.execute_command("ACL LOG")


@pytest.mark.slow
def test_a_worker_is_unhealthy_and_takes_no_tasks_until_its_file_has_the_new_password(broker, tmp_path):
    health, queue = tmp_path / "healthy", keys.queue(wire.build())
    with worker_of(broker, tmp_path) as worker:
        eventually(health.exists)
        broker.set_user("resetpass", ">hunter3")  # open connections stay logged in
        worker.says("(?s)invalid username-password.*Connection to broker lost")
        eventually(lambda: not broker.admin.exists(keys.WORKERS))
        eventually(lambda: not broker.admin.info()["blocked_clients"])  # its last pop has ended
        os.utime(health, (0, 0))
        broker.admin.lpush(queue, "waits")
        time.sleep(1.5)
        assert (health.stat().st_mtime, broker.admin.lpop(queue)) == (0, b"waits")
        broker.file.write_text("hunter3\n")
        eventually(lambda: health.stat().st_mtime)
        assert "succeeded" in solves(broker, tmp_path)
    assert worker.log.read_text().count("invalid username-password") == 1
