import msgspec
import pytest

from orchestrator.example import example_plant
from orchestrator.inputs.params_file import encode_params, read_params_file
from orchestrator.planning.strategies import STRATEGIES
from orchestrator.workflows.tune.space import RANGES, fitted, search_space, values_of, with_values
from solvers.evaluation.evaluator import Evaluator
from solvers.model.params import Params
from solvers.model.problem import Machine, Problem
from tests.builders import lot, plain_shop, searched


def space(strategy, *problems):
    return set(search_space(strategy, map(Evaluator, problems)))


def test_only_what_can_change_a_plan_is_tuned():
    shop = plain_shop(0, 3, 3)
    room = Problem((Machine("m"),), tuple(lot(name, {"m": 5}, due=5, family=name) for name in "ab"))
    assert space("auto", shop) == space("tabu", shop) == {"tabu_tenure"}
    assert space("paper", shop) == {"pilots", "rollout_width", "kick_strength", "acceptance"}
    assert space("delta", shop) == set()
    assert space("delta", shop, room) == {"delta_interval"}
    assert {name for name in space("auto", room) if name.startswith("moves.")} == {"moves.trade"}
    assert space("auto", shop, room) == {"tabu_tenure", *space("auto", room)}
    assert [name for name in STRATEGIES if not space(name, room)] == ["edd", "spt", "mjs", "manufacture"]


class Watched:
    def __init__(self):
        self.read = set()

    def __getattr__(self, name):
        self.read.add(name)
        return getattr(Params(), name)


@pytest.mark.parametrize("method", ["annealing", "tabu", "ils", "vns", "iterated-greedy", "lds"])
def test_the_space_follows_what_the_methods_read(method):
    plant, params = example_plant(lots=2), Watched()
    searched(Evaluator(plant), method, 300_000, params=params)
    assert {name.partition(".")[0] for name in space(method, plant)} == params.read | {"delta_interval"}


@pytest.mark.parametrize("end", [0, -1])
def test_the_ends_of_every_range_load_as_params(tmp_path, end):
    values = {name: (getattr(span, "choices", None) or (span.low, span.high))[end] for name, span in RANGES.items()}
    params = with_values(Params(), fitted(values))
    (tmp_path / "p.toml").write_bytes(encode_params(params, ["a comment"]))
    assert read_params_file(tmp_path / "p.toml") == params
    assert values_of(params, RANGES) == pytest.approx(values)


def test_the_defaults_lie_within_the_ranges():
    assert with_values(Params(), fitted(values_of(Params(), RANGES))) == Params()
    odd = msgspec.structs.replace(Params(), acceptance=0, kick_strength=900)
    assert fitted(values_of(odd, ["acceptance", "kick_strength"])) == {"acceptance": 0.0005, "kick_strength": 20}
