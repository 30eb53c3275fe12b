"""One run's own metrics: on --metrics-port while it lasts, and afterwards in metrics.prom for node_exporter.

Both carry on from the metrics.prom that earlier runs left in the same folder.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from prometheus_client import generate_latest
from prometheus_client.metrics_core import Metric
from prometheus_client.parser import text_string_to_metric_families
from prometheus_client.samples import Sample

from orchestrator.files import write_files
from orchestrator.metrics import families, store
from orchestrator.metrics.exporter import registry_of, serving
from orchestrator.metrics.records import RunHistory
from solvers.errors import SystemFailure
from workers.address import Address

TEXTFILE = "metrics.prom"


def serving_run_metrics(
    history: Callable[[], RunHistory], address: Address, folder: Path | None, host: str, port: int
) -> AbstractContextManager[str]:
    """Serves one run's metrics while the block lasts, and yields their URL."""
    earlier = _read_textfile(folder) if folder else []

    def collect() -> list[Metric]:
        now = history()
        try:
            with store.connected(address) as server:
                cluster = [families.redis_up(True), *families.of_capacity(store.read_capacity(server, now.runs))]
        except SystemFailure:
            cluster = [families.redis_up(False)]
        return [*cluster, *families.of_runs(now.runs), *_results(earlier, now)]

    return serving(collect, host, port)


def write_textfile(folder: Path, history: RunHistory) -> None:
    """Writes metrics.prom: this run's results, on top of those that the file holds."""
    results = list(_results(_read_textfile(folder), history))
    write_files(folder, {TEXTFILE: generate_latest(registry_of(lambda: results))})


def _read_textfile(folder: Path) -> list[Sample]:
    """The samples in metrics.prom; none if there is no file or it is damaged."""
    try:
        text = (folder / TEXTFILE).read_text(encoding="utf-8")
        return [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    except (OSError, ValueError, IndexError):
        return []


def _results(earlier: list[Sample], history: RunHistory) -> Iterator[Metric]:
    """This run's results joined with the earlier samples.

    Counters count on, and the last success stays. So does a command's plan, until it writes another.
    """
    before = {_series(sample): sample.value for sample in earlier}
    replaced = {command for command, latest in history.latest.items() if latest.plan}
    kept = [sample for sample in earlier if sample.labels.get("command") not in replaced]
    for family in families.of_results(history):
        old = [(sample, before.get(_series(sample), 0)) for sample in family.samples]
        if family.type != "gauge":
            family.samples = [sample._replace(value=sample.value + value) for sample, value in old]
        elif family.name.endswith("_timestamp_seconds"):
            family.samples = [sample._replace(value=sample.value or value) for sample, value in old]
        else:
            family.samples += [sample for sample in kept if sample.name == family.name]
        yield family


def _series(sample: Sample) -> tuple[str, frozenset[tuple[str, str]]]:
    return sample.name, frozenset(sample.labels.items())
