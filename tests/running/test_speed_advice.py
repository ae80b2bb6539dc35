"""What a run tells about slow plugins."""

import pytest
from attrs import evolve

from railplan import compare, load_config, load_result, solve
from railplan.core.engine.meter import PluginTime
from railplan.running.speed_advice import speed_advice
from railplan.views.wording import time_sentence

QUICK = {"polish": False, "bound": False}


class Gains:
    def accept(self, candidate, search):
        return candidate.beats(search.current)


class GainsWithCutoff(Gains):
    def cutoff(self, search):
        return search.current.value


def times(**seconds):
    return [PluginTime(kind, "mine" if kind == "move" else "gains", 196, spent) for kind, spent in seconds.items()]


def test_a_plugin_that_takes_much_of_the_time_is_named_with_a_remedy():
    phases = load_config().phases
    (advice,) = speed_advice(times(move=3, scorer=2), phases)
    assert advice.startswith("The move 'mine' took 60% of the search's time, in 196 calls.") and "weight" in advice
    assert not speed_advice(times(move=1, scorer=9), phases)
    assert not speed_advice(times(move=0.03, scorer=0.02), phases)


@pytest.mark.parametrize(("acceptance", "is_told"), [(Gains(), True), (GainsWithCutoff(), False), ("always", False)])
def test_an_acceptance_of_ones_own_is_told_of_the_cutoff(acceptance, is_told):
    (phase,) = load_config({"acceptance": acceptance}).phases
    plugins = [PluginTime("scorer", "compiled", 100, 4), PluginTime("acceptance", phase.acceptance.name, 100, 0.1)]
    assert ["cutoff(search)" in advice for advice in speed_advice(plugins, [phase])] == [True] * is_told


def test_calls_add_up_over_workers_and_are_stored(tmp_path):
    config = {"moves": {"reduce": 1, "extend": 1}, "acceptance": "improving", "sharing": False, **QUICK}
    result = solve("china-26-1", config, iterations=200, workers=2)
    calls = {plugin.name: plugin.calls for plugin in result.run.plugins}
    assert calls["weighted"] == 400 <= calls["reduce"] + calls["extend"]
    assert calls["extend"] > result.run.moves["extend"].tried
    result.save(tmp_path / "out")
    assert load_result(tmp_path / "out").run.plugins == result.run.plugins
    assert "Where the time went" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_shares_of_time_are_given_with_their_whole_and_only_from_enough_samples():
    run = solve("china-26-1", QUICK, iterations=10, workers=1).run
    long = evolve(run, seconds=9, search_seconds=4, plugins=(PluginTime("move", "trim", 12, 3), *times(scorer=1)))
    assert "Of the 4.0 s spent on candidates, it gave 75% to the move 'trim' (12 calls)" in time_sentence(long)
    assert "too short" in time_sentence(evolve(run, plugins=tuple(times(move=0.03))))


def test_a_comparison_shows_candidates_a_second(tmp_path):
    experiment = {"instances": ["china-26-1"], "variants": {"one": QUICK}, "seeds": [1], "iterations": 50}
    comparison = compare(experiment, tmp_path)
    assert comparison.summaries[0].candidates_per_second == comparison.runs[0].figures["candidates_per_second"] > 0
    assert "cand/s" in str(comparison)
