"""The tuner on made-up searches, whose true best settings are known."""

import asyncio
import copy
import math
from random import Random
from types import SimpleNamespace

import pytest

from orchestrator.planning.options import Options
from orchestrator.workflows.tune.design import Case, Design
from orchestrator.workflows.tune.gain import GainScale
from orchestrator.workflows.tune.record import Confirmation, Pair, TuningRecord
from orchestrator.workflows.tune.space import RANGES
from orchestrator.workflows.tune.tuner import DEFAULTS, Tuner
from orchestrator.workflows.tune.wording import conclusion, outlook, percent, searches_left
from solvers.model.params import Params

STICK = GainScale((0, 0, 0), (1, 1, 1))


def new_record(problems=1, trials=16, seed=0, **budget):
    space = {name: RANGES[name] for name in ("kick_strength", "acceptance")}
    options = Options(**budget or {"iterations": 1}, seed=seed, strategy="ils")
    return TuningRecord(options, Design(problems, trials, 6, seed), space, [STICK] * problems)


def best_at(kick):
    return lambda problem, params: 300 * abs(math.log(params.kick_strength / kick))


def tune(record, cost, slots=2, save=lambda number, series: None):
    """Returns the searches that were run. They end in an order that depends on `slots`."""
    searches, delays = [], Random(slots)

    async def measure(number, problem, options):
        searches.append((problem, options))
        for _ in range(delays.randrange(20)):
            await asyncio.sleep(0)
        luck = Random(f"{options.seed} {options.params.kick_strength} {options.params.acceptance}")
        return 0, 0, round(1000 + cost(problem, options.params) + luck.gauss(0, 20))

    asyncio.run(Tuner(record, SimpleNamespace(measure=measure, slots=slots, save=save)).run())
    return searches


@pytest.mark.parametrize("budget", [{"iterations": 1}, {"time_limit": 10}])
def test_a_real_gain_is_found_and_confirmed(budget):
    record = new_record(problems=5, **budget)
    least, most = searches_left(record)
    searches = tune(record, best_at(12))
    assert 8 <= record.chosen_params().kick_strength <= 18
    assert record.verdict().gain.low < 1 - 1000 / (1000 + 300 * math.log(4)) < record.verdict().gain.high + 0.1
    assert "tuned settings gain" in conclusion(record)[0]
    assert sum(trial.state == "stopped early" for trial in record.all_trials()) >= 2
    assert least < len(searches) < most
    assert searches_left(record) == (0, 0)
    tuning, confirming = searches[:-48], searches[-48:]
    assert {problem for problem, _ in tuning} == {0, 1, 2}
    assert {problem for problem, _ in confirming} == {0, 1, 2, 3, 4}
    assert len({options.seed for _, options in tuning}) == 6
    assert {options.seed for _, options in tuning}.isdisjoint(options.seed for _, options in confirming)


def test_the_one_method_that_pays_is_found_in_few_trials():
    record = TuningRecord(Options(iterations=1), Design(1, 8, 6, 0), RANGES, [STICK])
    tune(record, lambda problem, params: 0 if params.methods == ("block-tabu",) else 200)
    assert record.chosen_params() == Params(methods=("block-tabu",))


def test_the_defaults_stay_when_they_are_best():
    record = new_record()
    tune(record, best_at(Params().kick_strength))
    assert record.chosen_params() == Params()
    assert "The defaults stay" in conclusion(record)[0]


def test_a_gain_that_does_not_carry_over_to_other_problems_is_refused():
    record = new_record(problems=4)
    tune(record, lambda problem, params: best_at(12 if problem < 2 else 3)(problem, params))
    assert all(pair.gain > 0 for pair in record.verdict().fresh)
    assert record.chosen_params() == Params()


def test_pure_noise_is_seldom_called_a_gain():
    records = [new_record(trials=4, seed=seed) for seed in range(100)]
    for record in records:
        tune(record, lambda problem, params: 0)
    assert sum(record.best_trial().gain > 0 for record in records) > 65  # the trap
    assert sum(record.chosen_params() != Params() for record in records) <= 6


def test_missed_deadlines_are_not_traded_for_a_gain():
    wins = [Pair(Case(0, n), (0, 0, 100), (0, 0, 10), 0.9) for n in range(20)]
    assert not Confirmation(wins, []).objection
    assert "deadlines" in Confirmation([*wins, Pair(Case(0, 20), (0, 0, 100), (0, 5, 10), -1)], []).objection


def test_the_result_is_the_same_on_any_slots_and_from_any_saved_state():
    record, states = new_record(), []
    searches = tune(record, best_at(12), save=lambda *_: states.append(copy.deepcopy((record.defaults, record.trials))))
    for slots, (defaults, trials) in enumerate(states[:: len(states) // 7], 1):
        resumed = new_record()
        resumed.defaults, resumed.trials = defaults, trials
        done = sum(len(series.scores) for series in {DEFAULTS: defaults, **trials}.values())
        assert resumed.chosen_params() == Params() or done == len(searches)
        assert len(tune(resumed, best_at(12), slots)) == len(searches) - done
        assert resumed == record


def test_the_outlook_counts_searches_and_slots():
    # 6 with the defaults, 2 to 6 for each trial, and 12 pairs
    assert "62 to 126 searches of 60 s: about 31 min to 1 h 3 min on 2 slots" in outlook(new_record(time_limit=60), 2)
    assert "about 2 min to 3 min on 200 slots" in outlook(new_record(time_limit=60), 200, preparing=1)


def test_a_tiny_gain_does_not_read_as_none():
    assert list(map(percent, (0, 0.1234, -0.0004, 1))) == ["0%", "+12.3%", "-0.04%", "+100.0%"]
