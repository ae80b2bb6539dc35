from pathlib import Path
from random import Random

import pytest

from railplan import InputError, load_config


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ('seed = 1\nacceptence = "tabu"', "3: acceptence", "Did you mean 'acceptance'?"),
        ('acceptance = "anealing"', "2: acceptance", "Did you mean 'annealing'?"),
        ('acceptance = "adaptive"', "2: acceptance", "That name is among the selections."),
        ('[acceptance]\nname = "tabu"\n\n# short\ntenur = 3', "6: acceptance.tenur", "Did you mean 'tenure'?"),
        ('[acceptance]\nname = "tabu"\ntenure = -1', "4: acceptance.tenure", "'tenure' must be >= 0"),
        ('[acceptance]\nname = "tabu"\ntenure = 1.5', "4: acceptance.tenure", "Expected a whole number, not 1.5"),
        ("acceptance = false", "2: acceptance", "A search needs its `acceptance`"),
        ("acceptance = 3", "2: acceptance", "Expected a name from improving, always"),
        ("acceptance.first = nan", "2: acceptance.first", "Expected a number, not nan"),
        ('scorer.ties = "balnced"', "2: scorer.ties", "Did you mean 'balanced'?"),
        ("disturbance.after = 3", "2: disturbance", "Give its `name`"),
        ("[moves]\nsplit = 1\nswap_tails = 1", "4: moves.swap_tails", "Did you mean 'swap-tails'?"),
        ("moves.extnd = false", "2: moves.extnd", "Did you mean 'extend'?"),
        ("moves.extend.wieght = 1", "2: moves.extend.wieght", "Did you mean 'weight'?"),
        ("moves.extend = -1", "2: moves.extend", "Expected a number from 0"),
        ('moves.extend.evaluator = "direct"', "2: moves.extend.evaluator", "Did you mean 'direct-gain'?"),
        ("moves = { extend = 0, reduce = false }", "2: moves", "at least one move"),
        ('moves = ["extend"]', "2: moves", "Expected a table"),
        ("stop.target = true", "2: stop.target", "needs a value for value"),
        ("constraints.max_line = 3", "2: constraints.max_line", "Did you mean 'max_lines'?"),
        ('bound = "ture"', "2: bound", "Did you mean 'true'?"),
        ("workers = 0", "2: workers", "Expected a number from 1"),
        ("transfer_min = 5", "2: transfer_min", "belongs in the config's [parameters]"),
        ("[parameters]\ntransfer_mins = 5", "3: parameters.transfer_mins", "Did you mean 'transfer_min'?"),
        ("[parameters.trains.big]\nseat = 5", "3: parameters.trains.big.seat", "Did you mean 'seats'?"),
        ("[phases]\nshare = 1", "2: phases", "double brackets"),
        ("[[phases]]\nshare = 1\n[[phases]]\nshar = 1", "5: phases.1.shar", "Did you mean 'share'?"),
        ("[[phases]]\nshare = 1\n[[phases]]\nshare = 0", "5: phases.1.share", "above 0"),
        ('phases = [\n  { name = "a" },\n  { selection = "inturn" },\n]', "4: phases.1.selection", "'in-turn'?"),
        ('[[phases]]\nname = "a"\n[[phases]]\nname = "a"', "5: phases.1.name", "Two phases are named 'a'"),
        ('selection = "inturn"\n[[phases]]\nselection = "in-turn"', "2: selection", "Did you mean 'in-turn'?"),
        ('plugins = ["numpy"]', "2: plugins", "Expected paths of .py files"),
        ('plugins = ["gone.py"]', "2: plugins", "There is no file"),
    ],
)
def test_a_mistake_has_its_line_and_advice(load, text, place, advice):
    with pytest.raises(InputError) as caught:
        load(text)
    assert str(caught.value).startswith(f"my.toml:{place}: ")
    assert advice in str(caught.value)


def test_a_mistake_in_a_base_is_placed_there(load):
    Path("base.toml").write_text(Path("base.toml").read_text().replace("first", "frist"))
    with pytest.raises(InputError, match=r"base.toml:5: acceptance.frist: .* Did you mean 'first'"):
        load("acceptance.last = 0")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("aneal", "Unknown preset 'aneal'. Did you mean 'anneal'"),
        ("bsae.toml", "There is no file bsae.toml. Did you mean 'base.toml'"),
        ({"extends": "paper-randm"}, "config: extends: Unknown preset .* Did you mean 'paper-random'"),
        ({"extend": "anneal"}, "config: extend: .* Did you mean 'extends'"),
        (Path(), "is a folder"),
        (3, "A config is a preset's name"),
    ],
)
def test_a_config_that_cannot_be_found(source, message):
    with pytest.raises(InputError, match=message):
        load_config(source)


def test_invalid_toml_has_its_line(load):
    with pytest.raises(InputError, match=r"my.toml is not valid TOML: .*line 3.* A word needs quotes"):
        load("seed = 1\nacceptance = tabu")


def test_any_value_under_any_key_loads_or_gets_a_message():
    keys = ["seed", "time_limit", "start", "polish", "acceptance", "acceptance.name", "acceptance.first", "moves"]
    keys += ["moves.reduce", "moves.reduce.use", "moves.reduce.evaluator", "moves.reduce.sample", "stop", "stop.time"]
    keys += ["phases", "phases.0", "phases.0.name", "parameters", "trains", "trains.single", "trains.single.seats"]
    keys += ["max_transfers", "constraints", "constraints.max_lines", "plugins", "objective", ""]
    values = [True, False, None, -1, 10**400, 0.5, float("inf"), "", "tabu", [], [1], [{}], [[]], {}, {"name": {}}]
    rng, outcomes = Random(0), set()
    for _ in range(250):
        try:
            load_config("base.toml", {rng.choice(keys): rng.choice(values) for _ in range(rng.randint(1, 2))})
            outcomes.add("loads")
        except InputError:
            outcomes.add("message")
    assert outcomes == {"loads", "message"}
