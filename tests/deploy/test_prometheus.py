"""A real Prometheus, with the configuration in deploy/, scrapes a real run."""

import json
import re
import shutil
import subprocess
from functools import partial
from urllib.parse import urlencode

import pytest
from msgspec.structs import replace

from orchestrator.example import example_plant
from solvers.model.problem import Machine
from tests.builders import COMMAND, lot, run, save
from tests.services import DEPLOY, Background, eventually, free_port, get, program, queries, redis_server

pytestmark = pytest.mark.slow

IN_THE_REPORT = {
    "max_tardiness_seconds": ("max_tardiness", 60),
    "tardiness_seconds": ("total_tardiness", 60),
    "makespan_seconds": ("makespan", 60),
    "setup_seconds": ("setup_time", 60),
    "lead_time_seconds": ("lead_time", 60),
    "late_jobs": ("late_jobs", 1),
    "operations": ("operations", 1),
}


def test_prometheus_agrees_with_the_report_and_raises_the_alarm(tmp_path):
    redis_port, metrics_port, port = free_port(), free_port(), free_port()
    url, out = f"redis://pharmsched@127.0.0.1:{redis_port}?password_file={tmp_path}/password", tmp_path / "plan"
    config = shutil.copytree(DEPLOY / "prometheus", tmp_path / "config") / "prometheus.yml"
    config.write_text(config.read_text().replace("exporter:9808", f"127.0.0.1:{metrics_port}").replace("15s", "500ms"))
    options = [
        f"--config.file={config}",
        f"--storage.tsdb.path={tmp_path}/tsdb",
        f"--web.listen-address=127.0.0.1:{port}",
    ]
    plant = example_plant(lots=10, basic=True)
    rivals = tuple(lot(name, {"spare": 50}, deadline=70) for name in ("tender", "recall"))  # only one can be on time
    plant = replace(plant, machines=(*plant.machines, Machine("spare", "packaging")), jobs=plant.jobs + rivals)

    def ask(query, by="department"):
        answer = json.loads(get(f"http://127.0.0.1:{port}/api/v1/query?{urlencode({'query': query})}"))
        return {series["metric"].get(by): float(series["value"][1]) for series in answer["data"]["result"]}

    def one(query):
        return ask(query).get(None)

    with (
        Background([program("prometheus"), *options], tmp_path / "prometheus.log"),
        redis_server(tmp_path, "--bind", "127.0.0.1", "--port", redis_port) as redis,
        Background([COMMAND, "worker", "--broker", url, "--workers", 1], tmp_path / "worker.log"),
        Background([COMMAND, "metrics", "--broker", url, "--port", metrics_port], tmp_path / "exporter.log"),
    ):
        eventually(lambda: one("pharmsched_worker_slots") == 1)
        eventually(lambda: "PharmschedNoFreshPlan" in ask("ALERTS", "alertname"))
        solved = run("solve", save(plant, tmp_path / "p.json"), "--out", out, "--time-limit", 7, "--broker", url)
        assert solved.returncode == 3, solved.stderr
        eventually(lambda: one('pharmsched_last_success_timestamp_seconds{command="solve"}'))

        report = json.loads((out / "schedule.json").read_text())
        for metric, (field, factor) in IN_THE_REPORT.items():
            assert one(f"pharmsched_plan_{metric}") == factor * report["summary"]["plant"][field]
            departments = {name: factor * own[field] for name, own in report["summary"]["departments"].items()}
            assert ask(f"pharmsched_department_{metric}") == departments
        assert one("pharmsched_plan_deadline_overrun_seconds") == 60 * report["kpis"]["deadline_overrun"]
        tried = int(re.search(r"Tried ([\d,]+) plans", solved.stdout)[1].replace(",", ""))
        # An answer that comes as its phase ends is counted, but no longer looked at.
        assert tried <= one("pharmsched_evaluations_total") < 1.2 * tried
        assert one('sum(pharmsched_tasks_total{outcome="done"})') == one("sum(pharmsched_task_duration_seconds_count)")
        assert 0 < one('max_over_time(pharmsched_run_progress_ratio{command="solve"}[5m])') <= 1

        for query in queries():  # each finds something, at some moment of the run
            eventually(partial(ask, f"last_over_time(({query.replace('$__rate_interval', '5s')})[5m:500ms])"), 10)
        for page in (get(f"http://127.0.0.1:{metrics_port}/metrics"), (out / "metrics.prom").read_text()):
            lint = subprocess.run([program("promtool"), "check", "metrics"], input=page, capture_output=True, text=True)
            assert (lint.returncode, lint.stdout + lint.stderr) == (0, "")

        eventually(lambda: set(ask("ALERTS", "alertname")) == {"PharmschedDeadlineMissed"})
        redis.kill()
        eventually(lambda: set(ask("ALERTS", "alertname")) == {"PharmschedDeadlineMissed", "PharmschedRedisDown"})
