"""Whether tuning pays: tune `auto` on some problems, then compare with the defaults on problems that were kept out.

The comparison uses `solve` on all slots, with seeds that the tuning never saw. It takes the best trial's settings,
confirmed or not, and says which. The gain is that of `tune`. The default sizes suit three problems of each kind.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

from msgspec.structs import asdict

from benchmarks.common import hardware, table
from benchmarks.runs import finished, warm_cluster
from orchestrator.api import Params, Problem, load_problem, solve, tune
from orchestrator.inputs.params_file import read_params_file
from orchestrator.workflows.tune.gain import CONFIDENCE, LIMITS, estimate
from orchestrator.workflows.tune.results import BEST_TRIAL
from orchestrator.workflows.tune.trial_runner import gain_scale
from orchestrator.workflows.tune.wording import interval, percent
from solvers.evaluation.evaluator import Evaluator
from solvers.model.objectives import ranked_objectives
from solvers.model.tasks import Score
from solvers.preprocessing.remaining_work import remaining_work


def best_trial(options: argparse.Namespace, broker: str) -> Params:
    """Runs the tuning, prints its conclusion, and returns the settings of its best trial."""
    with tempfile.TemporaryDirectory() as scratch:
        out = options.out or Path(scratch)
        result = tune(
            options.tune_on,
            out=out,
            trials=options.trials,
            runs=options.runs,
            time_limit=options.seconds,
            broker=broker,
        )
        if not result.finished:
            raise SystemExit("Stopped.")
        print(f"Tuned on {', '.join(path.stem for path in options.tune_on)}. {result.text}", flush=True)
        return read_params_file(out / BEST_TRIAL)


def ranked_score(problem: Problem, params: Params, seconds: float, seed: int, broker: str) -> Score:
    """The score of one search, in the form that `tune` compares."""
    kpis = finished(solve(problem, time_limit=seconds, seed=seed, params=params, broker=broker)).schedule.kpis
    return 0, kpis.overrun, *(getattr(kpis, name) for name in ranked_objectives(problem))


def compare(options: argparse.Namespace, broker: str, path: Path, tuned: Params) -> tuple[list[object], list[float]]:
    """A problem's row of the table, and the gain for each seed. The row shows the first KPI that is not always 0."""
    problem = load_problem(path)
    old: list[Score] = []
    new: list[Score] = []
    for seed in options.seeds:
        sides = [(old, Params()), (new, tuned)]
        if seed % 2:
            sides.reverse()  # so that a drift in the load favours neither
        for scores, params in sides:
            scores.append(ranked_score(problem, params, options.seconds, seed, broker))
    scale = gain_scale(Evaluator(remaining_work(problem)), Params())
    gains = [scale.gain(one, other) for one, other in zip(old, new, strict=True)]
    names = dict(enumerate(("overrun", *ranked_objectives(problem)), LIMITS - 1))
    rank = next((rank for rank in names if any(score[rank] for score in old + new)), LIMITS)
    means = [f"{fmean(score[rank] for score in scores):,.1f}" for scores in (old, new)]
    return [path.stem, names[rank], *means, percent(fmean(gains))], gains


def main() -> None:
    """Tunes, compares, and prints the gain on the problems that were kept out."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune-on", type=Path, nargs="+", required=True, metavar="PROBLEM")
    parser.add_argument("--test-on", type=Path, nargs="+", required=True, metavar="PROBLEM")
    parser.add_argument("--seconds", type=float, default=2, help="for each search")
    parser.add_argument("--trials", type=int, default=16)
    parser.add_argument("--runs", type=int, default=6)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2, 3, 4], help="of the comparison")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--broker", metavar="URL", help="a running cluster, in place of an embedded one")
    parser.add_argument("--out", type=Path, metavar="DIR", help="keeps the files of the tuning")
    options = parser.parse_args()
    if {path.resolve() for path in options.tune_on} & {path.resolve() for path in options.test_on}:
        parser.error("a problem that is tuned on cannot also be tested on")
    for path in options.test_on:
        load_problem(path)  # a mistake should show before the tuning, and not after it
    with warm_cluster(options.workers, options.broker) as broker:
        tuned = best_trial(options, broker)
        results = [compare(options, broker, path, tuned) for path in options.test_on]
    defaults = asdict(Params())
    changed = [f"{name} = {value}" for name, value in asdict(tuned).items() if value != defaults[name]]
    gain = estimate([gain for _, gains in results for gain in gains])
    print(f"The best trial: {', '.join(changed)}")
    print(f"{hardware()}; {options.seconds:g} s a search; seeds {', '.join(map(str, options.seeds))}")
    print(table(["problem kept out", "KPI", "defaults", "best trial", "gain"], [row for row, _ in results]))
    print(
        f"Mean gain {percent(gain.mean)} ({CONFIDENCE:.0%} interval {interval(gain)}): "
        f"better in {gain.better} pairs of searches, equal in {gain.equal}, worse in {gain.worse}."
    )


if __name__ == "__main__":
    main()
