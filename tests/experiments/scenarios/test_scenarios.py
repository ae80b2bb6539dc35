import csv
import json

import pytest

import railplan
from railplan import InputError, Line, Plan
from railplan.cli import main
from railplan.experiments.experiment import read_experiment
from tests.networks import network, plan_of
from tests.results import AWKWARD_NAMES, fork

ONE = {"single": 1}  # 500 seats


def ring():
    """A dwell takes 3 minutes and a transfer 30."""
    return network({"AB": 10, "BC": 10, "CD": 10, "AD": 50}, {"AB": 100, "AC": 300, "CD": 50})


def study(instance=None, plan=None, **scenarios):
    instance = instance or ring()
    plan = plan or plan_of(instance, ("ABCD", ONE), ("AD", ONE))
    return railplan.evaluate_scenarios(instance, plan, {"scenarios": scenarios})


def test_growth_overfills_a_line_that_keeps_its_trains():
    cases = study(growth={"parameters": {"demand_scale": 1.5}}).cases
    assert [(line.passengers, line.overfull) for line in cases["base"].lines] == [(400, False), (0, False)]
    full = cases["growth"].lines[0]
    assert (full.passengers, full.seats, full.overfull, {full.origin, full.destination}) == (600, 500, True, {"A", "B"})
    assert cases["growth"].figures["cost"] == cases["base"].figures["cost"]
    assert cases["growth"].losers == []


def test_lines_without_trains_get_them_once():
    instance = ring()
    cases = study(instance, plan_of(instance, "ABCD"), growth={"parameters": {"demand_scale": 2}}).cases
    assert cases["growth"].result.plan.lines[0].trains == ONE
    assert cases["growth"].figures["overfull_lines"] == 1


def test_a_closure_cuts_a_line_and_its_passengers_go_round():
    case = study(works={"close": [["B", "C"]]}).cases["works"]
    assert [(line.id, line.stops) for line in case.result.plan.lines] == [
        ("L1.1", (0, 1)),
        ("L1.2", (2, 3)),
        ("L2", (0, 3)),
    ]
    assert [line.status for line in case.lines] == ["cut", "runs"]
    assert case.losers == [("A", "C", 600, 23, 50 + 30 + 10)]
    assert (case.figures["delayed"], case.figures["hours_lost"]) == (600, 600 * (90 - 23) / 60)


def test_trips_that_lose_their_tracks_are_counted_and_listed_first():
    found = study(works={"close": [["A", "D"], ["D", "C"]], "parameters": {"dwell_min": 4}})
    case = found.cases["works"]
    assert case.lines[1].status == "cancelled"
    assert case.losers == [("C", "D", 100, 10, None), ("A", "C", 600, 23, 24)]
    assert (case.figures["passengers"], case.figures["without_route"]) == (900, 100)
    assert case.figures["mean_travel_time"] == (200 * 10 + 600 * 24) / 800
    assert "100 trips" in found.notices[0]


def test_passengers_with_tracks_but_no_train_have_no_route():
    instance = ring()
    case = study(instance, plan_of(instance, ("ABCD", ONE)), works={"close": [["B", "C"]]}).cases["works"]
    assert (case.figures["without_route"], case.figures["profit"]) == (600, None)


def test_rules_lapse_on_a_closed_link_and_hold_elsewhere():
    instance, scenarios = ring(), {"works": {"close": [["B", "C"]]}}
    rules = {
        "forbidden_turns": [["A", "B", "C"]],
        "fixed_lines": [["A", "B", "C", "D"]],
        "min_link_trains": {"links": [["B", "C", 1], ["A", "D", 2]]},
    }
    plan, config = plan_of(instance, ("ABCD", ONE), ("AD", ONE)), {"constraints": rules}
    case = railplan.evaluate_scenarios(instance, plan, {"scenarios": scenarios}, config).cases["works"]
    assert [breach.rule for breach in case.result.breaches] == ["min_link_trains"]
    experiment = {"instances": [instance], "variants": {"ruled": config}, "seeds": 1, "scenarios": scenarios}
    assert [rule.name for rule in read_experiment(experiment).trials[1].config.constraints] == ["min_link_trains"]


def test_an_express_turns_at_its_last_call():
    instance = network({"AB": 9, "BC": 9, "CD": 9}, {"AB": 9}, services={"fast": {"must_call": []}})
    case = study(instance, Plan([Line((0, 1, 2, 3), ONE, passes=[2])]), works={"close": [["C", "D"]]}).cases["works"]
    assert case.result.plan.lines[0].stops == (0, 1)


def test_a_link_that_is_closed_and_added_keeps_its_lines():
    slower = {"close": [["B", "C"]], "add": [{"from": "C", "to": "B", "time_min": 25}]}
    case = study(slow=slower).cases["slow"]
    assert case.lines[0].status == "runs"
    assert case.losers == [("A", "C", 600, 23, 38)]


def test_a_scenario_lies_over_the_config_and_changes_one_value_of_a_train_type():
    instance = ring()
    scenarios = {"scenarios": {"small": {"parameters": {"dwell_min": 1, "trains": {"single": {"seats": 100}}}}}}
    plan = plan_of(instance, ("ABCD", ONE))
    cases = railplan.evaluate_scenarios(instance, plan, scenarios, overrides={"dwell_min": 5}).cases
    before, after = (cases[name].result.instance.parameters for name in ("base", "small"))
    assert (before.dwell_min, after.dwell_min) == (5, 1)
    assert [kind.seats for kind in after.trains] == [100, 1000]
    assert after.trains[0].cost_per_km == before.trains[0].cost_per_km
    assert cases["small"].figures["hours_saved"] == 600 * 4 / 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[scenarios.a]\nclose = [["A", "C"]]', r"s.toml:1: .*no link A – C to close. A has links to B, D"),
        ('[scenarios.a]\nclose = [["A", "Z"]]', "Unknown station 'Z'"),
        ('[scenarios.a]\nclose = ["A", "B"]', r"s.toml:2: .*two stations of a link"),
        ('[scenarios.a]\nadd = [{from = "A", to = "B", time_min = 1}]', "close it as well"),
        ('[scenarios.a]\nadd = [{from = "A", to = "C"}]', "neither a length nor a time"),
        ('[scenarios.a]\nadd = [{from = "A", time_min = 1}]', "needs `from` and `to`"),
        ("[scenarios.a]\ndemand_scale = 2", "s.toml:2: .*write it as parameters.demand_scale"),
        ("[scenarios.a]\nparameters.demand_scal = 2", "Did you mean 'demand_scale'"),
        ("[scenarios.a]\nclosed = []", "Did you mean 'close'"),
        ('[scenarios.a]\nsheet = "x"', "has no `demand`"),
        ('[scenarios.a]\ndemand = "absent.csv"', "absent.csv"),
        ('[scenarios.a]\nclose = [["A", "B"], ["B", "C"], ["C", "D"]]', "leaves no trip"),
        ("[scenarios.base]", "another name"),
        ("[growth]", r"\[scenarios.NAME\]"),
    ],
)
def test_mistakes_are_named_with_their_place(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    instance = ring()
    with pytest.raises(InputError, match=message):
        railplan.evaluate_scenarios(instance, plan_of(instance, ("ABCD", ONE)), tmp_path / "s.toml")


def test_the_command_prints_and_writes_the_cases(tmp_path, capsys):
    instance = fork(AWKWARD_NAMES)
    railplan.evaluate(instance, plan_of(instance, ("ABCE", ONE), ("BD", ONE))).save(tmp_path / "plan", report=False)
    (tmp_path / "later.csv").write_text("origin,destination,passengers\nA,C,700\n")
    (tmp_path / "s.toml").write_text(
        '[scenarios."=[b]2040"]\ndemand = "later.csv"\n[scenarios."../works"]\nclose = [["C", "E"]]'
    )
    out = tmp_path / "out"
    command = ["scenarios", *(str(tmp_path / name) for name in ("plan", "plan", "s.toml")), "--out", str(out)]
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("=[b]2040", "overfull, 140%", "no route", "of those with a route"))
    assert main([*command, "--json"]) == 0
    assert [case["feasible"] for case in json.loads(capsys.readouterr().out)["scenarios"]] == [True, False, False]
    rows = list(csv.DictReader((out / "scenarios.csv").read_text("utf-8-sig").splitlines()))
    assert [row["scenario"] for row in rows] == ["base", "'=[b]2040", "../works"]
    assert railplan.load_result(out / rows[1]["folder"]).instance.passengers == 1400
    assert (out / "losers.csv").read_text().splitlines()[1:] == ["../works,D,E,100,123,"]
    (out / "loads.csv").write_text("mine")
    assert main(command) == 2
    assert (out / "loads.csv").read_text() == "mine"


def test_an_experiment_plans_anew_for_each_scenario():
    scenarios = {
        "growth": {"parameters": {"demand_scale": 2}},
        "chord": {"add": [{"from": "A", "to": "C", "time_min": 5}]},
    }
    experiment = {"instances": [ring()], "variants": ["anneal"], "seeds": 1, "set": {"demand_scale": 1.5}}
    trials = read_experiment(experiment | {"scenarios": scenarios}).trials
    assert [trial.label.setting for trial in trials] == [(("scenario", name),) for name in ("base", *scenarios)]
    assert len({trial.key for trial in trials}) == 3
    settings = {"iterations": 200, "workers": 1, "overrides": {"polish": False}}
    base, growth, chord = (railplan.solve(trial.instance, trial.config, **settings) for trial in trials)
    assert (base.instance.passengers, growth.instance.passengers) == (1350, 1800)
    assert chord.figures.mean_travel_time < base.figures.mean_travel_time


@pytest.mark.parametrize("fare_per_km", [0, 0.1])
def test_a_notice_says_when_other_tracks_change_the_fares(fare_per_km):
    instance = ring().with_parameters({"time_value": 0, "fare_per_km": fare_per_km})
    found = study(instance, works={"close": [["B", "C"]]})
    base, works = (case.result.figures.ideal_income for case in found.cases.values())
    assert any("change the fares" in text for text in found.notices) == (works != base) == bool(fare_per_km)
