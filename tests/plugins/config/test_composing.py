import tomllib
from pathlib import Path

import pytest
import tomli_w

from railplan import InputError, load_config
from railplan.plugins.registry import Registry
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.acceptance.record import RecordToRecord
from railplan.strategies.acceptance.threshold import Threshold

PHASES = """
[[phases]]
name = "rough"
share = 3
acceptance.first = 5

[[phases]]
name = "descend"
acceptance = "improving"
scorer = { name = "kernel", ties = "balanced" }
moves.remove = { evaluator = "random-order", sample = 7 }
stop.no-improvement = 50
"""


def weights(phase):
    return {slot.name: slot.weight for slot in phase.moves}


@pytest.mark.parametrize(
    ("text", "acceptance"),
    [
        ("", Threshold(2, 1)),
        ("acceptance.last = 0.5", Threshold(2, 0.5)),
        ('acceptance = "threshold"', Threshold(2, 1)),
        ('acceptance = "record-to-record"', RecordToRecord()),
        ('acceptance = { name = "improving", ties = true }', Improving(ties=True)),
    ],
)
def test_options_are_inherited_unless_the_plugin_changes(load, text, acceptance):
    assert load(text).phases[0].acceptance.plugin == acceptance


def test_moves_are_added_changed_and_dropped(load):
    (phase,) = load("moves = { reduce = 5, extend = false, remove = true, split = 0 }").phases
    assert weights(phase) == {"reduce": 5, "remove": 1}
    assert phase.moves[0].evaluator.name == "load-factor"


def test_one_move_can_be_used_twice(load):
    moves = load('moves.blind = { use = "reduce" }').phases[0].moves
    assert [(slot.name, slot.evaluator) for slot in moves if slot.plugin == moves[0].plugin][1:] == [("blind", None)]


def test_a_plain_value_is_the_first_option_and_true_gives_the_defaults(load):
    def count(text):
        return load(text).phases[0].stops[0].plugin.count

    assert [count(f"stop.iterations = {value}") for value in ("7", "{ count = 8 }", "1e3", "true")] == [
        7,
        8,
        1000,
        None,
    ]
    assert load("stop = false").phases[0].stops == ()


def test_paths_are_relative_to_the_file_that_names_them():
    Path("deep").mkdir()
    Path("deep/middle.toml").write_text('extends = "../base.toml"\nseed = 4\nworkers = 2')
    Path("top.toml").write_text('\ufeffextends = "deep/middle.toml"\nseed = 5', encoding="utf-8")
    config = load_config("top.toml")
    assert (config.name, config.seed, config.workers, config.phases[0].scorer.name) == ("top", 5, 2, "kernel")


def test_a_config_without_extends_has_the_default_as_its_base_but_its_own_moves():
    assert load_config({}).table == load_config().table == load_config("anneal").table
    (phase,) = load_config({"moves": {"reduce": 1}}).phases
    assert (weights(phase), phase.acceptance.name) == ({"reduce": 1}, "annealing")


def test_extending_a_preset_adds_to_its_moves():
    (phase,) = load_config({"extends": "paper-random", "moves": {"split": 1}}).phases
    assert list(weights(phase)) == ["reduce", "extend", "split"]


def test_each_phase_has_its_own_plugins_and_takes_the_rest_from_the_top(load):
    rough, descend = load(PHASES).phases
    assert (rough.name, rough.share, descend.name, descend.share) == ("rough", 3, "descend", 1)
    assert (rough.acceptance.plugin, descend.acceptance.plugin) == (Threshold(5, 1), Improving())
    assert (rough.scorer.plugin.ties, descend.scorer.plugin.ties) == ("random", "balanced")
    assert (weights(rough), weights(descend)) == ({"reduce": 2, "extend": 3}, {"remove": 1})
    assert (descend.moves[0].evaluator.name, descend.moves[0].sample) == ("random-order", 7)
    assert [stop.name for stop in descend.stops] == ["iterations", "no-improvement"]


def test_overrides_reach_a_phase_by_name_by_index_or_from_the_top(load):
    changes = {"phases.descend.moves.split": 2, "phases.0.share": 9, "acceptance.last": 0}
    rough, descend = load(PHASES, changes).phases
    assert (rough.share, rough.acceptance.plugin) == (9, Threshold(5, 0))
    assert weights(descend) == {"remove": 1, "split": 2}


def test_a_key_that_no_phase_takes_gets_a_notice(load):
    text = 'phases = [{ moves.split = 1 }, { moves.join = 1, acceptance = "always" }]'
    assert load(text, {"acceptance": "tabu"}).notices == ()
    assert load(text, {"moves.slide": 1}).notices[0].startswith("--set moves.slide has no effect")
    Path("more.toml").write_text('extends = "my.toml"\nmoves.slide = 1')
    assert load_config("more.toml").notices[0].startswith("more.toml:2: moves has no effect")
    assert load_config({"extends": "my.toml", "moves": {"slide": 1}}).notices[0].startswith("config: moves has no")


def test_phases_can_be_dropped_again(load):
    assert [phase.name for phase in load(PHASES, {"phases": False}).phases] == ["search"]


def test_a_loop_of_extends_is_refused():
    Path("a.toml").write_text('extends = "b.toml"')
    Path("b.toml").write_text('extends = "a.toml"')
    with pytest.raises(InputError, match=r"b.toml:1: extends: .* loop: a.toml → b.toml → a.toml"):
        load_config("a.toml")


@pytest.mark.parametrize("source", ["my.toml", *Registry().plugins("preset")])
def test_the_resolved_table_is_a_config_that_gives_the_same_search(load, source):
    load(PHASES + "[parameters]\ntransfer_min = 9\n[constraints]\nmax_lines = 5")
    config = load_config(source)
    again = load_config(tomllib.loads(tomli_w.dumps(config.table)))
    assert (again.table, again.parameters, again.notices) == (config.table, config.parameters, ())
    assert again.fingerprint() == config.fingerprint()
