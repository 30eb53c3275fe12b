import pytest

from orchestrator.inputs.params_file import encode_params, read_params_file
from solvers.errors import InputError
from solvers.model.params import MoveMix, Params


def test_params_round_trip(tmp_path):
    params = Params(
        delta_interval=60,
        pilots=("spt",),
        restarts=3,
        acceptance=1e-5,
        methods=("ils", "stages"),
        moves=MoveMix(campaign=4.5),
    )
    (tmp_path / "p.toml").write_bytes(encode_params(params))
    assert read_params_file(tmp_path / "p.toml") == params


def test_all_mistakes_are_named(tmp_path):
    (tmp_path / "p.toml").write_text('kick_strenght = 2\nacceptance = 7\npilots = ["fifo"]\n[moves]\nreorder = nan\n')
    with pytest.raises(InputError) as error:
        read_params_file(tmp_path / "p.toml")
    assert len(error.value.mistakes) == 4
    assert "did you mean 'kick_strength'" in str(error.value)
    assert "moves.reorder" in str(error.value)


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ('["annealing", "blocktabu"]', "'blocktabu' is not a method that auto can race; did you mean 'block-tabu'"),
        ('["edd"]', "'edd' is a list schedule.*\nThe methods are insertion, "),
        ('["paper"]', "'paper' is not a method that auto can race"),
        ('"annealing"', "expected array"),
        ("[[1]]", "expected str"),
    ],
)
def test_methods_must_be_improving_methods(tmp_path, methods, cause):
    (tmp_path / "p.toml").write_text(f"methods = {methods}")
    with pytest.raises(InputError, match=cause) as error:
        read_params_file(tmp_path / "p.toml")
    assert len(error.value.mistakes) == 1


@pytest.mark.parametrize(("text", "cause"), [("a = ", "not valid TOML"), ('format = "pharmsched-params/2"', "newer")])
def test_unreadable_files_are_refused(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_params_file(tmp_path / "p.toml")


def test_no_break_spaces_from_a_web_page(tmp_path):
    (tmp_path / "p.toml").write_text("off_chain\xa0=\xa00.25", encoding="utf-8")
    assert read_params_file(tmp_path / "p.toml").off_chain == 0.25


@pytest.mark.parametrize("number", ["nan", "inf", "-inf"])
@pytest.mark.parametrize("key", ["heat", "acceptance", "moves.trade", "restarts"])
def test_a_number_that_is_not_finite_is_refused(tmp_path, key, number):
    (tmp_path / "params.toml").write_text(f"{key} = {number}")
    with pytest.raises(InputError, match=f"{key} = {number}: expected"):
        read_params_file(tmp_path / "params.toml")
