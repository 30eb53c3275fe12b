from random import Random

import pytest

from orchestrator.workflows.tune.gain import GainScale, estimate

# Stranded minutes, overrun, max tardiness, makespan
STICK = GainScale(bound=(0, 0, 0, 900), floor=(1, 1, 100, 100))


@pytest.mark.parametrize(
    ("default", "tuned", "gain"),
    [
        ((0, 0, 0, 1000), (0, 0, 0, 1000), 0),
        ((0, 0, 0, 0), (0, 0, 0, 0), 0),
        ((0, 0, 400, 1000), (0, 0, 300, 5000), 0.25),
        ((0, 0, 0, 1000), (0, 0, 0, 950), 0.05),  # nothing is late, so the makespan is all that counts
        ((0, 0, 400, 1000), (0, 0, 400, 950), 0.005),  # it only breaks a tie
        ((0, 0, 0, 1000), (0, 0, 2, 900), -0.02),
        ((0, 0, 400, 1000), (0, 1, 0, 900), -1),
        ((30, 0, 0, 900), (0, 500, 400, 2000), 1),
    ],
)
def test_gain(default, tuned, gain):
    assert STICK.gain(default, tuned) == pytest.approx(gain)
    assert STICK.gain(tuned, default) == pytest.approx(-gain)


def test_the_interval_covers_the_true_gain_and_is_not_needlessly_wide():
    random = Random(1)
    found = [estimate([random.gauss(0.03, 0.02) for _ in range(12)]) for _ in range(300)]
    assert 0.92 <= sum(own.low <= 0.03 <= own.high for own in found) / 300 <= 0.98
    assert sum(own.low > 0 for own in found) > 285


@pytest.mark.parametrize(("wins", "is_gain"), [(0, False), (1, False), (4, False), (7, True)])
def test_a_few_wins_among_ties_are_not_a_gain(wins, is_gain):
    gain = estimate([0.5] * wins + [0.0] * (12 - wins))
    assert (gain.low > 0, gain.better, gain.equal) == (is_gain, wins, 12 - wins)
