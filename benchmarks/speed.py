"""The speed of the kernel, of the fan-out and of start-up.

usage: python -m benchmarks.speed PLANT_FOLDER [kernel] [limits] [scaling] [fan-out] [start-up]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from statistics import fmean, median

from msgspec.structs import replace

from benchmarks.common import COMMAND, hardware, pharmsched, table
from orchestrator.api import load_problem, solve
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.construction.lists import blurred_urgency, complete
from solvers.evaluation.evaluator import Evaluator
from solvers.executor import perform, prepare
from solvers.kernel.encoding import Choices, unpack
from solvers.kernel.forward import retime
from solvers.kernel.state import rewind
from solvers.model.params import Params
from solvers.model.tasks import BuildList, SearchSlice, SearchState

Row = tuple[str, str]


def timed(job: Callable[[], object]) -> float:
    """The seconds that a call takes."""
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def pass_seconds(path: Path) -> tuple[int, list[float]]:
    """The number of operations, and the seconds of a pass over the `edd` list in 1,000 samples of about 5 ms.

    A pass includes rewinding.
    """
    evaluator = prepare(load_problem(path))
    perform(evaluator, BuildList(rule="edd"))
    passes = max(1, 50_000 // evaluator.arrays.n_ops)

    def sample(evaluator: Evaluator) -> None:
        plant = evaluator.arrays
        timing = evaluator.state
        n = evaluator.arrays.n_ops
        for _ in range(passes):
            retime(plant, timing, 0, n)

    return evaluator.arrays.n_ops, [timed(partial(sample, evaluator)) / passes for _ in range(1000)]


def changing_pass_seconds(path: Path) -> float:
    """The seconds of a pass over twenty different lists in turn, as in a search.

    With one short list, the processor's branch prediction would flatter the result.
    """
    evaluator = prepare(load_problem(path))
    random = Random(0)
    plant = evaluator.arrays
    lists = []
    for _ in range(20):
        rewind(evaluator.state, 0)
        complete(evaluator, blurred_urgency(plant, Params(), 0.1, random), False)
        lists.append(unpack(plant, evaluator.scored().solution))

    def one(choices: Choices) -> float:
        evaluator.put(choices)
        return timed(lambda: retime(plant, evaluator.state, 0, plant.n_ops))

    return min(fmean(map(one, lists)) for _ in range(100))


def kernel(folder: Path) -> Iterator[Row]:
    """The rows on the speed of the timing pass."""
    for name in ("manufacturing-1", "manufacturing-automated-1"):
        ops, samples = pass_seconds(folder / f"{name}.json")
        rates = f"{ops / min(samples) / 1e6:.1f} best, {ops / median(samples) / 1e6:.1f} median"
        yield f"million operations timed a second, `{name}`", rates


def limits(folder: Path) -> Iterator[Row]:
    """The operations that annealing times in a second, on a plant without the limits of machines and on one with."""
    rates = []
    for name in ("plant-1", "plant-gmp-1"):
        evaluator = prepare(load_problem(folder / f"{name}.json"))
        start = perform(evaluator, BuildList(rule="edd")).best.solution
        task = SearchSlice(method="annealing", state=SearchState(start, start), seed=1, work=20_000_000)
        perform(evaluator, replace(task, work=500_000))  # loads the compiled code
        rates.append(task.work / timed(partial(perform, evaluator, task)) / 1e6)
    yield (
        "operations timed by annealing, `plant-1` and `plant-gmp-1`",
        f"{rates[0]:.1f} and {rates[1]:.1f} million a second: {rates[1] / rates[0]:.2f} times",
    )


def scaling(folder: Path) -> Iterator[Row]:
    """The rows on how the time grows with a plant ten times as large."""
    paths = [folder / "plant-1.json", folder / "plant-x10-1.json"]
    small, large = (min(pass_seconds(path)[1]) for path in paths)
    yield (
        "one timing pass, `plant-1` and `plant-x10-1`",
        f"{small * 1e6:.0f} µs, {large * 1e6:.0f} µs: {large / small:.1f} times",
    )

    small, large = map(changing_pass_seconds, paths)
    yield "the same, on changing lists", f"{small * 1e6:.0f} µs, {large * 1e6:.0f} µs: {large / small:.1f} times"

    def first_plan(path: Path) -> None:
        Planner(load_problem(path), Options(strategy="edd"), Progress()).finish()

    small, large = (min(timed(partial(first_plan, path)) for _ in range(7)) for path in paths)
    yield "from the file to a checked list schedule", f"{small:.2f} s, {large:.2f} s: {large / small:.1f} times"


def fan_out(folder: Path) -> Iterator[Row]:
    """The rows on two workers against one.

    Runs alternate, and the median ratio counts: a shared host changes speed by the second.
    """
    shop, plant = (load_problem(folder / f"{name}.json") for name in ("manufacturing-1", "plant-1"))
    ils = []
    rollout = []
    for _ in range(5):
        one, two = (solve(shop, strategy="ils", time_limit=4, workers=workers) for workers in (1, 2))
        ils.append(two.evaluations / one.evaluations)
        one, two = (solve(plant, strategy="rollout", iterations=100, workers=workers) for workers in (1, 2))
        assert one.schedule == two.schedule
        rollout.append(one.seconds / two.seconds)
    for name, ratios in (("ILS work on `manufacturing-1`", ils), ("rollout speed on `plant-1`", rollout)):
        yield f"{name}, two workers against one", f"{median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"


def peak_megabytes(words: list[object]) -> float:
    """The largest high-water mark among the command and its descendants."""
    peak = 0
    with subprocess.Popen([COMMAND, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            family = [process.pid]
            for pid in family:
                with suppress(OSError, IndexError):
                    for task in Path(f"/proc/{pid}/task").iterdir():
                        family += map(int, (task / "children").read_text().split())
                    peak = max(peak, int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]))
            time.sleep(0.05)
    return peak / 1024


def start_up(folder: Path) -> Iterator[Row]:
    """The rows on start-up time and memory."""
    yield "`--help`", f"{median(timed(lambda: pharmsched('--help')) for _ in range(9)):.2f} s"
    with tempfile.TemporaryDirectory() as scratch:

        def words(name: str, seconds: float) -> list[object]:
            return ["solve", folder / f"{name}.json", "--out", Path(scratch, "plan"), "--time-limit", seconds]

        cold = {**os.environ, "PHARMSCHED_CACHE": scratch}
        yield "the first `solve`, which compiles", f"{timed(lambda: pharmsched(*words('plant-1', 0), env=cold)):.0f} s"
        for name, seconds in (("plant-1", 2), ("plant-x10-1", 10)):
            beyond = median(timed(partial(pharmsched, *words(name, seconds))) - seconds for _ in range(3))
            yield f"a warm `solve` of `{name}`, beyond its time limit", f"{beyond:.1f} s"
        yield "the largest process on `plant-x10-1`", f"{peak_megabytes(words('plant-x10-1', 10)):.0f} MB"


PARTS = {"kernel": kernel, "limits": limits, "scaling": scaling, "fan-out": fan_out, "start-up": start_up}

if __name__ == "__main__":
    if len(sys.argv) < 2 or set(sys.argv[2:]) - PARTS.keys():
        sys.exit(__doc__)
    print(hardware())
    print(
        table(["what", "measured"], [row for part in sys.argv[2:] or PARTS for row in PARTS[part](Path(sys.argv[1]))])
    )
