import json
import tomllib

import pytest

from railplan import load
from railplan.cli import main
from railplan.views.plots.understood import understood
from tests.formats.gtfs.feeds import feed

STOPS = {"A": (0, 0), "B": (10, 0), "B2": (10, 0, "B"), "C": (20, 0), "D": (10, 9, "$x^$"), "X": (0, 20), "Y": (9, 20)}
TRIPS = "A@0 B@10 C@20", "C@0 B2@10 A@20", "A@60 C@110", "A@30 B@40 D@50", "X@0 Y@10"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    feed(tmp_path / "feed", *TRIPS, stops=STOPS, **{"demand.csv": "from,to,trips\nA,C,100\nC,D,50\n"})


def checked(capsys, *arguments, status=0):
    assert main(["check", "feed", "--json", *arguments]) == status
    return json.loads(capsys.readouterr().out)


def test_check_names_what_is_off_apart_or_merged(capsys):
    found = checked(capsys)["timetable"]
    assert (found["trips"], found["share_within_10_percent"], found["merged"]) == (5, 0.8, {"B": ["B", "B2"]})
    assert found["worst_sections"] == [{"stations": ["A", "B", "C"], "runs": 1, "timetable_min": 50, "model_min": 20}]
    main(["check", "feed"])
    text = capsys.readouterr().out
    for words in ("Only 80% of the trips", "A – C, past 1 station: 20.0 min", "2 stations ('X', 'Y')", "B: B, B2"):
        assert words in text


def test_check_takes_a_config(tmp_path, capsys):
    (tmp_path / "slow.toml").write_text("[parameters]\ndwell_min = 5\n")
    found = checked(capsys, "--config", "slow.toml")
    assert found["parameters"]["dwell_min"] == 5 and found["timetable"]["share_within_10_percent"] == 0.2
    assert "Unknown station 'Q'" in checked(capsys, "--set", 'constraints.terminals=["Q"]', status=2)["problems"][0]
    assert "dead ends" in checked(capsys, "--set", 'constraints.terminals=["A","B"]', status=2)["problems"][0]
    assert not checked(capsys, "--set", "dwel_min=1", status=2)["valid"]


def test_todays_terminals_and_turns_become_rules(tmp_path, capsys):
    checked(capsys, "--write-rules", "rules.toml")
    rules = tomllib.loads((tmp_path / "rules.toml").read_text("utf-8"))["constraints"]
    assert rules == {"terminals": list("ACDXY"), "forbidden_turns": [["C", "B", "D"]]}
    assert main(["evaluate", "feed", "baseline", "--config", "rules.toml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["feasible"]
    assert main(["check", "feed", "--write-rules", "rules.toml"]) == 2


def test_the_drawing(tmp_path, capsys):
    figure = understood(load("feed"))
    drawn = {item.get_label(): item for item in figure.axes[0].collections}
    segments = {name: len(drawn[name].get_segments()) for name in list(drawn)[:3]}
    assert segments == {"Link": 3, "Not connected to the rest": 1, "Time furthest off": 2}
    assert {text.get_text() for text in figure.axes[0].texts} == {*"ABCXY", "$x^$"}
    checked(capsys, "--draw", "map.svg")
    assert "<svg" in (tmp_path / "map.svg").read_text("utf-8")
    assert main(["check", "feed", "--draw", "map.doc"]) == 2
