import msgspec
import pytest

from orchestrator.example import example_plant
from orchestrator.inputs.params_file import encode_params, read_params_file
from orchestrator.planning.strategies import STRATEGIES
from orchestrator.workflows.tune.space import RANGES, first_trials, fitted, search_space, values_of, with_values
from solvers.evaluation.evaluator import Evaluator
from solvers.model.params import Params
from solvers.model.problem import Machine, Problem
from tests.builders import lot, plain_shop, searched


def space(strategy, *problems):
    return set(search_space(strategy, list(map(Evaluator, problems)), Params()))


def test_only_what_can_change_a_plan_is_tuned():
    shop = plain_shop(0, 3, 3)
    room = Problem((Machine("m"),), tuple(lot(name, {"m": 5}, due=5, family=name) for name in "ab"))
    assert space("block-tabu", shop) == space("tabu", shop) == {"tabu_tenure"}
    assert space("paper", shop) == {"pilots", "rollout_width", "kick_strength", "acceptance"}
    assert space("delta", shop) == set()
    assert space("delta", shop, room) == {"delta_interval"}
    assert {name for name in space("auto", room) if name.startswith("moves.")} == {"moves.trade"}
    assert space("auto", shop, room) == space("auto", shop) | space("auto", room)
    assert space("auto", shop) >= {"methods", "race_share", "long_share", "heat", "tabu_tenure"}
    assert space("auto", shop).isdisjoint({"pilots", "rollout_width", "kick_strength"})
    assert [name for name in STRATEGIES if not space(name, room)] == ["edd", "spt", "mjs", "manufacture", "paced"]


def test_settings_of_methods_that_do_not_apply_are_left_out():
    one_lot = Problem((Machine("m"), Machine("n")), (lot("a", {"m": 5}, {"n": 5}),))
    assert "heat" not in space("auto", one_lot)
    assert methods_for(one_lot).choices == ("all", "annealing", "block-tabu")


def methods_for(*problems, **settings):
    return search_space("auto", list(map(Evaluator, problems)), Params(**settings))["methods"]


def test_the_methods_are_chosen_from_those_that_apply_to_some_problem():
    shop = plain_shop(0, 3, 3)
    room = Problem((Machine("m"),), tuple(lot(name, {"m": 5}) for name in "ab"))
    assert "parallel-machines" not in methods_for(shop).choices
    assert {"parallel-machines", "timetabling", "annealing block-tabu"} < set(methods_for(shop, room).choices)
    assert "vns ils annealing" in methods_for(shop, methods=("annealing", "ils", "vns")).choices


def test_the_first_trials_are_the_defaults_with_each_method_alone():
    ranges = search_space("auto", [Evaluator(plain_shop(0, 5, 5))], Params())
    trials = [with_values(Params(), values) for values in first_trials(ranges, values_of(Params(), ranges))]
    assert trials == [Params(methods=(name,)) for name in ("annealing", "block-tabu", "timetabling")]


class Watched:
    def __init__(self):
        self.read = set()

    def __getattr__(self, name):
        self.read.add(name)
        return getattr(Params(), name)


@pytest.mark.parametrize(
    "method", ["annealing", "tabu", "ils", "vns", "iterated-greedy", "lds", "block-tabu", "timetabling"]
)
def test_the_space_follows_what_the_methods_read(method):
    plant, params = example_plant(lots=2, basic=True), Watched()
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
