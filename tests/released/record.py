"""Records a release: `RELEASE/bin/python tests/released/record.py FOLDER`, where FOLDER holds `inputs`."""

import json
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import surface

from orchestrator.cluster.embedded import start_embedded
from orchestrator.planning.options import STRATEGIES

COMMAND = str(Path(sys.executable).with_name("pharmsched"))
ROUTES = ("/metrics", "/healthz")
# No command reads these back.
LEFT_OUT = ("*.html", "schedule.xlsx", "schedule.csv")
REPLAN = (
    "replan plan --now 2027-03-22T09:00 --freeze 2h "
    "--actuals inputs/actuals.csv --downtime inputs/breakdown.csv --pins inputs/pins.csv"
)


@contextmanager
def started(line, broker, **options):
    with subprocess.Popen([COMMAND, *line.split(), "--broker", broker], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(line, broker):
    with started(line, broker) as process:
        assert process.wait() == 0, line


def interrupt(line, broker, when):
    """Press Ctrl-C as soon as `when()` holds."""
    with started(line, broker) as process:
        while not when():
            assert process.poll() is None, f"ended too soon: {line}"
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130, line


def written(pattern, size=1):
    return lambda: any(path.stat().st_size >= size for path in Path().glob(pattern))


def confirming():
    """Whether the tuning has ended its trials, and is testing the best one."""
    defaults = Path("tuning/run.d/1/records/defaults.json")
    return defaults.exists() and len(json.loads(defaults.read_text())["scores"]) >= 11


def write_runs(broker):
    """All but `plan`, from which the replans start."""
    finish(f"{REPLAN} --iterations 2 --out replan", broker)
    finish("solve inputs/every-key.json --iterations 1 --horizon 1500 --out every-key", broker)
    interrupt(
        "solve inputs/plant --time-limit 3.5 --out solve-by-time",
        broker,
        written("solve-by-time/run.d/1/searches/*.json"),
    )
    interrupt(
        f"{REPLAN} --iterations 4 --out replan-by-iterations",
        broker,
        written("replan-by-iterations/run.d/1/searches/*.journal"),
    )
    interrupt(
        "solve inputs/plant --iterations 4 --seed 7 --params inputs/params.toml --out solve-by-iterations",
        broker,
        written("solve-by-iterations/run.d/1/searches/*.journal", size=600),
    )
    interrupt(
        "solve inputs/plant --time-limit 1.5 --horizon 2027-03-24T09:00 --out solve-with-horizon",
        broker,
        written("solve-with-horizon/run.d/1/records/[!p]*.json"),
    )
    interrupt(
        "scenarios inputs/night.toml --iterations 2 --out night",
        broker,
        written("night/run.d/1/records/outcome-1.json"),
    )
    interrupt("tune inputs/plant --trials 2 --runs 2 --iterations 1 --out tuning", broker, confirming)


def without_repeats(objects):
    """A record that can be reached in several ways is listed under the first."""
    kept = {}
    for name, description in objects.items():
        if "." not in name or description not in kept.values():
            kept[name] = description
    return kept


def describe(broker):
    with started("metrics --port 0", broker, stderr=subprocess.PIPE) as exporter:
        root = re.search(r"(http://\S+)/metrics", exporter.stderr.readline())[1]
        pages = {route: build_opener(ProxyHandler({})).open(root + route).read().decode() for route in ROUTES}
    return {
        "commands": surface.commands(),
        "strategies": STRATEGIES,
        "params": surface.params_keys(),
        "api": without_repeats(surface.python_api()),
        "routes": ROUTES,
        "metrics": surface.metrics(pages["/metrics"]),
    }


def record(target):
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), start_embedded(1) as embedded:
        shutil.copytree(target / "inputs", "inputs")
        finish("solve inputs/plant --iterations 2 --out plan", embedded.url)
        text = json.dumps(describe(embedded.url), indent=2)  # while the metrics hold this one plan
        one_list_a_line = re.sub(r"\[[^][]*\]", lambda match: json.dumps(json.loads(match[0])), text)
        Path("surface.json").write_text(one_list_a_line + "\n")
        write_runs(embedded.url)
        for manifest in Path().rglob("run.json"):
            manifest.write_text(manifest.read_text().replace(str(Path.cwd()), "/plants"))
        for metrics in Path().glob("*/metrics.prom"):
            if metrics.parent.name != "solve-by-time":  # they are large, and all alike
                metrics.unlink()
        shutil.copytree(".", target, ignore=shutil.ignore_patterns(*LEFT_OUT), dirs_exist_ok=True)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
