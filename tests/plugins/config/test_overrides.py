import pytest
from attrs import evolve

from railplan import InputError, Parameters, TrainType, load_config
from railplan.plugins.config.overrides import parse_assignments


def test_values_are_toml_or_else_bare_words():
    given = ["a=1", "b = 2.5", "c=false", "d=late-acceptance", 'e=["x", "y=z"]', "f={n=1}", "a=2"]
    assert parse_assignments(given) == {
        "b": 2.5,
        "c": False,
        "d": given[3][2:],
        "e": ["x", "y=z"],
        "f": {"n": 1},
        "a": 2,
    }


@pytest.mark.parametrize(("text", "advice"), [("seed", "KEY=VALUE"), ("seed=", "KEY=VALUE"), ("a=[x]", "needs quotes")])
def test_a_malformed_assignment(text, advice):
    with pytest.raises(InputError, match=advice):
        parse_assignments([text])


def test_overrides_apply_in_order(load):
    config = load(
        "seed = 1", {"seed": 2, "acceptance": "tabu", "acceptance.tenure": 4, "moves.reduce.evaluator": False}
    )
    (phase,) = config.phases
    assert (config.seed, phase.acceptance.plugin.tenure, phase.moves[0].evaluator) == (2, 4, None)


def test_model_parameters_need_no_prefix(load):
    changes = {"transfer_min": 1, "parameters.line_cost": 7, "trains.single.seats": 400}
    changed = Parameters().updated(load("parameters = { dwell_min = 0, transfer_min = 9 }", changes).parameters)
    assert (changed.dwell_min, changed.transfer_min, changed.line_cost) == (0, 1, 7)
    assert [kind.seats for kind in changed.trains] == [400, 1000]


def test_a_trains_table_replaces_the_types_and_can_still_be_changed(load):
    text = "parameters.trains.bus = { seats = 50, fixed_cost = 1, cost_per_km = 2 }"
    config = load(text, {"trains.bus.seats": 60})
    assert Parameters().updated(config.parameters).trains == (TrainType("bus", 60, 1, 2),)


@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("sede", "Did you mean 'seed'?"),
        ("transfer", "Did you mean 'transfer_min'?"),
        ("max_lines", "Did you mean 'constraints.max_lines'?"),
        ("acceptance.frist", "Did you mean 'first'?"),
        ("phases.finsh.share", "Did you mean 'finish'?"),
        ("phases.finish.seed", "Unknown key 'seed'"),
        ("extends", "cannot be set"),
    ],
)
def test_a_mistake_names_the_override(load, key, advice):
    with pytest.raises(InputError) as caught:
        load('phases = [{ name = "finish" }]', {key: 1})
    assert str(caught.value).startswith(f"--set {key}: ")
    assert advice in str(caught.value)


def test_a_loaded_config_can_be_changed_and_stays_as_it_was(load):
    first = evolve(load(), seed=8)
    second = load_config(first, {"acceptance.first": 7})
    assert (second.name, second.seed, second.phases[0].acceptance.plugin.first) == ("my", 8, 7)
    assert first.phases[0].acceptance.plugin.first == 2


def test_services_can_be_given_whole_and_changed_by_key(load):
    text = "[parameters.services.local]\n[parameters.services.express]\nmay_call = 2\n"
    changes = {"services.express.must_call": [], "services.night": {"speed_kmh": 90}, "services.night.frequencies": [1]}
    config = load(text, changes | {"profile": "regional"})
    services = {
        "local": {},
        "express": {"may_call": 2, "must_call": []},
        "night": {"speed_kmh": 90, "frequencies": [1]},
    }
    assert config.parameters == {"services": services, "profile": "regional"}


def test_a_service_of_the_instance_is_changed_key_by_key_in_any_order(load):
    own = Parameters().updated({"services": {"express": {"may_call": 2}}})
    changes = load("", {"services.express": {"speed_kmh": 90}, "services.express.speed_kmh": 160}).parameters
    for ordered in (changes, dict(reversed(changes.items()))):
        assert own.updated(ordered).to_table()["services"] == {"express": {"may_call": 2, "speed_kmh": 160}}
