"""The files in deploy/, as far as they can be checked without running them."""

import re
import shlex
import subprocess
import sys

import pytest
import yaml

from orchestrator.metrics import families
from orchestrator.metrics.records import COMMANDS, Capacity, LatestResults, RunHistory
from tests.builders import COMMAND
from tests.services import DEPLOY, program, queries

DOCS = DEPLOY.parent / "docs" / "operate"
RULES = [
    rule
    for group in yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"]
    for rule in group["rules"]
]
ALERTS = {rule["alert"] for rule in RULES if "alert" in rule}
KUSTOMIZATION = yaml.safe_load((DEPLOY / "kustomization.yaml").read_text())


def passes(*words):
    result = subprocess.run([*map(str, words)], capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def exported():
    history = RunHistory([], {}, dict.fromkeys(COMMANDS, LatestResults()))
    live = [families.redis_up(True), *families.of_capacity(Capacity([], [])), *families.of_runs([])]
    return [*live, *families.of_results(history)]


def metrics_in(query):
    """The names in a PromQL query that are no function, keyword or label."""
    query = re.sub(r'"[^"]*"', "", query)
    query = re.sub(r"\{[^}]*\}|\[[^]]*\]", " ", query)  # label matchers and ranges
    query = re.sub(r"\b(by|without|on|ignoring|group_left|group_right)\s*\([^)]*\)", "", query)
    names = re.findall(r"(?<![\w:$.])[a-zA-Z_:][\w:]*+(?!\s*\()", query)
    return set(names) - {"and", "or", "unless", "bool", "offset"}


def test_every_query_uses_metrics_that_are_exported_or_recorded():
    known = {"up"}  # Prometheus's own
    known |= {rule["record"] for rule in RULES if "record" in rule}
    for family in exported():
        known |= {sample.name for sample in family.samples} or {family.name}
    for query in [*queries(), *(rule["expr"] for rule in RULES)]:
        used = metrics_in(query)
        assert used, query
        assert used <= known, query


def test_the_docs_name_every_metric_and_every_alert():
    manual = (DOCS / "metrics.md").read_text()
    for family in exported():
        name = re.sub(r"pharmsched_(plan_|department_)?", "", family.name) + "_total" * (family.type == "counter")
        assert f"`{name}`" in manual
    assert set(re.findall(r"^## (Pharmsched\w+)", (DOCS / "runbook.md").read_text(), re.MULTILINE)) == ALERTS


def test_each_alert_is_shown_firing_and_quiet():
    tests = yaml.safe_load((DEPLOY / "prometheus/alerts_test.yml").read_text())["tests"]
    shown = {(check["alertname"], bool(check["exp_alerts"])) for test in tests for check in test["alert_rule_test"]}
    assert shown == {(alert, firing) for alert in ALERTS for firing in (True, False)}


def test_the_files_that_others_name_are_there():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    mounts = [volume.split(":")[0] for service in compose["services"].values() for volume in service.get("volumes", ())]
    named = [mount for mount in mounts if mount.startswith("./") and mount != "./data"] + KUSTOMIZATION["resources"]
    named += [name for generator in KUSTOMIZATION["configMapGenerator"] for name in generator.get("files", ())]
    copies = re.findall(r"^COPY ([^-].*) \S+$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)
    copied = [name for sources in copies for name in sources.split()]
    assert all((DEPLOY / name).exists() for name in [*named, *(f"../{name}" for name in copied)])
    assert {f"!{name}" for name in copied} <= set((DEPLOY / "Dockerfile.dockerignore").read_text().split())


@pytest.mark.slow
def test_the_image_compiles_the_kernels_as_a_plain_user():
    *_, last_stage = (DEPLOY / "Dockerfile").read_text().split("\nUSER 10001:10001\n")
    [compiling] = re.findall(r"^RUN python (.*)", last_stage, re.MULTILINE)
    assert "FROM" not in last_stage
    assert passes(sys.executable, *shlex.split(compiling)) == ""  # nothing is left to compile here


@pytest.mark.slow
def test_promtool_accepts_the_configuration_and_the_rules_pass_their_tests():
    passes(program("promtool"), "check", "config", DEPLOY / "prometheus/prometheus.yml")
    passes(program("promtool"), "test", "rules", DEPLOY / "prometheus/alerts_test.yml")


@pytest.mark.slow
def test_compose_and_kubernetes_files_fit_their_schemas():
    passes(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose.yaml")
    manifests = (DEPLOY / "kubernetes").glob("*.yaml")
    assert "WARN" not in passes(sys.executable, "-m", "kubernetes_validate", "--strict", *manifests)


@pytest.mark.slow
def test_systemd_accepts_the_units(tmp_path):
    for unit in (DEPLOY / "systemd").glob("pharmsched-*"):
        text = unit.read_text().replace("/opt/pharmsched/bin/pharmsched-nightly", str(DEPLOY / "nightly.sh"))
        (tmp_path / unit.name).write_text(text.replace("/opt/pharmsched/bin/pharmsched", COMMAND))
    assert "pharmsched" not in passes(program("systemd-analyze"), "verify", *tmp_path.iterdir())
