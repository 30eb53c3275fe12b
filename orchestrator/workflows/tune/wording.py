"""What the terminal, the page and params.toml say about a tuning."""

import math

from orchestrator.planning.context import GRACE_SECONDS
from orchestrator.planning.options import Options
from orchestrator.reports.wording import duration
from orchestrator.workflows.tune.gain import CONFIDENCE, GainEstimate
from orchestrator.workflows.tune.record import TuningRecord
from solvers.model.params import Params

SECONDS_PER_ITERATION = (0.03, 0.3)
_ONLY_THESE = "This holds for the problems that were tuned on. Give four or more to have it tested on others."


def percent(gain: float) -> str:
    """A gain as a percentage, with enough digits that a tiny one does not read as none."""
    if not gain:
        return "0%"
    digits = max(1, -math.floor(math.log10(abs(100 * gain))))
    return f"{100 * gain:+.{min(digits, 6)}f}%"


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def about(seconds: float) -> str:
    """A rough duration."""
    return f"{math.ceil(seconds)} s" if seconds < 100 else duration(round(seconds / 60))


def budget(options: Options) -> str:
    """The limits of one search, in words."""
    parts = []
    if options.seconds is not None:
        parts.append(f"{options.seconds:g} s")
    if options.iterations is not None:
        parts.append(counted(options.iterations, "iteration"))
    return " or ".join(parts)


def interval(gain: GainEstimate) -> str:
    """The confidence interval of a gain, in words."""
    return f"{percent(gain.low)} to {percent(gain.high)}"


def searches_left(record: TuningRecord) -> tuple[int, int]:
    """The least and the most searches that the tuning has yet to run."""
    design = record.design
    best = record.best_trial()
    fixed = len(design.common) + design.confirming_searches - len(record.defaults.scores)
    if best:
        fixed -= len(record.trials[best.number].scores) - len(design.common)
    done = [len(record.trials[trial.number].scores) for trial in record.all_trials() if trial.state == "unfinished"]
    done += [0] * (design.trials - len(record.trials))
    least, most = (sum(max(0, rung - own) for own in done) for rung in (design.rungs[0], design.rungs[-1]))
    return fixed + least, fixed + most


def outlook(record: TuningRecord, slots: int, preparing: float = 0) -> str:
    """What the tuning will do, and about how long it will take.

    `preparing` is the seconds for which each search keeps this process busy, however many slots there are.
    """
    options = record.options
    design = record.design
    least, most = searches_left(record)
    each = [(options.seconds or math.inf) + late for late in (0, GRACE_SECONDS)]
    if options.iterations is not None:
        each = [min(each[n], options.iterations * seconds) for n, seconds in enumerate(SECONDS_PER_ITERATION)]
    times = (about(math.ceil(count / slots) * each[n] + count * preparing) for n, count in enumerate((least, most)))
    length = f"of {budget(options)}: about {_span(*times)} on {counted(slots, 'slot')}"
    work = "lists" if options.strategy == "delta" else f"searches {length}"
    kept_out = f", with {len(design.kept_out)} more kept out for the confirmation" if design.kept_out else ""
    return (
        f"Tuning {counted(len(record.space), 'setting')} of {options.strategy} in {counted(design.trials, 'trial')} "
        f"on {counted(len(design.tuned_on), 'problem')}{kept_out}.\n"
        f"To do: {_span(f'{least:,}', f'{most:,}')} {work}."
    )


def status_line(phase: str, record: TuningRecord, seconds_each: float) -> str:
    """The line that shows a tuning's progress. `seconds_each` is the wall time of a search so far; 0 if unknown."""
    best = record.best_trial()
    ended = sum(trial.state != "unfinished" for trial in record.all_trials())
    parts = [f"{phase}: {ended:,} of {counted(record.design.trials, 'trial')} ended"]
    if best:
        parts.append(f"trial {best.number} leads with {percent(best.gain)}")
    if seconds_each:
        parts.append(f"{_span(*(about(count * seconds_each) for count in searches_left(record)))} left")
    return ", ".join(parts)


def _span(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"


def conclusion(record: TuningRecord) -> list[str]:
    """A headline, and the sentences that bear it out."""
    design = record.design
    best = record.best_trial()
    verdict = record.verdict()
    kept = "The defaults" if record.options.params == Params() else "The settings of --params"
    if best is None or verdict is None:
        done = sum(trial.state != "unfinished" for trial in record.all_trials())
        leader = f" Trial {best.number} leads with {percent(best.gain)}, which is not confirmed." if best else ""
        return [f"Unfinished. {kept} stay for now", f"{done:,} of {counted(design.trials, 'trial')} ended.{leader}"]
    gain = verdict.gain
    where = f"on {counted(len(design.kept_out), 'problem')} kept out" if design.kept_out else "on fresh seeds"
    return [
        f"{kept} stay: {verdict.objection}" if verdict.objection else f"The tuned settings gain {percent(gain.mean)}",
        f"Trial {best.number}'s gain is {percent(gain.mean)} {where} ({CONFIDENCE:.0%} interval {interval(gain)}): "
        f"better in {counted(gain.better, 'pair')} of searches, equal in {gain.equal}, worse in {gain.worse}.",
        *([] if design.kept_out or verdict.objection else [_ONLY_THESE]),
    ]
